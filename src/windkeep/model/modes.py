"""The failure modes of a scenario and the tasks that mend them, as the kernel numbers them."""

from typing import NamedTuple

from windkeep.scenario import Scenario
from windkeep.scenario.components import Component, FaultClass
from windkeep.scenario.remedy import Remedy, Repair
from windkeep.scenario.sharing import vessels_for
from windkeep.scenario.strategy import Strategy

_REMOTE = Remedy(repair=Repair(mean_days=1, cov=0))


class Mode(NamedTuple):
    label: str
    name: str  # of its component
    component: Component
    strategy: Strategy
    process: tuple[str, float]  # its law, and whatever else sets its process apart
    remedy: Remedy  # after a failure
    # Before one: a replacement, and then any repairs that undo 1, 2, … stages. Empty unless a
    # policy can ask for them. Of a component's fault classes, only the first is ever replaced.
    planned: tuple[Remedy, ...] = ()
    share: float = 1.0  # of a Poisson component's failures
    renews: bool = True  # its repair leaves the component, or this Markov mode, new
    remote: bool = False  # mended without a visit


class Task(NamedTuple):
    mode: int
    remedy: Remedy
    remote: bool = False
    planned: bool = False  # it is never the mending of a failure

    @property
    def repair(self) -> Repair:
        assert self.remedy.repair is not None  # as validation has made sure
        return self.remedy.repair


def modes_of(scenario: Scenario) -> list[Mode]:
    """Modes of one process lie together, and within it those of one component."""
    modes = []
    for number, (name, component) in enumerate(scenario.components.items()):
        strategy, remedy = component.strategy_under(scenario.strategy), Remedy().over(component)
        whole = Mode(name, name, component, strategy, ("hazard", 0), remedy)
        if component.paris:
            process = ("paris", component.paris.exponent or scenario.paris.exponent)
            modes.append(whole._replace(process=process, planned=_planned(whole, remedy)))
        elif component.markov:
            modes += _markov_modes(whole._replace(process=("markov", number)))
        else:
            modes += _class_modes(whole)
    return sorted(modes, key=lambda mode: mode.process)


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


def _planned(mode: Mode, corrective: Remedy, *repairs: Remedy) -> tuple[Remedy, ...]:
    if not (mode.strategy.looks or mode.strategy.replaces):
        return ()
    replacement = (mode.component.planned or Remedy()).over(corrective)
    return replacement, *(repair.over(replacement) for repair in repairs)


def _markov_modes(whole: Mode) -> list[Mode]:
    markov, modes = whole.component.markov, []
    assert markov is not None
    for name, chain in markov.chains.items():
        remedy = chain.over(whole.remedy)
        planned = _planned(whole, remedy, *(chain.repairs or markov.repairs or ()))
        modes.append(whole._replace(label=_label(whole, name), remedy=remedy, planned=planned))
    return modes


def _class_modes(whole: Mode) -> list[Mode]:
    """A share of a Poisson process is one too, so its classes and software faults are modes."""
    poisson, hazard = whole.component.poisson, whole.component.summed_hazard
    software = poisson.software_share if poisson else 0
    if poisson:
        whole = whole._replace(process=("poisson", 0))
    modes = [
        whole._replace(
            label=_label(whole, name),
            remedy=own.over(whole.remedy),
            share=(own.share or 0) * (1 - software),
            renews=(not hazard or hazard.renews) if own.renews is None else own.renews,
        )
        for name, own in (whole.component.counted_classes or {"": FaultClass(share=1)}).items()
    ]
    modes[0] = modes[0]._replace(planned=_planned(whole, whole.remedy))
    if software:
        label, remedy = _label(whole, "software"), _REMOTE
        modes.append(
            whole._replace(label=label, remedy=remedy, share=software, renews=False, remote=True)
        )
    return modes


def _label(whole: Mode, part: str) -> str:
    return f"{whole.name}.{part}" if part else whole.name
