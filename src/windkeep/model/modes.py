"""The failure modes of a scenario and the tasks that mend them, as the kernel numbers them."""

from typing import NamedTuple

from windkeep.model.processes import process_of
from windkeep.model.processes.base import Mode as Mode
from windkeep.scenario import Scenario
from windkeep.scenario.remedy import Remedy, Repair
from windkeep.scenario.reuse import by_identity, by_parts_read, same_if_equal
from windkeep.scenario.sharing import vessels_for


class Task(NamedTuple):
    mode: int
    remedy: Remedy
    remote: bool = False
    planned: bool = False  # it is never the mending of a failure

    @property
    def repair(self) -> Repair:
        assert self.remedy.repair is not None  # as validation has made sure
        return self.remedy.repair


@by_parts_read
@same_if_equal
def modes_of(scenario: Scenario) -> list[Mode]:
    """Modes of one process lie together, and within it those of one component."""
    modes = []
    for name, component in scenario.components.items():
        strategy, remedy = component.strategy_under(scenario.strategy), Remedy().over(component)
        process = process_of(component)
        whole = Mode(name, name, component, strategy, (process.key, 0), remedy)
        modes += process.modes(scenario, whole)
    return sorted(modes, key=lambda mode: mode.process)


@by_identity
def tasks_of(modes: list[Mode]) -> list[Task]:
    """Task m mends a failure of mode m. Planned work follows, where it differs from that."""
    tasks = [Task(number, mode.remedy, mode.remote) for number, mode in enumerate(modes)]
    for number, mode in enumerate(modes):
        for remedy in mode.planned:
            if remedy != mode.remedy and Task(number, remedy, planned=True) not in tasks:
                tasks.append(Task(number, remedy, planned=True))
    return tasks


def planned_tasks(modes: list[Mode], tasks: list[Task]) -> list[list[int]]:
    """The task of each of each mode's `planned`."""
    return [
        [
            n if own == mode.remedy else tasks.index(Task(n, own, planned=True))
            for own in mode.planned
        ]
        for n, mode in enumerate(modes)
    ]


def vessel_set(scenario: Scenario, task: Task) -> frozenset[str]:
    """The vessels that may do it, or that its phases use."""
    if task.repair.phases:
        return frozenset(name for phase in task.repair.phases for name in phase.vessels)
    return vessels_for(scenario, task.repair)
