"""Lay a replacement out over working days (Braam et al., 2011, §5.1.2.4).

Times are hours from the midnight before its first working day.
"""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

from windkeep.scenario.vessels import Vessel
from windkeep.scenario.work import Phase, ReplacementStep

Span = tuple[float, float]
Bounds = frozenset[tuple[str, int, float]]


class Stint(NamedTuple):
    start: float
    end: float
    step: ReplacementStep
    day: int  # its working day


class Duty(NamedTuple):
    """One vessel's part."""

    name: str
    spans: list[Span]  # away from port
    travel_hours: float
    working_hours: float
    standby_hours: float
    overnight_hours: float

    @property
    def days(self) -> set[int]:
        """The calendar days that it touches."""
        touched = (range(math.floor(a / 24), math.ceil(b / 24)) for a, b in self.spans)
        return set(itertools.chain(*touched))

    def days_on_charter(self, vessel: Vessel) -> list[int]:
        """Those that a charter on fixed dates must cover. It may set out before the first."""
        days = sorted(day for day in self.days if day >= 0)
        return days[:1] if vessel.charter and vessel.charter.finishes_job else days

    def problem(self, vessel: Vessel) -> str | None:
        """Why the vessel could never do it."""
        if any(a[1] > b[0] for a, b in itertools.pairwise(self.spans)):
            return f"{self.name} cannot get home and back in a night; set its stays_offshore"
        days = max(self.days) - min(self.days) + 1
        if vessel.charter and days > vessel.charter.days and not vessel.charter.finishes_job:
            return f"takes {self.name} for {days} days, but its charter lasts {vessel.charter.days}"
        return None


class Timetable(NamedTuple):
    stints: list[Stint]
    duties: list[Duty]  # the crew's carrier first
    limits: list[tuple[Span, Bounds]]  # all must hold
    crew_hours: float  # travelling or at work

    @property
    def crew_days(self) -> int:
        return math.ceil(self.stints[-1].end / 24)


def timetable(
    phase: Phase, vessels: Mapping[str, Vessel], shift: tuple[int, int], distance_km: float
) -> Timetable:
    carrier = vessels[phase.carriers[0]]
    trip_hours = carrier.trip_hours(distance_km)
    stints = _stints(phase.steps or (), shift, trip_hours, carrier.round_the_clock)
    limits, duties, stays = [], [], []
    for name in phase.vessels:
        vessel = vessels[name]
        own = [s for s in stints if name in phase.carriers or name in (s.step.equipment or ())]
        attends = ("transfer",) if name in phase.carriers else ()
        if vessel.kind == "internal_crane":
            limits += [((s.start, s.end), vessel.bounds_for(s.step.kind)) for s in own]
            continue
        one_way = vessel.sailing_hours(distance_km) + vessel.transfer_hours
        visits = [own] if vessel.stays_offshore else _by_day(own)
        for visit in visits:
            first, last = visit[0].start, visit[-1].end
            limits += [
                (span, vessel.bounds_for("travel")) for span in _around(first, last, one_way)
            ]
            # Until its next step, a vessel on site keeps the limits of its latest.
            for stint, until in zip(visit, [*(s.start for s in visit[1:]), last], strict=True):
                limits.append(((stint.start, until), vessel.bounds_for(*attends, stint.step.kind)))
            stays.append((first, last))
        duties.append(_duty(name, visits, stints, one_way))
    for before, after in itertools.pairwise(stints):
        if before.day != after.day and not any(
            a <= before.end and after.start <= b for a, b in stays
        ):
            limits.append(((before.end, after.start), carrier.bounds_for("transfer")))
    crew_hours = _length(stints) + 2 * trip_hours * len(_by_day(stints))
    return Timetable(stints, duties, [x for x in limits if x[0][0] < x[0][1]], crew_hours)


def _stints(
    steps: tuple[ReplacementStep, ...],
    shift: tuple[int, int],
    trip_hours: float,
    round_the_clock: bool,
) -> list[Stint]:
    day_hours = math.inf if round_the_clock else shift[1] - shift[0] - 2 * trip_hours
    stints, day, used = [], 0, 0.0
    for step in steps:
        left = step.hours
        while left > 1e-9:
            if day_hours - used < 1e-9:
                day, used = day + 1, 0.0
            hours = min(left, day_hours - used)
            start = 24 * day + shift[0] + trip_hours + used
            stints.append(Stint(start, start + hours, step, day))
            left, used = left - hours, used + hours
    return stints


def _duty(name: str, visits: list[list[Stint]], stints: list[Stint], one_way: float) -> Duty:
    on_site = [(visit[0].start, visit[-1].end) for visit in visits]
    daytime = _length([s for s in stints if any(a <= s.start and s.end <= b for a, b in on_site)])
    working = sum(map(_length, visits))
    return Duty(
        name=name,
        spans=[(a - one_way, b + one_way) for a, b in on_site],
        travel_hours=2 * one_way * len(visits),
        working_hours=working,
        standby_hours=daytime - working,
        overnight_hours=sum(b - a for a, b in on_site) - daytime,
    )


def _by_day(stints: list[Stint]) -> list[list[Stint]]:
    return [list(day) for _, day in itertools.groupby(stints, lambda stint: stint.day)]


def _around(first: float, last: float, hours: float) -> list[Span]:
    return [(first - hours, first), (last, last + hours)]


def _length(stints: list[Stint]) -> float:
    return sum(stint.end - stint.start for stint in stints)
