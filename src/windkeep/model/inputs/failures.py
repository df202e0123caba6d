"""One kernel process for each kind of failure mode in the scenario."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from windkeep.model.inputs.arrays import f32, f32_if_any, i32, quantiles
from windkeep.model.inputs.hazard import hazard_process
from windkeep.model.inputs.markov import markov_process
from windkeep.model.inputs.paris import paris_process
from windkeep.model.inputs.site import SiteTables
from windkeep.model.modes import Mode
from windkeep.model.quantiles import mean, table
from windkeep.scenario import Scenario
from windkeep.weather.record import MONTH_OF_DAY
from windkeep_kernels.clocks import Clock, clock
from windkeep_kernels.failures.poisson import Poisson
from windkeep_kernels.failures.process import Process
from windkeep_kernels.failures.wear import Wear


def poisson_process(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> Poisson:
    rates = [mode.component.poisson.rate_per_year for mode in modes if mode.component.poisson]
    uncertain = any(rate.distribution != "fixed" for rate in rates)
    factors = [table(rate) / (mean(rate) or 1) for rate in rates if uncertain]
    farm, names = scenario.farm, [mode.name for mode in modes]
    means = [mode.share * mean(rate) for mode, rate in zip(modes, rates, strict=True)]
    calendar, scale = None, farm.failure_rate_factor
    if farm.failure_rate_by_month or farm.failure_rate_by_year:
        calendar = _calendar(farm.failure_rate_by_month, farm.failure_rate_by_year, farm.days)
        scale *= calendar is not None
    return Poisson(
        rate_per_year=f32(scale * np.array(means)),
        rate_factor=quantiles(factors) if uncertain else None,
        source=i32(np.unique(names, return_inverse=True)[1] + 1),
        load_factor=f32_if_any(farm.load_factors),
        calendar=calendar,
    )


@functools.lru_cache(maxsize=4)
def _calendar(
    by_month: tuple[float, ...] | None, by_year: tuple[float, ...] | None, days: int
) -> Clock | None:
    """The factor on rates over the life, or None if that is zero throughout."""
    years = np.take(by_year or [1.0], np.arange((days // 365 // 32 + 1) * 32), mode="clip")
    hourly = np.outer(years, np.take(by_month or [1.0] * 12, MONTH_OF_DAY)).repeat(24)
    return clock(hourly) if hourly.any() else None


PROCESSES: dict[str, Callable[[Scenario, SiteTables, list[Mode]], Process[Any]]] = {
    "hazard": hazard_process,
    "markov": markov_process,
    "paris": paris_process,
    "poisson": poisson_process,
}


def wear(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> Wear:
    groups = itertools.groupby(modes, lambda mode: mode.process)
    return Wear(tuple(PROCESSES[law](scenario, site, list(own)) for (law, _), own in groups))
