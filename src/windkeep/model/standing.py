"""What falls due whatever fails: rounds of planned work, yearly costs and charters on fixed dates.

Days count from commissioning. The farm's kernel and the long-term average both pay these bills.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windkeep.model.jobs import JobType
from windkeep.model.running_costs import daily_rates
from windkeep.model.sensors import sensor_bills
from windkeep.model.tariffs import prices_for
from windkeep.model.workability import charter_span
from windkeep.scenario import Scenario
from windkeep.scenario.dates import day_of_year, months_after
from windkeep.scenario.layout import ratings_kw
from windkeep.scenario.sharing import mother_of
from windkeep.scenario.vessels import Vessel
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
    rounds = _at_intervals if work.follows_on else _in_season
    every = rounds(work, first_year, first_year if work.first_year == 1 else 0)
    return itertools.takewhile(lambda days: days[0] < scenario.farm.simulated_days, every)


def _at_intervals(work: PlannedWork, first_year: int, years_back: int) -> Iterator[tuple[int, int]]:
    """Each is due until the next opens, or for a year if it comes once."""
    date = work.first_date or "01-01"
    first = 365 * first_year + day_of_year(date)
    if days := work.every_days:
        return itertools.pairwise(itertools.count(first - 365 * years_back // days * days, days))
    if months := work.every_months or 12 * (work.every_years or 0):
        later = itertools.count(-(12 * years_back // months) * months, months)
        return itertools.pairwise(365 * first_year + months_after(date, x) for x in later)
    return iter([(first, first + 365)])


def _in_season(work: PlannedWork, first_year: int, years_back: int) -> Iterator[tuple[int, int]]:
    opens, closes = day_of_year(work.start), day_of_year(work.end) + 1
    closes += 365 * (closes <= opens)
    years: Iterator[int] = iter([first_year])
    if work.every_years:
        earliest = first_year - years_back // work.every_years * work.every_years
        years = itertools.count(earliest, work.every_years)
    return ((365 * year + opens, 365 * year + closes) for year in years)


def standing_costs(scenario: Scenario, jobs: list[JobType]) -> list[StandingCost]:
    every = (
        *_yearly(scenario, jobs),
        *_charters(scenario),
        *_reserved(scenario, jobs),
        *_running(scenario),
    )
    return [cost for cost in every if cost.amount or cost.mobilisations]


def _yearly(scenario: Scenario, jobs: list[JobType]) -> Iterator[StandingCost]:
    crew, farm = scenario.crew, scenario.farm
    technicians = float(np.take(crew.head_counts or [0] * 12, MONTH_OF_DAY).mean())
    labour = crew.yearly_cost + crew.yearly_cost_per_technician * technicians
    spares = [(job.spare, job.stock or 0, job.parts_cost) for job in jobs if job.spare]
    stock = sum(spare.yearly_cost + spare.yearly_cost_per_part * n for spare, n, _ in spares)
    rated_kw, stated = sum(ratings_kw(scenario)), scenario.economics.fixed_costs.values()
    overheads = sum(cost.yearly_cost + cost.per_kw_year * rated_kw for cost in stated)
    first_day = 365 * farm.warm_up_years
    first_stock = sum(n * price for spare, n, price in spares if spare.buy_stock)
    yield StandingCost("parts", first_stock, first_day, first_day)
    for amount, *days in sensor_bills(scenario):
        yield StandingCost("fixed", farm.turbines * amount, days[0], days[1])
    for day in range(first_day, farm.simulated_days, 365):
        yield StandingCost("labour", labour, day, day + 365)
        yield StandingCost(
            "port", sum(x.yearly_cost for x in scenario.ports.values()), day, day + 365
        )
        yield StandingCost("fixed", stock + overheads, day, day + 365)
        for name, vessel in scenario.vessels.items():
            yield StandingCost("fixed", vessel.yearly_cost * vessel.units, day, day + 365, name)
    for name, vessel in scenario.vessels.items():
        if vessel.mobilisation_cost and not vessel.is_called and not vessel.charter:
            units = 1 if vessel.count is None else vessel.count
            yield _mobilisation(name, units, vessel.mobilisation_cost, first_day)


def _dated_charters(scenario: Scenario, vessel: Vessel) -> Iterator[tuple[int, int]]:
    """Each one's first day, and the day after its last. One that runs over New Year is already on
    when the life begins."""
    charter, span = mother_of(scenario, vessel).charter, charter_span(scenario, vessel)
    if charter is None or not charter.dates:
        return
    for new_year in range(-365, scenario.farm.simulated_days, 365):
        for day in (new_year + day_of_year(date) for date in charter.dates):
            if day in span and day + charter.days > 0:
                yield day, day + charter.days


def _charters(scenario: Scenario) -> Iterator[StandingCost]:
    for name, vessel in scenario.vessels.items():
        units = vessel.count or 0
        for day, end in _dated_charters(scenario, vessel) if vessel.charter else ():
            hire = units * vessel.day_rate * (end - max(day, 0))
            yield StandingCost("vessels", hire, max(day, 0), end, name)
            if day >= 0:
                yield _mobilisation(name, units, vessel.mobilisation_cost, day)


def _running(scenario: Scenario) -> Iterator[StandingCost]:
    """Idle fuel, and the pay of those who come with a vessel that is kept."""
    first_day, end_day = 365 * scenario.farm.warm_up_years, scenario.farm.simulated_days
    years = [(day, day + 365) for day in range(first_day, end_day, 365)]
    for name, vessel in scenario.vessels.items():
        charters = [(max(a, 0), b) for a, b in _dated_charters(scenario, vessel)]
        for category, amount, while_chartered in daily_rates(scenario, vessel):
            dated = while_chartered and mother_of(scenario, vessel).charter
            for first, end in (charters if dated else years) if amount else ():
                yield StandingCost(category, amount * (end - first), first, end, name)


def _reserved(scenario: Scenario, jobs: list[JobType]) -> Iterator[StandingCost]:
    """Reserved vessels are mobilised once for each period in which planned work uses them."""
    periods = {
        (name, job.work, opens)
        for job in jobs
        if job.planned and not job.planned.calls_vessel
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
