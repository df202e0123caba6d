"""When the weather and the seasons allow a leg of a tow. It needs no JAX."""

import itertools
import math

import numpy as np

from windkeep.model.workability import charter_days, hours_between, workable
from windkeep.scenario import Scenario, calendars
from windkeep.scenario.ports import Part, leg_parts
from windkeep.scenario.seasons import closed_days, speed_limits_knots
from windkeep.scenario.sharing import phases_of
from windkeep.scenario.work import Phase
from windkeep.weather.record import Weather
from windkeep.weather.windows import Flags

_ROUNDING = 1e-9  # hours


def daily_parts(scenario: Scenario, phase: Phase, outward: bool) -> list[list[Part]]:
    """Of a leg that starts on each day [day of year], all of it at that day's speeds."""
    limits = speed_limits_knots((*scenario.site.slow, *scenario.vessels[phase.carriers[0]].slow))
    parts = {knots: leg_parts(scenario, phase, outward, knots) for knots in set(limits)}
    return [parts[knots] for knots in limits]


def leg_hours(scenario: Scenario, weather: Weather, phase: Phase, outward: bool) -> Flags:
    """Whether a leg can start at each hour [hour of record]: each part is within its own limits,
    and all of it is within the tug's dates and outside its closed seasons and the port's."""
    tug, port = scenario.vessels[phase.carriers[0]], scenario.ports[phase.port or ""]
    shut = np.array(calendars.closed_to(scenario, tug)) | closed_days(port.closed)
    shut = np.tile(np.repeat(shut | (charter_days(scenario, tug) < 0), 24), weather.years)
    hours, daily = np.arange(len(shut)), daily_parts(scenario, phase, outward)
    possible = np.ones(len(shut), bool)
    for parts in {id(parts): parts for parts in daily}.values():
        in_season = np.tile(np.repeat([own is parts for own in daily], 24), weather.years)
        edges = itertools.pairwise([0, *itertools.accumulate(part.hours for part in parts)])
        for part, (start, end) in zip(parts, edges, strict=True):
            if part.hours:
                barred = shut | ~workable(weather, tug.bounds_for(part.activity))
                first, last = math.floor(start + _ROUNDING), math.ceil(end - _ROUNDING)
                count = hours_between(np.cumsum(np.r_[0, barred]), hours + first, hours + last)
                possible &= (count == 0) | ~in_season
    return possible


def tow_cautions(scenario: Scenario, weather: Weather) -> list[str]:
    messages, uncertainty = [], scenario.uncertainty
    for key, _, phase in phases_of(scenario):
        if phase.kind != "tow":
            continue
        if not all(leg_hours(scenario, weather, phase, out).any() for out in (False, True)):
            messages.append(
                f"{key} can never be done: the weather and the seasons have no window as long as "
                f"a leg within the limits of {phase.carriers[0]}"
            )
        if scenario.forecast.errs or uncertainty.access_sd or uncertainty.repair_time_sd:
            messages.append(
                f"{key} is a tow, which is planned on the real weather and takes its stated "
                "hours: forecast error and `uncertainty` do not apply to it"
            )
    return messages
