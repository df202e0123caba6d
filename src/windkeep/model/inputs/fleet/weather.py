"""Each vessel's daily windows, known in advance or left to each lifetime's forecasts."""

import numpy as np

from windkeep.model.inputs.arrays import f32, i32
from windkeep.model.inputs.day_jobs import days_until
from windkeep.model.inputs.fleet.durations import in_ticks
from windkeep.model.inputs.forecast import FORECAST_COLUMNS, error_terms, not_forecast, upper_limits
from windkeep.model.inputs.site import SiteTables
from windkeep.model.workability import SPLIT_WORK, has_run, window_hours
from windkeep.scenario import Scenario
from windkeep.scenario.timetable import Bounds
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.fleet.windows import Blur, Doubt, Windows


def least_work(scenario: Scenario) -> int:
    return max(1, in_ticks(scenario.crew.min_useful_hours))


def windows(scenario: Scenario, site: SiteTables, has_split_work: bool) -> Windows | Doubt:
    vessels, distance_km = list(scenario.vessels.values()), scenario.farm.distance_to_port_km
    bounds = [vessel.bounds_for(*SPLIT_WORK) for vessel in vessels]
    shortest = [least_work(scenario) + 2 * in_ticks(v.trip_hours(distance_km)) for v in vessels]

    def hours_within(limits: list[Bounds]) -> np.ndarray:
        pairs = zip(vessels, limits, strict=True)
        return np.array([window_hours(scenario, site.weather, *pair) for pair in pairs])

    if has_split_work and (scenario.forecast.errs or scenario.uncertainty.access_sd):
        others = [not_forecast(own) for own in bounds]
        variables = (
            Blur(
                f32(site.weather.columns[c]),
                f32(upper_limits(bounds, c)),
                *error_terms(scenario, site, c),
            )
            for c in FORECAST_COLUMNS
        )
        return Doubt(
            variables=tuple(variables),
            otherwise_workable=i32(hours_within(others)),
            shortest_window=i32(shortest),
            access_sd=f32(scenario.uncertainty.access_sd),
            days=scenario.farm.simulated_days,
        )
    hours = hours_within(bounds)
    usable = np.array([has_run(h, ticks / HOUR) for h, ticks in zip(hours, shortest, strict=True)])
    days = np.arange(site.wrapped_days) % site.days
    return Windows(
        expected=i32(hours[:, days]),
        real=None,
        days_to_usable=i32(days_until(usable)[:, days]),
        usable_before=i32(usable[:, days].cumsum(axis=1) - usable[:, days]),
        first_place=i32(0),
    )
