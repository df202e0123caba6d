"""When a vessel's limits allow work: whole shifts, windows of hours, and replacements.

It needs no JAX, so it can warn before a run starts.
"""

import functools
import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.scenario import Scenario, calendars
from windkeep.scenario.dates import day_of_year
from windkeep.scenario.farm import MAX_YEARS
from windkeep.scenario.sharing import (
    carriers_relied_on,
    mother_of,
    phases_of,
    repairs_of,
    shifts_of,
    shortest_window_hours,
    vessels_for,
)
from windkeep.scenario.timetable import Bounds
from windkeep.scenario.vessels import Charter, Vessel
from windkeep.scenario.work import Phase
from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY, Weather
from windkeep.weather.windows import Bound, Flags, Floats, steps_until, within_limits

Ints = NDArray[np.int64]

SPLIT_WORK = ("travel", "transfer")  # the activities whose limits it must meet throughout


def workable(weather: Weather, bounds: Iterable[Bound]) -> Flags:
    """Each hour of the record [hour]."""
    return within_limits(weather.columns, bounds)


def open_days(scenario: Scenario, weather: Weather, vessel: Vessel) -> Flags:
    """Those that no season closes to a vessel [day of record]."""
    if not any(closed := calendars.closed_to(scenario, vessel)):
        return np.ones(365 * weather.years, bool)
    return ~np.tile(closed, weather.years)


class ShiftLimits(NamedTuple):
    """All that decides on which days a vessel can work a whole shift."""

    bounds: Bounds
    shift: tuple[int, int]
    closed: bytes  # a flag for each day of the year

    @classmethod
    def of(cls, scenario: Scenario, vessel: Vessel) -> "ShiftLimits":
        shift = scenario.crew.shift_start_hour, scenario.crew.shift_end_hour
        closed = bytes(calendars.closed_to(scenario, vessel))
        return cls(vessel.bounds_for(*SPLIT_WORK), shift, closed)


class ShiftAccess:
    """Access for jobs of whole days, which need every hour of a shift."""

    def __init__(self, weather: Weather) -> None:
        self._weather = weather
        self._peak = functools.lru_cache(8)(self._shift_peak)  # the points of a sweep share them
        self._ratio = functools.lru_cache(32)(self._highest_ratio)

    def workable(self, scenario: Scenario, vessel: Vessel) -> Flags:
        """Each day of the record [day]."""
        return self.limit_ratio(ShiftLimits.of(scenario, vessel)) <= 1

    def limit_ratio(self, limits: ShiftLimits) -> Floats:
        """Each shift's worst weather over the vessel's limit [day], or infinity if closed."""
        return self._ratio(limits)

    def _highest_ratio(self, limits: ShiftLimits) -> Floats:
        highest = np.full(self._weather.years * 365, -np.inf)
        for column, sign, limit in limits.bounds:
            worst = self._peak(column, sign, *limits.shift)
            ratio = 1 + (worst - sign * limit) / (abs(limit) or 1e-30)
            # Rounding must not move a value across its limit.
            within = within_limits({column: sign * worst}, [(column, sign, limit)])
            highest = np.maximum(highest, np.where(within, ratio, np.maximum(ratio, 1 + 1e-12)))
        closed = np.tile(np.frombuffer(limits.closed, bool), self._weather.years)
        return np.where(closed, np.inf, highest)

    def _shift_peak(self, column: str, sign: int, start_hour: int, end_hour: int) -> Floats:
        """The highest of each day's shift [day], of the column's values times `sign`."""
        shifts = self._weather.columns[column].reshape(-1, 24)[:, start_hour:end_hour]
        peak: Floats = (sign * shifts).max(axis=1)
        return peak


def day_offset_hours(scenario: Scenario, vessel: Vessel, shift: int) -> int:
    """When a shift's day starts: at midnight, unless the shift is a vessel's own."""
    own = mother_of(scenario, vessel).shifts
    return own[shift].start_hour if own else 0


def window_hours(
    scenario: Scenario, weather: Weather, vessel: Vessel, bounds: Bounds, shift: int = 0
) -> Ints:
    """The workable hours of one of a vessel's shifts [day of record], as bits from the start of
    that shift's day."""
    offset = day_offset_hours(scenario, vessel, shift)
    calm = workable(weather, bounds) & _at_sea(scenario, weather, vessel)
    calm = np.roll(calm & np.repeat(open_days(scenario, weather, vessel), 24), -offset)
    start, end = (np.array(shifts_of(scenario, vessel)[shift]) - offset)[MONTH_OF_DAY].T
    hours: Ints = calm.reshape(-1, 24) @ (1 << np.arange(24))
    hours &= np.tile((1 << end) - (1 << start), weather.years)
    return hours


def _at_sea(scenario: Scenario, weather: Weather, vessel: Vessel) -> Flags | bool:
    """A mother ship and its craft are away while seas are too high to stay, and sailing back."""
    mother = mother_of(scenario, vessel)
    if mother.max_wave_to_stay_m is None:
        return True
    rough = ~workable(weather, [("wave_height", 1, mother.max_wave_to_stay_m)])
    hours_since = steps_until(rough[::-1])[::-1]
    km = scenario.farm.distance_to_port_km
    sailing = np.ceil([own.sailing_hours(km) for own in calendars.as_it_sails(scenario, mother)])
    return hours_since > np.resize(np.repeat(sailing, 24), len(rough))


def trip_hours(scenario: Scenario, vessel: Vessel) -> Floats:
    """From the start of a day's trip to the start of work [day of year]."""
    km = scenario.farm.distance_to_port_km
    return np.array([own.trip_hours(km) for own in calendars.as_it_sails(scenario, vessel)])


def shortest_windows(scenario: Scenario, vessel: Vessel) -> Floats:
    """The hours of weather that a crew sails for [day of year]."""
    daily = calendars.as_it_sails(scenario, vessel)
    return np.array([shortest_window_hours(scenario, own) for own in daily])


def charter_days(scenario: Scenario, vessel: Vessel) -> Ints:
    """The days since its charter on fixed dates began [day of year], or −1 between charters. A
    vessel without one has been there for longer than any life."""
    charter = mother_of(scenario, vessel).charter
    if charter is None or not charter.dates:
        return np.full(365, 365 * (MAX_YEARS + 1))
    since = days_into(charter)
    return np.where(since < charter.days, since, -1)


def days_into(charter: Charter) -> Ints:
    """Since the latest of its dates [day of year]."""
    firsts = map(day_of_year, charter.dates or ())
    return np.asarray(np.min([(np.arange(365) - first) % 365 for first in firsts], axis=0))


def charter_span(scenario: Scenario, vessel: Vessel) -> range:
    """The days of life in which `charter_days` holds: from the first charter to the last."""
    charter, first, end = mother_of(scenario, vessel).charter, -365, 365 * (MAX_YEARS + 2)
    if charter and charter.dates:
        days, before = sorted(map(day_of_year, charter.dates)), scenario.farm.warm_up_years - 1
        if charter.first_year:
            first = min(365 * (before + charter.first_year) + days[0], end)
        if charter.last_year:
            end = min(365 * (before + charter.last_year) + days[-1] + charter.days, end)
    return range(first, end)


def has_run(hours: Ints, length_hours: Floats | float) -> Flags:
    """Whether each day [day] has so many workable hours in a row. Lengths [day] repeat."""
    needed = np.resize(length_hours, hours.shape) if np.ptp(length_hours) else np.max(length_hours)
    for length in range(1, min(math.ceil(np.max(needed)), 25)):
        hours = hours & (hours >> (needed > length))
    return np.asarray(hours != 0)


def mission_days(scenario: Scenario, weather: Weather, phase: Phase) -> Flags:
    """Whether a replacement that starts on each day [day of record] stays within its limits,
    its seasons, and any charters on fixed dates."""
    possible = ~np.tile(calendars.barred_days(scenario, "corrective", phase), weather.years)
    days, plans = np.arange(len(possible)), calendars.daily_timetables(scenario, phase)
    stormy_before: dict[Bounds, Ints] = {}
    for plan in {id(plan): plan for plan in plans if plan}.values():
        in_season = np.tile([own is plan for own in plans], weather.years)
        for (start, end), bounds in plan.limits:
            if bounds not in stormy_before:
                stormy_before[bounds] = np.cumsum(np.r_[0, ~workable(weather, bounds)])
            first, last = 24 * days + math.floor(start + 1e-9), 24 * days + math.ceil(end - 1e-9)
            calm = hours_between(stormy_before[bounds], first, last) == 0
            possible &= calm | ~in_season
        for duty in plan.duties:
            there = charter_days(scenario, scenario.vessels[duty.name]) >= 0
            for day in duty.days_on_charter(scenario.vessels[duty.name]) if not there.all() else ():
                possible &= there[(days + day) % 365] | ~in_season
    return possible


def phase_cautions(scenario: Scenario, weather: Weather) -> list[str]:
    """Work that the record never has a window for, and settings that do not reach some work."""
    messages, uncertainty = [], scenario.uncertainty
    uncertain = scenario.forecast.errs or uncertainty.access_sd or uncertainty.overruns
    # Nearly always the first year settles it, which matters in a sweep of thousands of points.
    first_year = Weather({name: x[:HOURS_PER_YEAR] for name, x in weather.columns.items()}, "")
    for key, work, phase in phases_of(scenario):
        if phase.kind == "tow":
            continue
        if not any(_has_window(scenario, record, work, phase) for record in (first_year, weather)):
            messages.append(
                f"{key} can never be done: the weather has no window that long within the limits "
                f"of {' and '.join(phase.vessels)}"
            )
        if phase.steps and uncertain:
            messages.append(
                f"{key} is a replacement, which is planned on the real weather and takes its "
                "stated hours: forecast error and `uncertainty` do not apply to it"
            )
    whole_days = [repair for _, repair in repairs_of(scenario) if not repair.phases]
    for name in sorted({name for repair in whole_days for name in vessels_for(scenario, repair)}):
        vessel = scenario.vessels[name]
        own_hours = scenario.crew.shifts(vessel) != scenario.crew.shifts(None)
        travels = own_hours or vessel.trip_hours(scenario.farm.distance_to_port_km)
        if travels and scenario.waiting is None:
            messages.append(
                f"vessels.{name}: its travel and its own hours do not change how many days a job "
                "of whole days takes; give repairs in phases for that"
            )
    for name, vessel in scenario.vessels.items():
        hired = vessel.count and (vessel.is_called or vessel.charter)
        if hired and vessel.fuel_t_per_hour.get("idle"):
            messages.append(
                f"vessels.{name}.fuel_t_per_hour.idle is burnt off hire too, since that time "
                "counts as idle; set it to 0 unless you pay for that fuel"
            )
    return messages


def _has_window(scenario: Scenario, weather: Weather, work: str, phase: Phase) -> bool:
    if phase.steps:
        return bool(mission_days(scenario, weather, phase).any())
    for vessel in (scenario.vessels[name] for name in carriers_relied_on(scenario, work, phase)):
        there = np.tile(charter_days(scenario, vessel) >= 0, weather.years)
        for shift in range(len(shifts_of(scenario, vessel))):
            hours = window_hours(scenario, weather, vessel, vessel.bounds_for(*SPLIT_WORK), shift)
            if (there & has_run(hours, shortest_windows(scenario, vessel))).any():
                return True
    return not phase.carriers


def hours_between(running_count: Ints, first: Ints, last: Ints) -> Ints:
    """Those that a count [hour + 1] has from `first` to `last`, going round the record."""

    def at(hour: Ints) -> Ints:
        laps, within = np.divmod(hour, len(running_count) - 1)
        count: Ints = laps * running_count[-1] + running_count[within]
        return count

    return at(last) - at(first)
