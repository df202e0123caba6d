"""Inputs for Poisson modes."""

import functools
import math

import numpy as np

from windkeep.model.inputs.arrays import f32, f32_if_any, i32, quantiles
from windkeep.model.processes.base import Mode
from windkeep.model.processes.poisson import calendar_factors
from windkeep.model.processes.years import combined
from windkeep.model.quantiles import mean, table
from windkeep.scenario import Scenario
from windkeep_kernels.clocks import Clock, clock
from windkeep_kernels.failures.poisson import Poisson

_CALENDAR_YEARS = 32  # tables come in multiples of this, so that most lives share a kernel


def poisson_tables(scenario: Scenario, modes: list[Mode]) -> Poisson:
    rates = [mode.component.poisson.rate_per_year for mode in modes if mode.component.poisson]
    uncertain = any(rate.distribution != "fixed" for rate in rates)
    factors = [table(rate) / (mean(rate) or 1) for rate in rates if uncertain]
    farm, names = scenario.farm, [mode.name for mode in modes]
    means = [mode.share * mean(rate) for mode, rate in zip(modes, rates, strict=True)]
    yearly = [combined(farm.failure_rate_by_year, mode.rate_by_year) for mode in modes]
    days = max(farm.days + 1, farm.simulated_days)
    years = math.ceil(days / (365 * _CALENDAR_YEARS)) * _CALENDAR_YEARS
    calendars = {x: _calendar(farm.failure_rate_by_month, x, years) for x in dict.fromkeys(yearly)}
    ever = [bool(calendars[x] or not (x or farm.failure_rate_by_month)) for x in yearly]
    return Poisson(
        rate_per_year=f32(farm.failure_rate_factor * np.array(means) * ever),
        rate_factor=quantiles(factors) if uncertain else None,
        source=i32(np.unique(names, return_inverse=True)[1] + 1),
        load_factor=f32_if_any(farm.load_factors),
        calendars=tuple(calendars.values()),
        calendar_of=tuple(map(list(calendars).index, yearly)) if len(calendars) > 1 else (),
    )


@functools.lru_cache(maxsize=16)
def _calendar(
    by_month: tuple[float, ...] | None, by_year: tuple[float, ...] | None, years: int
) -> Clock | None:
    """The factor on rates over the life, or None if there is none or it is zero throughout."""
    if not (by_month or by_year):
        return None
    hourly = calendar_factors(by_month, by_year, years).repeat(24)
    return clock(hourly) if hourly.any() else None
