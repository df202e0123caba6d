"""When the weather allows hourly work. It needs no JAX, so it can warn before a run starts."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from windkeep.scenario import Scenario
from windkeep.scenario.sharing import phases_of, repairs_of, shortest_window_hours, vessels_for
from windkeep.scenario.timetable import Bounds, timetable
from windkeep.scenario.vessels import Vessel
from windkeep.scenario.work import Phase
from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY, Weather

Flags = NDArray[np.bool_]
Ints = NDArray[np.int64]

SPLIT_WORK = ("travel", "transfer")  # the activities whose limits it must meet throughout


def workable(weather: Weather, bounds: Iterable[tuple[str, int, float]]) -> Flags:
    """Each hour of the record [hour]."""
    within = np.ones(len(weather.columns["wind_speed"]), bool)
    for column, sign, bound in bounds:
        within &= sign * weather.columns[column] <= sign * bound
    return within


def shift_hours(scenario: Scenario, vessel: Vessel | None) -> Ints:
    """Each day's working hours as bits [day of year]: a vessel's, or with None the farm's."""
    shifts = np.array(scenario.crew.shifts(vessel))[MONTH_OF_DAY]
    hours: Ints = (1 << shifts[:, 1]) - (1 << shifts[:, 0])
    return hours


def window_hours(scenario: Scenario, weather: Weather, vessel: Vessel, bounds: Bounds) -> Ints:
    """The workable hours of each day's shift as bits [day of record]."""
    hours: Ints = workable(weather, bounds).reshape(-1, 24) @ (1 << np.arange(24))
    return hours & np.tile(shift_hours(scenario, vessel), weather.years)


def has_run(hours: Ints, length_hours: float) -> Flags:
    """Whether each day [day] has so many workable hours in a row."""
    for _ in range(min(math.ceil(length_hours), 25) - 1):
        hours = hours & (hours >> 1)
    return np.asarray(hours != 0)


def mission_days(scenario: Scenario, weather: Weather, phase: Phase) -> Flags:
    """Whether a replacement that starts on each day [day of record] stays within its limits."""
    assert phase.vessel is not None
    shifts = scenario.crew.shifts(scenario.vessels[phase.vessel])
    month = np.tile(MONTH_OF_DAY, weather.years)
    days, possible = np.arange(len(month)), np.ones(len(month), bool)
    stormy_before: dict[Bounds, Ints] = {}
    for shift in set(shifts):
        in_season = np.array([own == shift for own in shifts])[month]
        plan = timetable(phase, scenario.vessels, shift, scenario.farm.distance_to_port_km)
        for (start, end), bounds in plan.limits:
            if bounds not in stormy_before:
                stormy_before[bounds] = np.cumsum(np.r_[0, ~workable(weather, bounds)])
            first, last = 24 * days + math.floor(start + 1e-9), 24 * days + math.ceil(end - 1e-9)
            calm = _round_the_record(stormy_before[bounds], first, last) == 0
            possible &= calm | ~in_season
    return possible


def phase_cautions(scenario: Scenario, weather: Weather) -> list[str]:
    """Work that the record never has a window for, and settings that do not reach some work."""
    messages, uncertainty = [], scenario.uncertainty
    uncertain = scenario.forecast.errs or uncertainty.access_sd or uncertainty.repair_time_sd
    # Nearly always the first year settles it, which matters in a sweep of thousands of points.
    first_year = Weather({name: x[:HOURS_PER_YEAR] for name, x in weather.columns.items()}, "")
    for key, _, phase in phases_of(scenario):
        if not any(_has_window(scenario, record, phase) for record in (first_year, weather)):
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
        travels = vessel.round_the_clock or vessel.trip_hours(scenario.farm.distance_to_port_km)
        if travels and scenario.waiting is None:
            messages.append(
                f"vessels.{name}: its travel and its own hours do not change how many days a job "
                "of whole days takes; give repairs in phases for that"
            )
    return messages


def _has_window(scenario: Scenario, weather: Weather, phase: Phase) -> bool:
    if phase.vessel is None:
        return True
    if phase.steps:
        return bool(mission_days(scenario, weather, phase).any())
    vessel = scenario.vessels[phase.vessel]
    hours = window_hours(scenario, weather, vessel, vessel.bounds_for(*SPLIT_WORK))
    return bool(has_run(hours, shortest_window_hours(scenario, vessel)).any())


def _round_the_record(running_count: Ints, first: Ints, last: Ints) -> Ints:
    def at(hour: Ints) -> Ints:
        laps, within = np.divmod(hour, len(running_count) - 1)
        count: Ints = laps * running_count[-1] + running_count[within]
        return count

    return at(last) - at(first)
