"""Inputs for Weibull modes and summed hazards."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from windkeep.model.inputs.arrays import f32, f32_if_any, flags, i32, per_turbine
from windkeep.model.inputs.production import own_energy
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.modes import Mode
from windkeep.model.processes.hazard import (
    KWH_PER_GWH,
    CauseLaw,
    cause_laws,
    mean_usage,
    wind_usage,
)
from windkeep.model.processes.years import ByYear, in_years, simulated_years
from windkeep.model.production import FarmPower, wearing_power
from windkeep.scenario import Scenario
from windkeep.scenario.hazard import Cause
from windkeep.weather.record import HOURS_PER_YEAR
from windkeep_kernels.clocks import YEAR, Clock, clock
from windkeep_kernels.failures.hazard import Causes, CompetingRisks, PiecewiseHazard, WeibullHazard
from windkeep_kernels.failures.yearly import YearlyCauses
from windkeep_kernels.production import TurbineSums, turbine_sums

_ENDLESS = 1e30


class _Row(NamedTuple):
    law: CauseLaw
    number: int  # within its component
    modes: range
    age_years: float | tuple[float, ...]
    by_year: list[ByYear]  # each class's factors

    @property
    def group(self) -> tuple[bool, bool, float, bool]:
        """Rows that are equal in this share a clock and a kind of law."""
        cause, on_weather = self.law.cause, self.law.on_weather
        above_ms = cause.above_wind_ms if on_weather and cause.above_wind_ms is not None else -1
        return cause.ages_years is not None, on_weather, above_ms, any(self.by_year)


def hazard_tables(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> CompetingRisks:
    rows, first = [], 0
    for _, group in itertools.groupby(modes, lambda mode: mode.name):
        own = list(group)
        component, span = own[0].component, range(first, first + len(own))
        by_year = [mode.rate_by_year for mode in own]
        for number, law in enumerate(cause_laws(component, scenario.farm)):
            rows.append(_Row(law, number, span, component.initial_age_years, by_year))
        first = span.stop
    groups = itertools.groupby(sorted(rows, key=lambda row: row.group), lambda row: row.group)
    renews = [[mode.renews] for mode in modes]
    return CompetingRisks(
        causes=tuple(_causes(scenario, site, list(group)) for _, group in groups),
        renews=None if np.all(renews) else flags(renews),
        load_factor=f32_if_any(scenario.farm.load_factors),
        modes=len(modes),
    )


def _causes(scenario: Scenario, site: SiteTables, rows: list[_Row]) -> Causes:
    farm, laws, usage = scenario.farm, [row.law for row in rows], _BY_AGE
    if laws[0].on_weather:
        usage = _usage(site, laws[0].cause.above_wind_ms, wearing_power(scenario, site.weather))
    own_clock, step, yearly = usage
    classes = max(len(row.modes) for row in rows)
    edges = np.ones((classes - 1, len(rows), 1))
    for number, law in enumerate(laws):
        edges[: len(law.class_shares) - 1, number, 0] = law.class_shares.cumsum()[:-1]
    ages = per_turbine([row.age_years for row in rows], farm.turbines)
    form: WeibullHazard | PiecewiseHazard
    if laws[0].cause.ages_years is None:
        form = WeibullHazard(
            f32([[law.shape] for law in laws]), f32([[x.scale / step] for x in laws])
        )
    else:
        form = _curves([law.cause for law in laws])
    causes = Causes(
        clock=own_clock,
        law=form,
        weight=f32([[law.factor if yearly.any() else 0] for law in laws]),
        class_edges=f32(edges),
        used_so_far=f32_if_any(ages * yearly / step),
        number=i32([[row.number] for row in rows]),
        modes=tuple(row.modes for row in rows),
    )
    return _by_year(causes, rows, simulated_years(farm)) if any(rows[0].by_year) else causes


def _by_year(causes: Causes, rows: list[_Row], life_years: int) -> YearlyCauses:
    years = min(life_years, max(len(own or ()) for row in rows for own in row.by_year))
    shares = np.zeros((len(causes.class_edges) + 1, len(rows), years))
    for number, row in enumerate(rows):
        for own, (share, factors) in enumerate(zip(row.law.class_shares, row.by_year, strict=True)):
            shares[own, number] = share * in_years(factors, years)
    running = shares.cumsum(axis=0)
    edges = np.divide(running, running[-1], np.ones_like(running), where=running[-1] > 0)
    return YearlyCauses(
        **vars(causes), factor=f32(running[-1].T[..., None]), class_edges_by_year=f32(edges[:-1])
    )


def _curves(causes: list[Cause]) -> PiecewiseHazard:
    steps = max(len(cause.ages_years or ()) for cause in causes)
    edges, rate = np.full((steps + 1, len(causes), 1), _ENDLESS), np.zeros((steps, len(causes), 1))
    for number, cause in enumerate(causes):
        ages = np.array(cause.ages_years)
        edges[: len(ages), number, 0] = np.minimum(ages * YEAR, _ENDLESS)
        rate[: len(ages), number, 0] = np.array(cause.rates_per_year) / YEAR
    return PiecewiseHazard(f32(edges), f32(np.maximum(rate, 1 / _ENDLESS)))


class _Usage(NamedTuple):
    clock: Clock | TurbineSums | None
    step: float  # of the clock, in the unit of `CauseLaw`
    yearly: Floats  # [turbine or 1] the mean


_BY_AGE = _Usage(None, 1 / YEAR, np.ones(1))


@functools.lru_cache(maxsize=4)
def _usage(site: SiteTables, above_wind_ms: float | None, power: FarmPower) -> _Usage:
    """Where turbines differ in it, each has its own."""
    winds, series = power.winds
    if above_wind_ms is None and len(power.distinct) > 1:
        kwh, yearly = own_energy(power), power.long_run_kw[power.series] * HOURS_PER_YEAR
        return _Usage(kwh, float(kwh.unit) / KWH_PER_GWH, yearly / KWH_PER_GWH)
    if above_wind_ms is not None and len(winds) > 1:
        each = np.array([wind_usage(above_wind_ms, wind_ms) for wind_ms in winds])
        sums = turbine_sums(each, series, power.hours, each.sum(axis=1).max())
        return _Usage(sums, float(sums.unit), each.mean(axis=1)[series] * HOURS_PER_YEAR)
    hourly = mean_usage(above_wind_ms, power)
    shared = clock(site.wrapped(hourly if hourly.any() else hourly + 1))
    return _Usage(shared, float(shared.usage.unit), hourly.mean(keepdims=True) * HOURS_PER_YEAR)
