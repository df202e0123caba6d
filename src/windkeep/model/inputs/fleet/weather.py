"""Each transport's daily windows, known in advance or left to each lifetime's forecasts."""

import math

import numpy as np
from jax import Array

from windkeep.model.inputs.arrays import f32, f32_if_any, i32
from windkeep.model.inputs.day_jobs import days_until
from windkeep.model.inputs.fleet.durations import in_ticks
from windkeep.model.inputs.fleet.transports import Role
from windkeep.model.inputs.forecast import (
    FORECAST_COLUMNS,
    bias,
    error_terms,
    not_forecast,
    upper_limits,
)
from windkeep.model.inputs.site import SiteTables
from windkeep.model.workability import (
    SPLIT_WORK,
    Ints,
    charter_days,
    day_offset_hours,
    has_run,
    trip_hours,
    window_hours,
)
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import mother_of, shifts_of
from windkeep.scenario.timetable import Bounds
from windkeep.scenario.vessels import Vessel
from windkeep.weather.windows import Flags
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.fleet.shifts import PortCalls
from windkeep_kernels.fleet.windows import ForecastVariable, UncertainWindows, Windows

_DAYS_BEYOND_LIFE = 4  # that the kernel may look at


def least_work(scenario: Scenario) -> int:
    return max(1, in_ticks(scenario.crew.min_useful_hours))


def windows(scenario: Scenario, site: SiteTables, roles: list[Role]) -> Windows | UncertainWindows:
    """`roles` are those for split work."""
    if not roles:
        return Windows(i32([[0]]), None, i32([[0]]), i32([[0]]))
    vessels = [scenario.vessels[role.name] for role in roles]
    bounds = {name: vessel.bounds_for(*SPLIT_WORK) for name, vessel in scenario.vessels.items()}
    travel = np.array([list(map(in_ticks, trip_hours(scenario, vessel))) for vessel in vessels])
    shortest = least_work(scenario) + 2 * travel

    def hours_within(limits: dict[str, Bounds]) -> Ints:
        return np.array(
            [
                window_hours(scenario, site.weather, vessel, limits[role.name], role.shift)
                * np.tile(_may_be_there(scenario, vessel), site.weather.years)
                for role, vessel in zip(roles, vessels, strict=True)
            ]
        )

    if scenario.forecast.errs or scenario.uncertainty.access_sd:
        variables = (
            ForecastVariable(
                f32(site.weather.columns[column]),
                f32(upper_limits(site, list(bounds.values()), column)),
                *error_terms(scenario, site, column),
                bias=f32_if_any(bias(scenario, column)),
            )
            for column in FORECAST_COLUMNS
        )
        offsets = [day_offset_hours(scenario, scenario.vessels[u.name], u.shift) for u in roles]
        return UncertainWindows(
            variables=tuple(variables),
            vessel=i32([list(scenario.vessels).index(role.name) for role in roles]),
            offset_hours=i32(offsets),
            otherwise_workable=i32(hours_within({k: not_forecast(x) for k, x in bounds.items()})),
            shortest_window=i32(shortest),
            access_sd=f32(scenario.uncertainty.access_sd),
            days=scenario.farm.simulated_days + _DAYS_BEYOND_LIFE,
        )
    hours = hours_within(bounds)
    usable = np.array([has_run(h, ticks / HOUR) for h, ticks in zip(hours, shortest, strict=True)])
    return Windows(
        i32(hours[:, np.arange(site.wrapped_days) % site.days]), None, *counted(site, usable)
    )


def _may_be_there(scenario: Scenario, vessel: Vessel) -> Flags:
    """[day of year]"""
    return (charter_days(scenario, vessel) >= 0) | bool(vessel.charter and vessel.charter.stays_on)


def counted(site: SiteTables, usable: Flags) -> tuple[Array, Array]:
    """From `usable` [row, day of record]: the days until the next such day, and those before."""
    days = np.arange(site.wrapped_days) % site.days
    return i32(days_until(usable)[:, days]), i32(usable[:, days].cumsum(axis=1) - usable[:, days])


def port_calls(scenario: Scenario, roles: list[Role]) -> PortCalls | None:
    rows = []
    for name, _, shift in roles:
        vessel = scenario.vessels[name]
        mother, offset = mother_of(scenario, vessel), day_offset_hours(scenario, vessel, shift)
        call, leaves = mother.port_call, shifts_of(scenario, mother)[0][0][0]
        every = 24 * (call.every_days if call else 1)
        rows.append((every + leaves - offset, every, math.ceil(call.hours) if call else 0))
    if not any(length for *_, length in rows):
        return None
    return PortCalls(*(i32(column[:, None]) for column in np.array(rows).T))
