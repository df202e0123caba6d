"""The jobs of a scenario whose turbines share resources, in the order of the kernel's tables."""

from typing import NamedTuple

from windkeep.model.modes import Task, modes_of, tasks_of
from windkeep.scenario import Scenario
from windkeep.scenario.plant import PlantFault
from windkeep.scenario.remedy import Effect
from windkeep.scenario.sharing import PLANNED_SECTIONS, vessel_work
from windkeep.scenario.work import Phase, PlannedWork, Spare, Stopping, stopping

WORK = ("turbines", "balance_of_plant", *PLANNED_SECTIONS)


class JobType(NamedTuple):
    label: str
    mode: int  # its row in a breakdown by mode
    work: str  # one of WORK
    phases: tuple[Phase, ...]  # none for a job of whole days
    parts_cost: float
    spare: Spare | None = None
    priority: int = 0
    # One of these three is its source.
    task: Task | None = None
    plant: PlantFault | None = None
    planned: PlannedWork | None = None

    @property
    def vessel_work(self) -> str:
        """Which of a vessel's counts and prices apply."""
        return vessel_work(self.work, self.planned) if self.planned else "corrective"

    @property
    def effect(self) -> Effect | None:
        """Of the fault that it mends."""
        return self.task.remedy if self.task else self.plant

    @property
    def stopping(self) -> Stopping:
        source = self.planned or self.effect
        return stopping(source.stops_turbine if source else None)

    @property
    def stock(self) -> int | None:
        return self.spare.stock if self.spare else None


def jobs_of(scenario: Scenario) -> list[JobType]:
    """The turbines' tasks come first, under their own numbers."""
    modes, jobs = modes_of(scenario), []
    for task in tasks_of(modes):
        remedy, label = task.remedy, modes[task.mode].label
        # Planned work bypasses the stock (Braam et al., 2011, §6.7.1).
        spare, phases = None if task.planned else remedy.spare, task.repair.phases or ()
        job = JobType(
            label, task.mode, "turbines", phases, remedy.parts_cost or 0, spare, task=task
        )
        jobs.append(job._replace(priority=remedy.priority or 0))
    mode = len(modes)
    for work in WORK[1:]:
        for name, item in getattr(scenario, work).items():
            if isinstance(item, PlantFault):
                job = JobType(name, mode, work, item.repair.phases, item.parts_cost, item.spare)
                job = job._replace(priority=item.priority or 0, plant=item)
            else:
                job = JobType(name, mode, work, item.phases, item.parts_cost, planned=item)
            jobs.append(job)
            mode += 1
    return jobs
