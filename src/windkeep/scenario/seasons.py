"""Seasons of every year in which vessels may not sail, or must sail slowly."""

import math
from collections.abc import Iterable

from windkeep.scenario.dates import Date, day_of_year
from windkeep.scenario.fields import Positive, Section


class Season(Section):
    """A closed season. Both dates are part of it, and it may span New Year."""

    start: Date
    """Its first day, as month and day."""
    end: Date
    """Its last day."""


class SlowSeason(Season):
    """A season with a speed limit. Both dates are part of it, and it may span New Year."""

    speed_knots: Positive
    """The most that a vessel which leaves on those days may make."""


Closed = tuple[Season, ...]
Slow = tuple[SlowSeason, ...]


def closed_days(seasons: Iterable[Season]) -> list[bool]:
    """Whether any of them holds [day of year]."""
    closed = [False] * 365
    for season in seasons:
        for day in _days(season):
            closed[day] = True
    return closed


def speed_limits_knots(seasons: Iterable[SlowSeason]) -> list[float]:
    """The lowest that holds [day of year], or infinity."""
    limits = [math.inf] * 365
    for season in seasons:
        for day in _days(season):
            limits[day] = min(limits[day], season.speed_knots)
    return limits


def _days(season: Season) -> list[int]:
    first, last = day_of_year(season.start), day_of_year(season.end)
    return [(first + day) % 365 for day in range((last - first) % 365 + 1)]
