"""Inputs for Weibull modes and summed hazards."""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from windkeep.model.inputs.arrays import f32, f32_if_any, flags, i32, per_turbine
from windkeep.model.inputs.site import SiteTables
from windkeep.model.modes import Mode
from windkeep.model.processes.hazard import CauseLaw, cause_laws, hourly_usage
from windkeep.scenario import Scenario
from windkeep.scenario.farm import Farm
from windkeep.scenario.hazard import Cause
from windkeep.scenario.power_curve import PowerCurve
from windkeep.weather.record import HOURS_PER_YEAR
from windkeep_kernels.clocks import YEAR, Clock, clock
from windkeep_kernels.failures.hazard import Causes, CompetingRisks, PiecewiseHazard, WeibullHazard

_ENDLESS = 1e30


class _Row(NamedTuple):
    law: CauseLaw
    number: int  # within its component
    modes: range
    age_years: float | tuple[float, ...]

    @property
    def group(self) -> tuple[bool, bool, float]:
        """Rows that are equal in this share a clock and a kind of law."""
        cause, on_weather = self.law.cause, self.law.on_weather
        above_ms = cause.above_wind_ms if on_weather and cause.above_wind_ms is not None else -1
        return cause.ages_years is not None, on_weather, above_ms


def hazard_tables(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> CompetingRisks:
    rows, first = [], 0
    for _, group in itertools.groupby(modes, lambda mode: mode.name):
        own = list(group)
        component, span = own[0].component, range(first, first + len(own))
        for number, law in enumerate(cause_laws(component, scenario.farm)):
            rows.append(_Row(law, number, span, component.initial_age_years))
        first = span.stop
    groups = itertools.groupby(sorted(rows, key=lambda row: row.group), lambda row: row.group)
    renews = [[mode.renews] for mode in modes]
    return CompetingRisks(
        causes=tuple(_causes(scenario.farm, site, list(group)) for _, group in groups),
        renews=None if np.all(renews) else flags(renews),
        load_factor=f32_if_any(scenario.farm.load_factors),
        modes=len(modes),
    )


def _causes(farm: Farm, site: SiteTables, rows: list[_Row]) -> Causes:
    laws, own_clock, step, yearly = [row.law for row in rows], None, 1 / YEAR, 1.0
    if laws[0].on_weather:
        own_clock, yearly = _clock(site, laws[0].cause.above_wind_ms, farm.power_curve)
        step = float(own_clock.usage.unit)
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
    return Causes(
        clock=own_clock,
        law=form,
        weight=f32([[law.factor if yearly else 0] for law in laws]),
        class_edges=f32(edges),
        used_so_far=f32_if_any(ages * yearly / step),
        number=i32([[row.number] for row in rows]),
        modes=tuple(row.modes for row in rows),
    )


def _curves(causes: list[Cause]) -> PiecewiseHazard:
    steps = max(len(cause.ages_years or ()) for cause in causes)
    edges, rate = np.full((steps + 1, len(causes), 1), _ENDLESS), np.zeros((steps, len(causes), 1))
    for number, cause in enumerate(causes):
        ages = np.array(cause.ages_years)
        edges[: len(ages), number, 0] = np.minimum(ages * YEAR, _ENDLESS)
        rate[: len(ages), number, 0] = np.array(cause.rates_per_year) / YEAR
    return PiecewiseHazard(f32(edges), f32(np.maximum(rate, 1 / _ENDLESS)))


@functools.lru_cache(maxsize=4)
def _clock(site: SiteTables, above_wind_ms: float | None, curve: PowerCurve) -> tuple[Clock, float]:
    """The usage, and its yearly mean."""
    hourly = hourly_usage(above_wind_ms, curve, site.weather.columns["wind_speed"])
    yearly = float(hourly.mean()) * HOURS_PER_YEAR
    return clock(site.wrapped(hourly if yearly else hourly + 1)), yearly
