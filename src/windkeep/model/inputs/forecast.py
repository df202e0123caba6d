"""Inputs for forecasts that err."""

import functools
import warnings

import numpy as np
from jax import Array

from windkeep.errors import InputError, WindkeepWarning
from windkeep.model.inputs.arrays import f32, flags, i32
from windkeep.model.inputs.site import SiteTables
from windkeep.model.production import farm_power
from windkeep.model.sizes import GROUP_LIFETIMES, near_days, pool_members
from windkeep.model.workability import SPLIT_WORK, open_days, workable
from windkeep.scenario import Scenario
from windkeep.scenario.site import height_of_wind_m
from windkeep.scenario.timetable import Bounds
from windkeep_kernels.logistics.forecast import CURVE_STEP_MS, CURVE_STEPS, Forecaster
from windkeep_kernels.logistics.forecast_error import TILE_DAYS, ErrorModel
from windkeep_kernels.logistics.plans import DispatchRule

FORECAST_COLUMNS = ("wave_height", "wind_speed")
_MOST_PLANS = 1 << 26  # entries of one pool's table: 256 MiB


def forecaster(scenario: Scenario, site: SiteTables, dispatch: DispatchRule) -> Forecaster:
    forecast, crew = scenario.forecast, scenario.crew

    def error(column: str) -> ErrorModel:
        truth = site.weather.columns[column].reshape(-1, 24)[days].T
        return ErrorModel(f32(truth + bias(scenario, column)), *error_terms(scenario, site, column))

    bounds = [vessel.bounds_for(*SPLIT_WORK) for vessel in scenario.vessels.values()]
    shift = slice(crew.shift_start_hour, crew.shift_end_hour)
    days = np.arange(site.days + TILE_DAYS + forecast.horizon_days) % site.days
    otherwise = np.array(
        [
            workable(site.weather, not_forecast(own)).reshape(-1, 24)[:, shift].all(1)
            & open_days(scenario, site.weather, vessel)
            for own, vessel in zip(bounds, scenario.vessels.values(), strict=True)
        ]
    )
    covered = 12 if shift.stop - shift.start <= 12 else 24
    hour = min(shift.start, 24 - covered) + np.arange(covered)[:, None]
    power, wind_ms = farm_power(scenario, site.weather), np.arange(CURVE_STEPS) * CURVE_STEP_MS
    members, columns = _pool_size(scenario, site, len(dispatch.allowed) * dispatch.lengths)
    return Forecaster(
        wave=error("wave_height"),
        wind=error("wind_speed"),
        max_wave_m=f32(upper_limits(site, bounds, "wave_height")),
        max_wind_ms=f32(upper_limits(site, bounds, "wind_speed")),
        otherwise_workable=None if otherwise.all() else flags(otherwise[:, days]),
        power_kw=f32(power.mean_curve_kw(wind_ms.round(9).astype(float))),
        idle_step=f32(round(power.cut_out_ms / CURVE_STEP_MS) + 1),
        members=i32(members),
        columns=columns + TILE_DAYS * bool(near_days(scenario)),
        near_days=near_days(scenario),
        record_days=site.days,
        first_hour=i32(hour[0, 0]),
        off_shift=f32(np.where((hour >= shift.start) & (hour < shift.stop), 0, -np.inf)),
    )


def upper_limits(site: SiteTables, bounds: list[Bounds], column: str) -> list[float]:
    """Each vessel's, or infinity. One on the wind at another height is brought to the hub."""

    def least(own: Bounds) -> float:
        highest = [(name, x) for name, sign, x in own if sign > 0 and _quantity(name) == column]
        return min((x / site.weather.shear(name) for name, x in highest), default=np.inf)

    return list(map(least, bounds))


def _quantity(column: str) -> str:
    return "wind_speed" if height_of_wind_m(column) else column


def not_forecast(bounds: Bounds) -> Bounds:
    """Those that planners know without error: all but the highest wind and waves."""
    return frozenset(b for b in bounds if b[1] < 0 or _quantity(b[0]) not in FORECAST_COLUMNS)


def bias(scenario: Scenario, column: str) -> float:
    """The mean of its forecast less the truth."""
    forecast = scenario.forecast
    stated = forecast.wave_bias_m if column == "wave_height" else forecast.wind_bias_ms
    return forecast.errs * forecast.scale * stated


def error_terms(scenario: Scenario, site: SiteTables, column: str) -> tuple[Array, Array, Array]:
    """The error's growth with each hour of lead, and its terms' weights and hours of memory."""
    forecast = scenario.forecast
    growth, terms = forecast.wind_error_ms_per_hour, forecast.wind_autocorrelation
    if column == "wave_height":
        growth, terms = forecast.wave_error_m_per_hour, forecast.wave_autocorrelation
    pairs = _fitted(site, column) if terms == "fitted" else [(t.weight, t.hours) for t in terms]
    weights, hours = zip(*pairs, strict=True)
    return f32(forecast.errs * forecast.scale * growth), f32(weights), f32(hours)


def _pool_size(scenario: Scenario, site: SiteTables, rows: int) -> tuple[int, int]:
    """Members, and the columns set aside for them: one of a few sizes, so that sweeps over rates
    and turbines seldom need another kernel."""
    wanted, columns = pool_members(scenario, site.weather.years), 128 * TILE_DAYS
    while columns < wanted * site.days:
        if columns >= 2 * site.days and 2 * columns * rows > _MOST_PLANS:
            break
        columns *= 2
    members = min(wanted, columns // site.days, 0x7FFF)
    if columns * rows > 16 * _MOST_PLANS:
        raise InputError("forecast: too many job lengths and vessel sets for so long a record")
    if members < wanted:
        warnings.warn(
            "this farm has more jobs than the pool of forecasts is sized for, so run at least "
            f"{8 * GROUP_LIFETIMES:,} lifetimes for intervals that measure the pool's noise",
            WindkeepWarning,
            stacklevel=2,
        )
    return members, columns


@functools.lru_cache(maxsize=4)
def _fitted(site: SiteTables, column: str) -> list[tuple[float, float]]:
    from windkeep.weather.autocorrelation import fit_autocorrelation  # late: only some need it

    return list(fit_autocorrelation(site.weather.columns[column]))
