"""What falls due whatever fails: rounds of planned work, yearly costs and charters on fixed dates.

Days count from commissioning. The farm's kernel and the long-term average both pay these bills.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windkeep.model.jobs import JobType
from windkeep.model.tariffs import prices_for
from windkeep.scenario import Scenario
from windkeep.scenario.dates import day_of_year
from windkeep.scenario.work import PlannedWork
from windkeep.weather.record import MONTH_OF_DAY


class StandingCost(NamedTuple):
    """Spread evenly over its days, or due at once if it has none."""

    category: str
    amount: float
    first_day: int
    end_day: int  # the day after its last
    vessel: str | None = None
    mobilisations: int = 0


def rounds_of(scenario: Scenario, work: PlannedWork) -> Iterator[tuple[int, int]]:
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


def standing_costs(scenario: Scenario, jobs: list[JobType]) -> list[StandingCost]:
    every = (*_yearly(scenario, jobs), *_charters(scenario), *_reserved(scenario, jobs))
    return [cost for cost in every if cost.amount or cost.mobilisations]


def _yearly(scenario: Scenario, jobs: list[JobType]) -> Iterator[StandingCost]:
    crew, farm = scenario.crew, scenario.farm
    technicians = float(np.take(crew.head_counts or [0] * 12, MONTH_OF_DAY).mean())
    labour = crew.yearly_cost + crew.yearly_cost_per_technician * technicians
    spares = [(job.spare, job.stock or 0, job.parts_cost) for job in jobs if job.spare]
    stock = sum(spare.yearly_cost + spare.yearly_cost_per_part * n for spare, n, _ in spares)
    first_day = 365 * farm.warm_up_years
    first_stock = sum(n * price for spare, n, price in spares if spare.buy_stock)
    yield StandingCost("parts", first_stock, first_day, first_day)
    for day in range(first_day, farm.simulated_days, 365):
        yield StandingCost("labour", labour, day, day + 365)
        yield StandingCost("fixed", stock, day, day + 365)
        for name, vessel in scenario.vessels.items():
            yield StandingCost("fixed", vessel.yearly_cost * vessel.units, day, day + 365, name)
    for name, vessel in scenario.vessels.items():
        if vessel.mobilisation_cost and not vessel.is_called and not vessel.charter:
            units = 1 if vessel.count is None else vessel.count
            yield _mobilisation(name, units, vessel.mobilisation_cost, first_day)


def _charters(scenario: Scenario) -> Iterator[StandingCost]:
    for name, vessel in scenario.vessels.items():
        charter, units = vessel.charter, vessel.count or 0
        if charter is None or not charter.dates:
            continue
        # A charter that runs over New Year is already on when the life begins.
        for new_year in range(-365, scenario.farm.simulated_days, 365):
            for day in (new_year + day_of_year(date) for date in charter.dates):
                if day + charter.days > 0:
                    hire = units * vessel.day_rate * (charter.days + min(day, 0))
                    yield StandingCost("vessels", hire, max(day, 0), day + charter.days, name)
                if day >= 0:
                    yield _mobilisation(name, units, vessel.mobilisation_cost, day)


def _reserved(scenario: Scenario, jobs: list[JobType]) -> Iterator[StandingCost]:
    """Reserved vessels are mobilised once for each period in which planned work uses them."""
    periods = {
        (name, job.work, opens)
        for job in jobs
        if job.planned
        for opens, _ in rounds_of(scenario, job.planned)
        for phase in job.planned.phases
        for name in phase.vessels
    }
    for name, work, day in sorted(periods):
        vessel = scenario.vessels[name]
        if units := getattr(vessel.reserved, work):
            yield _mobilisation(name, units, prices_for(vessel, work).mobilisation_cost, day)


def _mobilisation(name: str, units: int, cost_each: float, day: int) -> StandingCost:
    return StandingCost("mobilisation", units * cost_each, day, day, name, units)
