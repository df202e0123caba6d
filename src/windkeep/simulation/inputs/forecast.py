"""Inputs for forecasts that err."""

import functools
import warnings

import numpy as np

from windkeep.errors import InputError, WindkeepWarning
from windkeep.scenario import Scenario
from windkeep.scenario.logistics import Autocorrelation
from windkeep.simulation.inputs.arrays import f32, i32
from windkeep.simulation.inputs.site import SiteTables, power_kw
from windkeep.simulation.sizes import GROUP_LIFETIMES, pool_members
from windkeep_kernels.logistics.forecast import CURVE_STEP_MS, TILE_DAYS, Error, Forecaster
from windkeep_kernels.logistics.plans import Dispatch

_MOST_PLANS = 1 << 26  # entries of one pool's table: 256 MiB


def forecaster(scenario: Scenario, site: SiteTables, dispatch: Dispatch) -> Forecaster:
    forecast, crew, curve = scenario.forecast, scenario.crew, scenario.farm.power_curve

    def error(column: str, growth: float, terms: Autocorrelation) -> Error:
        pairs = _fitted(site, column) if terms == "fitted" else [(t.weight, t.hours) for t in terms]
        weights, hours = zip(*pairs, strict=True)
        days = np.arange(site.days + TILE_DAYS + forecast.horizon_days)
        truth = site.weather.columns[column].reshape(-1, 24).take(days, axis=0, mode="wrap").T
        return Error(f32(truth), f32(forecast.scale * growth), f32(weights), f32(hours))

    def limits(values: list[float | None]) -> list[float]:
        return [np.inf if value is None else value for value in values]

    hour = np.arange(24)[:, None]
    on_shift = (hour >= crew.shift_start_hour) & (hour < crew.shift_end_hour)
    wind_ms = np.arange(max(4096, round(curve.wind_ms[-1] / CURVE_STEP_MS) + 2)) * CURVE_STEP_MS
    members, columns = _pool_size(scenario, site, len(dispatch.allowed) * dispatch.lengths)
    return Forecaster(
        wave=error("wave_height", forecast.wave_error_m_per_hour, forecast.wave_autocorrelation),
        wind=error("wind_speed", forecast.wind_error_ms_per_hour, forecast.wind_autocorrelation),
        off_shift=f32(np.where(on_shift, 0, -np.inf)),
        max_wave_m=f32(limits([vessel.max_wave_m for vessel in scenario.vessels.values()])),
        max_wind_ms=f32(limits([vessel.max_wind_ms for vessel in scenario.vessels.values()])),
        power_kw=f32(power_kw(curve, wind_ms.round(9).astype(float))),
        members=i32(members),
        columns=columns,
        record_days=site.days,
    )


def _pool_size(scenario: Scenario, site: SiteTables, rows: int) -> tuple[int, int]:
    """Members, and the columns set aside for them: one of a few sizes, so that sweeps over rates
    and turbines seldom need another kernel."""
    wanted, columns = pool_members(scenario, site.weather.years), 1 << 17
    while columns < wanted * site.days:
        if columns >= 2 * site.days and 4 * columns * rows > _MOST_PLANS:
            break
        columns *= 4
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
