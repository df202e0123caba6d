"""The dates of a scheduled vessel as charters, each of which repeats from year to year."""

import datetime
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from windkeep.config.trees import Tree
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.life import Life, year_and_date
from windkeep.scenario.seasons import Season, closed_days


class Hire(NamedTuple):
    charter: Tree | None  # None if the vessel is there throughout
    is_mobilised: bool  # or else it carries on from another


def hires(vessel: Entry, life: Life, closed: list[Tree]) -> list[Hire]:
    """WOMBAT does not pay a vessel in a closed season, and mobilises it again afterwards."""
    shut = closed_days(Season(**season) for season in closed)
    days = [day for day in _days(vessel, life) if not shut[day % 365]]
    if days[: life.days] == list(range(life.days)):
        return [Hire(None, True)]
    years: dict[tuple[str, int, bool], list[int]] = {}
    for start, length, is_mobilised in _pieces(days, bool(vessel.number("mobilization_cost", 0))):
        if start < life.days:
            year, date = year_and_date(start)
            years.setdefault((date, length, is_mobilised), []).append(year)
    dates: dict[tuple[int, int, int, bool], list[str]] = {}
    for (date, length, is_mobilised), own in years.items():
        for run in _runs(own):
            dates.setdefault((length, run[0], run[-1], is_mobilised), []).append(date)
    found = []
    for (length, first, last, is_mobilised), own_dates in dates.items():
        charter: Tree = {"days": length, "dates": own_dates}
        if first > 1 or closed or vessel.flag("onsite"):  # lest it be on before the life begins
            charter["first_year"] = first
        if last < life.last_year - life.first_year + 1:
            charter["last_year"] = last
        found.append(Hire(charter, is_mobilised))
    return found


def _days(vessel: Entry, life: Life) -> list[int]:
    start, end = (_date(vessel, which) for which in ("start", "end"))
    first, last = life.day_of(start), life.day_of(end)
    if last < first:
        raise vessel.refusal("end_year", f"the hire ends on {end}, before it starts on {start}")
    horizon = 365 * (life.last_year - life.first_year + 1)
    # One that lasts to the end of the life is taken to go on, so that its last charter is whole.
    span = range(max(first, 0), last + 1 if last + 1 < horizon else horizon + 365)
    if vessel.flag("onsite"):
        return list(span)
    if last % 365 < first % 365:
        problem = (
            "is before start_month and start_day; a season may not span New Year unless onsite"
        )
        raise vessel.refusal("end_month", problem)
    return [day for day in span if first % 365 <= day % 365 <= last % 365]


def _date(vessel: Entry, which: str) -> datetime.date:
    year = vessel.whole(f"{which}_year", low=1, high=9999)
    month, day = (
        vessel.whole(f"{which}_month", low=1, high=12),
        vessel.whole(f"{which}_day", high=31),
    )
    try:
        return datetime.date(year, month, 28 if (month, day) == (2, 29) else day)
    except ValueError:
        raise vessel.refusal(f"{which}_day", f"month {month} has no day {day}") from None


def _pieces(days: list[int], is_priced: bool) -> Iterator[tuple[int, int, bool]]:
    """Each unbroken hire, a year at most at a time: first day, days, and if it is mobilised."""
    for run in _runs(days):
        for offset in range(0, len(run), 365):
            yield run[offset], min(365, len(run) - offset), is_priced and not offset


def _runs(numbers: list[int]) -> list[list[int]]:
    groups = itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    return [[number for _, number in group] for _, group in groups]
