"""Assemble what a farm's turbines share."""

import dataclasses
import math

import numpy as np
from jax import Array

from windkeep.model.inputs.arrays import f32, flags, i32
from windkeep.model.inputs.day_jobs import overrun, sails, vessel_sets
from windkeep.model.inputs.fleet.durations import durations
from windkeep.model.inputs.fleet.faults import faults, fitted
from windkeep.model.inputs.fleet.hires import hires
from windkeep.model.inputs.fleet.missions import missions
from windkeep.model.inputs.fleet.phases import key_span, phase_table, steps_of
from windkeep.model.inputs.fleet.planned import activities_of, planned, span_of, standing
from windkeep.model.inputs.fleet.plant import grid, plant
from windkeep.model.inputs.fleet.ports import ports
from windkeep.model.inputs.fleet.room import Roominess
from windkeep.model.inputs.fleet.seasons import charter_years, closed_days, pace
from windkeep.model.inputs.fleet.transports import Role, Transports
from windkeep.model.inputs.fleet.weather import least_work, port_calls, windows
from windkeep.model.inputs.site import SiteTables
from windkeep.model.jobs import JobType, jobs_of
from windkeep.model.modes import modes_of, planned_tasks, tasks_of
from windkeep.model.plant import Item, items_of
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.sharing import vessels_for, visit_vessel
from windkeep.scenario.vessels import NO_TIME
from windkeep_kernels.arrays import on_cpu
from windkeep_kernels.condition import Maintenance
from windkeep_kernels.failures.poisson import Poisson
from windkeep_kernels.fleet.assets import Assets, MergedWear, has_policy
from windkeep_kernels.fleet.spares import Spares
from windkeep_kernels.fleet.state import Sharing
from windkeep_kernels.fleet.tables import Fleet, Layers, Stage

_MERGED_FROM = 9  # constant-rate modes. Fewer keep a clock each, and so the turbine loop's draws


def sharing(
    scenario: Scenario, site: SiteTables, maintenance: Maintenance, roominess: Roominess
) -> Sharing:
    room = roominess.crews
    jobs, vessels, crew = jobs_of(scenario), scenario.vessels, scenario.crew
    steps, items = steps_of(jobs), items_of(scenario)
    assets = _assets(scenario, jobs, items, maintenance, roominess.faults)
    stages = {step.stage for step in steps if step.job}
    whole_days = {
        name
        for job in jobs
        if job.task and sails(job.task)
        for name in vessels_for(scenario, job.task.repair)
    }
    if maintenance.policy is not None:
        stages.add(Stage.VISIT)
        whole_days.add(visit_vessel(scenario))
    split = [role for step in steps if step.stage == Stage.SPLIT for role in step.roles(scenario)]
    others = [role for step in steps for role in step.roles(scenario)]
    others += [Role(name, "corrective") for name in vessels if name in whole_days]

    passengers = {role for role in split if vessels[role.name].jobs_a_shift == 1}
    listed = [role for role in split if role not in passengers]
    listed += [
        role
        for step in steps
        if step.stage in (Stage.MISSION, Stage.TOW)
        for role in step.roles(scenario)
    ]
    listed += [Role(name, "corrective") for name in whole_days]
    crews = room * max(16, _likely_crews(scenario, others))
    tugs = max(step.config.tugs if step.config else 1 for step in steps)
    called = [
        max(4, tugs) * room if v.count is None else v.count for v in vessels.values() if v.is_called
    ]
    called_units = 1 << (max([1, *called]) - 1).bit_length()
    transports = Transports(scenario, split, others, crews, called_units)
    alone = _alone(scenario, jobs)
    options = max(
        1 if alone is None else 1 + alone.shape[1], *(len(s.roles(scenario)) for s in steps)
    )
    phases, classes = phase_table(scenario, steps, transports, options)
    first_phase = [row for row, step in enumerate(steps) if step.job and step.is_first]
    # With no head count to employ, technicians are had by the day.
    per_technician_day = crew.yearly_cost_per_technician / 365 if crew.technicians is None else 0
    fleet = Fleet(
        transports=transports.table(),
        phases=phases,
        classes=classes,
        charter_days=transports.charter_days(),
        charter_years=charter_years(scenario, transports.roles),
        closed=closed_days(scenario, steps),
        pace=pace(scenario, transports.roles),
        first_phase=i32(first_phase),
        work=durations([step.work_hours for step in steps]),
        organisation=durations([step.organisation_hours for step in steps]),
        overrun=overrun(scenario),
        shifts=transports.shifts(),
        head_counts=transports.head_counts(),
        key_span=i32(key_span(scenario)),
        least_work=i32(least_work(scenario)),
        wage_per_hour=f32(crew.wage_per_hour),
        labour_per_day=f32(crew.cost_per_day),
        labour_per_technician_day=f32(per_technician_day),
        layers=_layers(scenario, maintenance, assets, jobs, items, roominess.pool),
        stages=frozenset(stages),
        split_transports=transports.split,
        has_listeners=any(vessels[role.name].is_offshore for role in split),
        has_second_jobs=not passengers.issuperset(split),
        has_passengers=bool(passengers),
        has_fractions=any(step.technicians(scenario) % 1 for step in steps),
        shortest_first=scenario.dispatch.order == "shortest",
        units=transports.units,
        most_crews=i32(transports.most_crews),
        crews=room * _likely_crews(scenario, listed) if listed else 0,
        turns=_turns(scenario, assets, split),
    )
    requests = roominess.requests * _likely_requests(scenario, jobs, fleet.layers)
    for_split = transports.roles[: transports.split]
    return Sharing(
        fleet=fleet,
        assets=assets,
        grid=grid(scenario, items, assets.count) if assets.plant or assets.cuts_strings else None,
        ports=ports(scenario, site, steps, room),
        weather=windows(scenario, site, for_split),
        port_calls=port_calls(scenario, for_split),
        missions=missions(scenario, site, steps, options),
        hires=hires(scenario, site, steps, transports, called_units, requests),
        spares=_spares(jobs),
        planned=planned(scenario, jobs, first_phase, items, assets.count),
        standing=standing(scenario, jobs),
        day_transport=i32(
            [transports.row(Role(x, "corrective")) if x in whole_days else -1 for x in vessels]
        ),
        alone=alone,
    )


def _turns(scenario: Scenario, assets: Assets, split: list[Role]) -> int:
    """A GPU pays for each step, and a CPU for each turn, whether or not it holds a job. A service
    vessel's jobs come one by one, as do faults that leave a turbine running."""
    if not on_cpu():
        return 12
    vessels = (scenario.vessels[role.name] for role in split)
    singly = assets.faults is not None or any(v.is_offshore and v.shares_seats for v in vessels)
    return (2 if singly or assets.count <= 16 else 4) * (2 if assets.count > 256 else 1)


def _likely_crews(scenario: Scenario, roles: list[Role]) -> int:
    """A guess that is too low costs a second compile, and one that is too high some speed."""
    vessels = [scenario.vessels[name] for name in {role.name for role in roles}]
    all_at_once = any(s.inspects or s.replaces for s in scenario.strategies.values())
    all_at_once |= bool(scenario.calendar_work or scenario.campaigns)
    crews = scenario.farm.turbines * (1.25 if all_at_once else 0.25)
    if all(v.count is not None for v in vessels):
        crews = min(
            crews, sum(v.units * ((v.seats or 2) // 2 if v.shares_seats else 1) for v in vessels)
        )
    if counts := scenario.crew.head_counts:
        crews = min(crews, max(counts) // 2 + sum(v.units for v in vessels if not v.shares_seats))
    fewest = 4 if on_cpu() else 8
    return fewest if crews <= fewest else max(16, 1 << (math.ceil(crews) - 1).bit_length())


def _likely_requests(scenario: Scenario, jobs: list[JobType], layers: Layers) -> int:
    """Repairs come one by one, but preventive and planned work may come to all at once."""
    planned_steps = (steps_of([jobs[n]]) for n in activities_of(jobs))
    at_once = any(step.called(scenario) for own in planned_steps for step in own)
    at_once |= layers.replacement is not None or layers.finding is not None
    return max(16, 1 << (math.ceil(scenario.farm.turbines * (0.25 + at_once)) - 1).bit_length())


def _layers(
    scenario: Scenario,
    maintenance: Maintenance,
    assets: Assets,
    jobs: list[JobType],
    items: list[Item],
    room: int,
) -> Layers:
    lowers = assets.faults is not None and assets.faults.places > 0
    charters = (vessel.charter for vessel in scenario.vessels.values() if vessel.charter)
    is_watched = any(charter.below_level is not None for charter in charters)
    parts = dict(
        replacement=maintenance.replacement is not None,
        finding=assets.phased_tasks is not None,
        visit=maintenance.policy is not None,
        output=assets.plant is not None or assets.cuts_strings or lowers or is_watched,
    )
    # As a first guess, two jobs for each turbine wait while it runs.
    runs_on = any(job.effect and not job.effect.stops_output for job in jobs)
    pooled = runs_on * math.ceil(room * max(32, 2 * scenario.farm.turbines) / assets.count)
    present = [name for name, is_used in parts.items() if is_used]
    layers = {x: 1 + pooled + present.index(x) if x in present else None for x in parts}
    first_planned, planned_jobs = 1 + pooled + len(present), [jobs[n] for n in activities_of(jobs)]
    return Layers(
        **layers,
        pooled=pooled,
        first_planned=first_planned,
        woken=(*[True] * first_planned, *(_is_woken(scenario, job) for job in planned_jobs)),
        served=tuple(span_of(scenario, job, items, assets.count) for job in planned_jobs),
    )


def _is_woken(scenario: Scenario, job: JobType) -> bool:
    """Planned work is not, if each round has split work for boats from port and nothing else."""
    assert job.planned is not None
    boats = all(not scenario.vessels[x].is_offshore for p in job.phases for x in p.vessels)
    split = all(step.stage == Stage.SPLIT for step in steps_of([job]) if step.job)
    calls = any(step.called(scenario) for step in steps_of([job]))
    return calls or not (boats and split) or isinstance(job.planned.jobs, Distribution)


def _assets(
    scenario: Scenario, jobs: list[JobType], items: list[Item], maintenance: Maintenance, room: int
) -> Assets:
    size, has_mode = scenario.farm.turbines + len(items), fitted(scenario)
    # 16, 32, … 256, 288, … 512, 576, …: a sweep over turbines then needs few kernels.
    count = size + -size % max(16, 1 << max((size - 1).bit_length() - 4, 0))
    modes = modes_of(scenario)
    preventive = {task for own in planned_tasks(modes, tasks_of(modes)) for task in own}
    phased = sorted(task for task in preventive if jobs[task].phases)
    return Assets(
        plant=plant(scenario, jobs, items, count),
        faults=faults(scenario, items, count, room),
        fitted=None if has_mode is None else flags(has_mode),
        cuts_strings=any(phase.cuts_string for job in jobs for phase in job.phases),
        merged=_merged(scenario, maintenance),
        phased_tasks=i32(phased) if phased else None,
        turbines=i32(scenario.farm.turbines),
        size=i32(size),
        count=count,
        fails_while_stopped=scenario.farm.fails_while_stopped,
    )


def _merged(scenario: Scenario, maintenance: Maintenance) -> MergedWear | None:
    process, *others = maintenance.wear.processes
    if others or has_policy(maintenance) or scenario.farm.fails_while_stopped:
        return None
    if not isinstance(process, Poisson) or process.rate_factor or process.modes < _MERGED_FROM:
        return None
    if process.calendar_of:  # the modes' shares of the failures then change with the year
        return None
    rates = np.asarray(process.rate_per_year, float)
    whole = dataclasses.replace(process, rate_per_year=f32([rates.sum()]), source=i32([0]))
    return MergedWear((whole,), f32(rates.cumsum()[:-1] / (rates.sum() or 1)))


def _alone(scenario: Scenario, jobs: list[JobType]) -> Array | None:
    """For each set of vessels that a job of whole days chooses among: each of them as a set of its
    own, the cheapest first."""
    sets = vessel_sets(scenario, [job.task for job in jobs if job.task])
    names = sorted(scenario.vessels, key=lambda name: scenario.vessels[name].day_rate)
    rows = [
        [sets.index(frozenset([x])) for x in names if x in own and len(own) > 1 and {x} in sets]
        for own in sets
    ]
    most = max(map(len, rows))
    return i32([row + [-1] * (most - len(row)) for row in rows]) if most else None


def _spares(jobs: list[JobType]) -> Spares | None:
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
