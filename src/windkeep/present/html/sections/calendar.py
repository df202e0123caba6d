"""One scenario year by year, and month by month."""

import calendar
from collections.abc import Iterator

import numpy as np

from windkeep.analysis.statistics import describe
from windkeep.model.workability import SPLIT_WORK, window_hours
from windkeep.present.estimates import Floats
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Column, PageSection, Series
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.breakdowns import means_table
from windkeep.present.html.sections.outcomes import Outcomes
from windkeep.present.labels import name_title, title_of, units_of
from windkeep.present.numbers import FRACTION, amount
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import shifts_of
from windkeep.weather.record import MONTH_OF_DAY, Weather

_MONTHS = np.arange(1, 13)
_MONTH_AXIS = Axis("Month", ticks={m: calendar.month_abbr[m][0] for m in range(1, 13)})
_BAND = "The line is the mean, and eight lifetimes in ten lie within the band."
_VESSELS_DRAWN = 6


def years(outcomes: Outcomes) -> PageSection:
    known, whole = outcomes.variables, outcomes.scenario.farm.days // 365
    cost = "opex_by_year" if "opex_by_year" in known else "cost_by_year"
    drawn = [name for name in (cost, "availability_time_by_year") if name in known and whole > 1]
    axis = Axis("Year of operation")
    blocks: list[Block] = [_banded(outcomes, name, axis, whole) for name in drawn]
    stub_days = outcomes.scenario.farm.days % 365
    blocks += means_table(
        outcomes, "year", f"The last has only {stub_days} days." * bool(stub_days)
    )
    return PageSection("Year by year", [*blocks, *outcomes.remarks("year")] if blocks else [])


def months(outcomes: Outcomes) -> PageSection:
    blocks: list[Block] = []
    access = (
        {} if outcomes.weather is None else access_by_month(outcomes.scenario, outcomes.weather)
    )
    if access:
        series = [Series(name_title(name), _MONTHS, shares) for name, shares in access.items()]
        axis = Axis("Workable hours", FRACTION, from_zero=True)
        caption = "The share of a vessel's working hours that are within its weather limits."
        drawn = series[:_VESSELS_DRAWN]
        blocks.append(
            kit.line_chart("Access by month", drawn, _MONTH_AXIS, axis, caption, half=True)
        )
    if "availability_time_by_month" in outcomes.variables:
        blocks = [
            *_seasons(outcomes),
            *blocks,
            _banded(outcomes, "availability_time_by_month", _MONTH_AXIS, 12),
        ]
    columns = [
        Column(f"Workable hours: {name_title(n)}", shares, FRACTION) for n, shares in access.items()
    ]
    blocks += means_table(outcomes, "month", more=columns[:_VESSELS_DRAWN])
    return PageSection("Month by month", [*blocks, *outcomes.remarks("month")] if blocks else [])


def access_by_month(scenario: Scenario, weather: Weather) -> dict[str, Floats]:
    """The workable share of each month's working hours [month], for each vessel with limits."""
    access = {}
    for name, vessel in scenario.vessels.items():
        if vessel.count == 0 or not (bounds := vessel.bounds_for(*SPLIT_WORK)):
            continue
        calm = of = np.zeros(12)
        for shift, by_month in enumerate(shifts_of(scenario, vessel)):
            hours = np.bitwise_count(window_hours(scenario, weather, vessel, bounds, shift))
            calm = calm + np.bincount(MONTH_OF_DAY, hours.reshape(-1, 365).mean(axis=0))
            of = of + np.bincount(MONTH_OF_DAY) * np.diff(by_month).ravel()
        access[name] = calm / of
    return access


def _seasons(outcomes: Outcomes) -> Iterator[str]:
    availability = outcomes.mean("availability_time_by_month").value
    planned = " Stops for scheduled service count too." * bool(outcomes.scenario.calendar_work)
    if np.nanmin(availability) < np.nanmax(availability):
        worst, best = (
            f"{calendar.month_name[int(at) + 1]}, at {amount(availability[at], FRACTION)}"
            for at in (np.nanargmin(availability), np.nanargmax(availability))
        )
        yield f"Availability is lowest in {worst}, and highest in {best}.{planned}"


def _banded(outcomes: Outcomes, name: str, x: Axis, count: int) -> kit.Chart:
    values = outcomes.variables[name]
    mean, low, high = describe(values).sel(statistic=["mean", "p10", "p90"]).values[:count].T
    title, units = title_of(values), units_of(values)
    y = Axis(title.partition(" by ")[0], units, from_zero=units != FRACTION)
    series = [Series("", np.arange(1, len(mean) + 1), mean, low, high)]
    return kit.line_chart(title, series, x, y, _BAND, half=True)
