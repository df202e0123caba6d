"""Assemble the fleet: phases of work, and the vessels, crews and spares that they draw on."""

from typing import Any

import numpy as np
from jax import Array

from windkeep.model.inputs.arrays import columns, f32, flags, i32
from windkeep.model.inputs.day_jobs import overrun, vessel_sets
from windkeep.model.inputs.fleet.durations import durations, in_ticks
from windkeep.model.inputs.fleet.missions import missions
from windkeep.model.inputs.fleet.vessels import Roster
from windkeep.model.inputs.fleet.weather import least_work, windows
from windkeep.model.inputs.site import SiteTables
from windkeep.model.jobs import Job
from windkeep.model.workability import shift_hours
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import crew_size
from windkeep.scenario.vessels import NO_TIME
from windkeep.scenario.work import Phase as PhaseConfig
from windkeep.scenario.work import needs_spare
from windkeep_kernels.fleet.books import Fleet
from windkeep_kernels.fleet.spares import Spares
from windkeep_kernels.fleet.task import Phase, Stage

_STAGES = {
    "inspection": Stage.SPLIT,
    "repair": Stage.SPLIT,
    "replacement": Stage.MISSION,
    "remote": Stage.REMOTE,
}


def fleet(scenario: Scenario, site: SiteTables, jobs: list[Job], roster: Roster) -> Fleet:
    """A job of whole days counts as one phase."""
    rows, organisation = [], []
    for job in jobs:
        rows += [_phase(scenario, roster, job, *x) for x in enumerate(job.phases)] or [
            _days(scenario, job)
        ]
        organisation += [phase.organisation_hours for phase in job.phases] or [NO_TIME]
    replacements = [(phase, job.vessel_work) for job in jobs for phase in job.phases if phase.steps]
    stages = {Stage(row["stage"]) for row in rows}
    stages |= {Stage.GATHER for row in rows if row["gathers"] >= 0}
    stages |= {Stage.VISIT for strategy in scenario.strategies.values() if strategy.looks}
    rivalries = list(dict.fromkeys((row["vessel"], row["technicians"]) for row in rows))
    mission = np.cumsum([row["stage"] == Stage.MISSION for row in rows]) - 1
    for row, number in zip(rows, mission.clip(0).tolist(), strict=True):
        row.update(rivals=rivalries.index((row["vessel"], row["technicians"])), mission=number)

    crew = scenario.crew
    # With no head count to employ, technicians are had by the day.
    per_technician_day = crew.yearly_cost_per_technician / 365 if crew.technicians is None else 0
    return Fleet(
        vessels=roster.vessels(),
        phases=columns(Phase, rows),
        organisation=durations(organisation),
        overrun=overrun(scenario),
        calendar=roster.calendar(scenario.farm.simulated_days),
        shifts=i32([shift_hours(scenario, v) for v in (*scenario.vessels.values(), None)]),
        weather=windows(scenario, site, bool(stages & {Stage.SPLIT, Stage.HIRE})),
        hires=roster.hires(),
        spares=_spares(jobs),
        missions=missions(scenario, site, roster, replacements),
        day_job_rows=i32([roster.row(name, "corrective") for name in scenario.vessels]),
        fallback=_fallback(scenario, jobs),
        visit_crew=i32(crew.size),
        least_work=i32(least_work(scenario)),
        wage_per_hour=f32(crew.wage_per_hour),
        labour_per_day=f32(crew.cost_per_day),
        labour_per_technician_day=f32(per_technician_day),
        rivalries=len(rows),
        stages=frozenset(stages),
    )


def _phase(
    scenario: Scenario, roster: Roster, job: Job, number: int, phase: PhaseConfig
) -> dict[str, Any]:
    called = [name for name in phase.vessels if name in roster.called and not job.planned]
    stage = _STAGES[phase.kind]
    charters = [(name, scenario.vessels[name].charter) for name in called]
    gathers = [name for name, charter in charters if charter and charter.after_requests > 1]
    return dict(
        stage=int(Stage.HIRE if called and stage == Stage.SPLIT else stage),
        is_last=number == len(job.phases) - 1,
        needs_spare=number == needs_spare(job.phases),
        gathers=roster.called.index(gathers[0]) if gathers else -1,
        work=in_ticks(phase.hours or 0),
        technicians=phase.technicians,
        vessel=roster.row(phase.vessel, job.vessel_work),
    )


def _days(scenario: Scenario, job: Job) -> dict[str, Any]:
    assert job.task is not None
    technicians = 0 if job.task.remote else crew_size(scenario, job.task.repair)
    return dict(
        stage=int(Stage.DAYS),
        is_last=True,
        needs_spare=True,
        gathers=-1,
        work=0,
        technicians=technicians,
        vessel=0,
    )


def _fallback(scenario: Scenario, jobs: list[Job]) -> Array | None:
    sets = vessel_sets(scenario, [job.task for job in jobs if job.task])
    others = [[own - {name} for name in scenario.vessels] for own in sets]
    table = np.array([[sets.index(x) if x and x in sets else -1 for x in row] for row in others])
    table[table == np.arange(len(sets))[:, None]] = -1
    return i32(table) if (table >= 0).any() else None


def _spares(jobs: list[Job]) -> Spares | None:
    if not any(job.spare for job in jobs):
        return None
    stocked = [job.stock for job in jobs if job.stock is not None]
    part = np.cumsum([job.stock is not None for job in jobs]) - 1
    slots = np.arange(max(16, 1 << (max(stocked, default=0) - 1).bit_length()))
    return Spares(
        delivery=durations([job.spare.delivery_hours if job.spare else NO_TIME for job in jobs]),
        reorder=durations([job.spare.reorder_hours if job.spare else NO_TIME for job in jobs]),
        part=i32(np.where([job.stock is not None for job in jobs], part, -1)),
        slots=flags(slots < np.array(stocked)[:, None]) if stocked else None,
    )
