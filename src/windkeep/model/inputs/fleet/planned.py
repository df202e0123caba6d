"""Rounds of calendar service and campaigns, and the bills that fall due whatever fails."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from windkeep.model.inputs.arrays import columns, f32, i32
from windkeep.model.inputs.fleet.vessels import prices_of, waiting_rates
from windkeep.model.jobs import Job
from windkeep.model.quantiles import table
from windkeep.scenario import Scenario
from windkeep.scenario.dates import day_of_year
from windkeep.scenario.work import Campaign, PlannedWork
from windkeep_kernels.clocks import DAY
from windkeep_kernels.draws import QUANTILE_CELLS, Quantiles
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.planned import Planned, Round, Stay
from windkeep_kernels.fleet.standing import Bill, Standing

_PADDING = 64  # rows, so that tables keep their shape from point to point of a sweep


def planned(
    scenario: Scenario, jobs: list[Job], first_phase: list[int], room: int
) -> Planned | None:
    activities = [(row, job, job.planned) for row, job in enumerate(jobs) if job.planned]
    rounds: list[dict[str, Any]] = []
    order = []
    for number, (row, job, work) in enumerate(activities):
        for opens, closes in _seasons(scenario, work):
            # Calendar work has no priority, and is booked before any campaign.
            rank = (1, -work.priority) if isinstance(work, Campaign) else (0, 0)
            order.append((rank, opens, len(rounds)))
            rounds.append(
                dict(
                    activity=number,
                    mode=job.mode,
                    first_phase=first_phase[row],
                    parts_cost=float(work.parts_cost),
                    stops_turbine=work.stops_turbine,
                    opens=opens * DAY,
                    closes=closes * DAY,
                )
            )
    if not rounds:
        return None
    turbines = scenario.farm.turbines
    lists = [work.turbines or range(turbines) for *_, work in activities]
    sizes = [
        np.floor(np.minimum(table(work.jobs), 1e5) + 0.5)
        if work.jobs
        else np.full(QUANTILE_CELLS, len(own))
        for (*_, work), own in zip(activities, lists, strict=True)
    ]
    return Planned(
        rounds=columns(Round, _padded([rounds[key[-1]] for key in sorted(order)])),
        count=i32(len(rounds)),
        jobs=Quantiles(i32(sizes)),
        turbines=i32([np.resize(own, room) for own in lists]),
        farm_size=i32(turbines),
        stays=_stays(scenario, [job for _, job, _ in activities]),
        has_missions=any(phase.steps for *_, work in activities for phase in work.phases),
    )


def standing(scenario: Scenario, jobs: list[Job]) -> Standing:
    bills = [
        *_yearly_bills(scenario, jobs),
        *_charter_bills(scenario),
        *_reserved_bills(scenario, jobs),
    ]
    rows = _padded(bills or [_bill(0, 0)])
    categories = ("fixed", "labour", "vessels", "mobilisation")
    table = Bill(
        start=i32([row["start"] for row in rows]),
        end=i32([row["end"] for row in rows]),
        vessel=i32([row["vessel"] for row in rows]),
        mobilisations=f32([row.get("mobilisations", 0) for row in rows]),
        cost={name: f32([row.get(name, 0) for row in rows]) for name in categories},
    )
    return Standing(table, i32(len(bills)))


def _stays(scenario: Scenario, activities: list[Job]) -> Stay | None:
    uses = [
        {(name, job.work) for phase in job.phases for name in phase.vessels} for job in activities
    ]
    called = sorted(use for use in set().union(*uses) if scenario.vessels[use[0]].is_called)
    if not called:
        return None
    rates = [waiting_rates(prices_of(scenario, use)) for use in called]
    units = [getattr(scenario.vessels[name].reserved, work) for name, work in called]
    return Stay(
        vessel=i32([[list(scenario.vessels).index(name) for name, _ in called]] * len(uses)),
        units=f32(np.array([[use in own for use in called] for own in uses]) * units),
        hourly_rate=f32([[hourly for hourly, _ in rates]] * len(uses)),
        day_rate=f32([[daily for _, daily in rates]] * len(uses)),
    )


def _seasons(scenario: Scenario, work: PlannedWork) -> Iterator[tuple[int, int]]:
    """The day on which each round opens, and the day after its last. Years count from the end of
    the warm-up, through which recurring work runs too."""
    first_year = scenario.farm.warm_up_years + work.first_year - 1
    opens, closes = day_of_year(work.start), day_of_year(work.end) + 1
    closes += 365 * (closes <= opens)
    years: Iterator[int] = iter([first_year])
    if work.every_years:
        earliest = first_year % work.every_years if work.first_year == 1 else first_year
        years = itertools.count(earliest, work.every_years)
    for year in years:
        if 365 * year + opens >= scenario.farm.simulated_days:
            return
        yield 365 * year + opens, 365 * year + closes


def _yearly_bills(scenario: Scenario, jobs: list[Job]) -> Iterator[dict[str, Any]]:
    crew, farm = scenario.crew, scenario.farm
    labour = crew.yearly_cost + crew.yearly_cost_per_technician * (crew.technicians or 0)
    stock = sum(job.spare.yearly_cost for job in jobs if job.spare)
    first_day = 365 * farm.warm_up_years
    for day in range(first_day, farm.simulated_days, 365):
        if labour or stock:
            yield _bill(day, day + 365, labour=labour, fixed=stock)
        for number, vessel in enumerate(scenario.vessels.values()):
            if cost := vessel.yearly_cost * vessel.units:
                yield _bill(day, day + 365, number, fixed=cost)
    for number, vessel in enumerate(scenario.vessels.values()):
        if vessel.mobilisation_cost and not vessel.is_called and not vessel.charter:
            units = 1 if vessel.count is None else vessel.count
            cost = vessel.mobilisation_cost * units
            yield _bill(first_day, first_day, number, mobilisation=cost, mobilisations=units)


def _charter_bills(scenario: Scenario) -> Iterator[dict[str, Any]]:
    for number, vessel in enumerate(scenario.vessels.values()):
        charter, units = vessel.charter, vessel.count or 0
        if charter is None or not charter.dates:
            continue
        # A charter that runs over New Year is already on when the life begins.
        for new_year in range(-365, scenario.farm.simulated_days, 365):
            for day in (new_year + day_of_year(date) for date in charter.dates):
                if day + charter.days > 0:
                    hire = units * vessel.day_rate * (charter.days + min(day, 0))
                    yield _bill(max(day, 0), day + charter.days, number, vessels=hire)
                if day >= 0:
                    cost = units * vessel.mobilisation_cost
                    yield _bill(day, day, number, mobilisation=cost, mobilisations=units)


def _reserved_bills(scenario: Scenario, jobs: list[Job]) -> Iterator[dict[str, Any]]:
    """Reserved vessels are mobilised once for each period in which planned work uses them."""
    periods = {
        (name, job.work, opens)
        for job in jobs
        if job.planned
        for opens, _ in _seasons(scenario, job.planned)
        for phase in job.planned.phases
        for name in phase.vessels
    }
    for name, work, day in sorted(periods):
        if units := getattr(scenario.vessels[name].reserved, work):
            cost = units * prices_of(scenario, (name, work)).mobilisation_cost
            number = list(scenario.vessels).index(name)
            yield _bill(day, day, number, mobilisation=cost, mobilisations=units)


def _bill(first_day: int, end_day: int, vessel: int = NONE, **amounts: float) -> dict[str, Any]:
    return {"start": first_day * DAY, "end": end_day * DAY, "vessel": vessel, **amounts}


def _padded(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return rows + rows[-1:] * (-len(rows) % _PADDING)
