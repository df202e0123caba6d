"""Assemble what a farm's turbines share."""

import numpy as np

from windkeep.errors import InputError
from windkeep.model.inputs.arrays import f32, i32, quantiles
from windkeep.model.inputs.day_jobs import sails
from windkeep.model.inputs.fleet.planned import planned, standing
from windkeep.model.inputs.fleet.resources import fleet
from windkeep.model.inputs.fleet.vessels import Roster
from windkeep.model.inputs.site import SiteTables
from windkeep.model.jobs import Job, jobs_of
from windkeep.model.modes import modes_of
from windkeep.model.quantiles import table
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import vessels_for, visit_vessel
from windkeep_kernels.clocks import DAY
from windkeep_kernels.farm import Sharing
from windkeep_kernels.fleet.assets import FIRST_JOB_RANK, PLANT_RANK, Assets, Jobs
from windkeep_kernels.fleet.plant import Plant


def sharing(scenario: Scenario, site: SiteTables) -> Sharing:
    jobs = jobs_of(scenario)
    size = scenario.farm.turbines + sum(job.plant.items for job in jobs if job.plant)
    uses = [
        (name, job.vessel_work)
        for job in jobs
        for phase in job.phases
        for name in phase.vessels
        if scenario.vessels[name].kind != "internal_crane"
    ]
    for job in jobs:
        if job.task and sails(job.task):
            uses += [
                (name, "corrective") for name in sorted(vessels_for(scenario, job.task.repair))
            ]
    if any(strategy.looks for strategy in scenario.strategies.values()):
        uses.append((visit_vessel(scenario), "corrective"))
    # Each asset has one repair at a time; planned jobs can overlap those and each other.
    most_crews = size * (1 + 2 * sum(job.planned is not None for job in jobs))
    first_phase = (np.cumsum([0, *(len(job.phases) or 1 for job in jobs)])[:-1]).tolist()
    priorities = sorted({job.priority for job in jobs if job.work == "turbines"}, reverse=True)
    ranks = FIRST_JOB_RANK + len(priorities) + 1
    if ranks * (scenario.farm.simulated_days + 2) * DAY >= 2**31:
        raise InputError(
            f"components: {len(priorities)} priorities are too many for so long a life"
        )
    rank = [
        FIRST_JOB_RANK + priorities.index(job.priority) if job.work == "turbines" else PLANT_RANK
        for job in jobs
    ]
    resources = fleet(scenario, site, jobs, Roster(scenario, uses, most_crews))
    assets = Assets(
        plant=_plant(scenario, jobs),
        jobs=Jobs(
            mode=i32([job.mode for job in jobs]),
            first_phase=i32(first_phase),
            first_stage=i32(np.asarray(resources.phases.stage)[first_phase]),
            parts_cost=f32([job.parts_cost for job in jobs]),
            rank=i32(rank),
        ),
        ranks=i32(ranks),
        turbines=i32(scenario.farm.turbines),
        size=i32(size),
        count=_padded(size),
        phased_findings=any(
            remedy.repair and remedy.repair.phases
            for mode in modes_of(scenario)
            for remedy in mode.planned
        ),
        fails_while_stopped=scenario.farm.fails_while_stopped,
    )
    return Sharing(
        fleet=resources,
        assets=assets,
        planned=planned(scenario, jobs, first_phase, assets.count),
        standing=standing(scenario, jobs),
    )


def _plant(scenario: Scenario, jobs: list[Job]) -> Plant | None:
    faults = [(number, job.plant) for number, job in enumerate(jobs) if job.plant]
    if not faults:
        return None
    turbines = scenario.farm.turbines
    items = [(n, fault, i) for n, (_, fault) in enumerate(faults) for i in range(fault.items)]
    stops = np.full((len(items), _padded(turbines) + 1), -1)
    for row, (_, fault, item) in zip(stops, items, strict=True):
        stopped = list(dict.fromkeys(fault.stopped_by(item, turbines)))
        row[: len(stopped)] = stopped
    return Plant(
        fault=i32([number for number, *_ in items]),
        rate_per_year=quantiles(
            [table(fault.rate_per_year) * scenario.farm.failure_rate_factor for _, fault in faults]
        ),
        job=i32([number for number, _ in faults]),
        stops=i32(stops),
    )


def _padded(count: int) -> int:
    """16, 32, 64, …: a sweep over turbines then needs few kernels."""
    return max(16, 1 << (count - 1).bit_length())
