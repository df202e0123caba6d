"""Rounds of calendar service and campaigns, and the bills that fall due whatever fails."""

import math

import numpy as np
from jax import Array

from windkeep.model.inputs.arrays import columns, f32, flags, i32
from windkeep.model.jobs import JobType
from windkeep.model.plant import Item
from windkeep.model.quantiles import table
from windkeep.model.standing import rounds_of, standing_costs
from windkeep.model.tariffs import prices_for, waiting_rates
from windkeep.scenario import Scenario
from windkeep.scenario.layout import types_of
from windkeep.scenario.work import PlannedWork
from windkeep_kernels.clocks import DAY, NEVER
from windkeep_kernels.draws import QUANTILE_CELLS, Quantiles
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.planned import Activity, Planned, Stay
from windkeep_kernels.fleet.standing import Bill, Standing
from windkeep_kernels.vocabulary import PORT

_BILL_ROWS = 256  # at a time, so that the table keeps its shape from point to point of a sweep
_CATEGORIES = ("fixed", "labour", "vessels", "mobilisation", "parts")


def activities_of(jobs: list[JobType]) -> list[int]:
    """The jobs of planned work, in the order of their layers, which breaks ties in the queue."""
    numbers = (number for number, job in enumerate(jobs) if job.planned)
    return sorted(numbers, key=lambda number: jobs[number].vessel_work != "corrective")


def planned(
    scenario: Scenario, jobs: list[JobType], first_phase: list[int], items: list[Item], assets: int
) -> Planned | None:
    activities = [
        (first_phase[n], jobs[n], work) for n in activities_of(jobs) if (work := jobs[n].planned)
    ]
    if not activities:
        return None
    works, turbines = [work for *_, work in activities], scenario.farm.turbines
    sizes = [
        np.floor(np.minimum(table(w.jobs), 1e5) + 0.5) if w.jobs else np.zeros(QUANTILE_CELLS)
        for w in works
    ]
    counts, places = np.zeros((2, len(works), assets), int)
    for count, place, (_, job, work), size in zip(counts, places, activities, sizes, strict=True):
        listed = np.array(_served(scenario, job, work, items), int)
        if size.min() < size.max():
            count[listed] = -1
        elif len(listed):
            count += np.bincount(
                np.resize(listed, int(size[0])) if work.jobs else listed, minlength=assets
            )
        place[listed[::-1]] = np.arange(len(listed))[::-1]
    return Planned(
        activities=columns(
            Activity, [_activity(scenario, phase, work) for phase, _, work in activities]
        ),
        jobs=i32(counts),
        place=i32(places) if any(work.turbines for work in works) else None,
        sizes=Quantiles(i32(sizes)) if (counts < 0).any() else None,
        intervals=_intervals(scenario, works),
        turbines=i32(turbines),
        stays=_stays(scenario, [job for _, job, _ in activities]),
    )


def span_of(scenario: Scenario, job: JobType, items: list[Item], assets: int) -> range:
    """Of the assets that it serves, in round numbers, since each span is another kernel."""
    assert job.planned is not None
    if not items:
        return range(assets)
    if not job.planned.on:
        return range(math.ceil(scenario.farm.turbines / 16) * 16)
    served = _served(scenario, job, job.planned, items) or [0]
    return range(min(served) // 16 * 16, max(served) // 16 * 16 + 16)


def standing(scenario: Scenario, jobs: list[JobType]) -> Standing:
    costs, names = standing_costs(scenario, jobs), list(scenario.vessels)

    def column(values: list[float] | list[int]) -> list[float]:
        return [*values, *[0] * (_BILL_ROWS - len(values) % _BILL_ROWS)]

    bills = Bill(
        start=i32(column([cost.first_day * DAY for cost in costs])),
        end=i32(column([cost.end_day * DAY for cost in costs])),
        vessel=i32(column([names.index(cost.vessel) if cost.vessel else NONE for cost in costs])),
        mobilisations=f32(column([cost.mobilisations for cost in costs])),
        cost={
            name: f32(column([c.amount * (c.category == name) for c in costs]))
            for name in _CATEGORIES + (PORT,) * bool(scenario.ports)
        },
    )
    return Standing(bills, i32(len(costs)))


def _served(scenario: Scenario, job: JobType, work: PlannedWork, items: list[Item]) -> list[int]:
    """The assets, in their order."""
    turbines = scenario.farm.turbines
    if work.on:
        return [turbines + number for number, item in enumerate(items) if item.type in work.on]
    lists = [own and own.calendar_work for own in types_of(scenario)]
    return [
        turbine
        for turbine in work.turbines or range(turbines)
        if job.work != "calendar_work" or (own := lists[turbine]) is None or job.label in own
    ]


def _activity(scenario: Scenario, first_phase: int, work: PlannedWork) -> dict[str, int]:
    opens, closes = next(rounds_of(scenario, work), (NEVER // DAY, NEVER // DAY))
    return dict(
        first_phase=first_phase,
        first_opens=opens * DAY,
        every=min(_days_apart(work) * DAY, NEVER),
        season=(closes - opens) * DAY,
    )


def _days_apart(work: PlannedWork) -> int:
    """At most, for rounds that go by the month."""
    return work.every_days or 31 * (work.every_months or 0) or 365 * (work.every_years or NEVER)


def _intervals(scenario: Scenario, works: list[PlannedWork]) -> Array | None:
    if not any(work.every_months for work in works):
        return None
    days = np.zeros((len(works), 365), int)
    for row, work in zip(days, works, strict=True):
        for opens, closes in rounds_of(scenario, work) if work.every_months else ():
            row[opens % 365] = closes - opens
    return i32(days * DAY)


def _stays(scenario: Scenario, activities: list[JobType]) -> Stay | None:
    roles = [
        {
            (name, job.work)
            for phase in job.phases
            for name in phase.vessels
            if job.vessel_work == job.work
        }
        for job in activities
    ]
    called = sorted(role for role in set().union(*roles) if scenario.vessels[role[0]].is_called)
    if not called:
        return None
    rates = [waiting_rates(prices_for(scenario.vessels[name], work)) for name, work in called]
    return Stay(
        vessel=i32([list(scenario.vessels).index(name) for name, _ in called]),
        units=f32([getattr(scenario.vessels[name].reserved, work) for name, work in called]),
        hourly_rate=f32([hourly + daily / 24 for hourly, daily in rates]),
        serves=flags([[role in own for own in roles] for role in called]),
    )
