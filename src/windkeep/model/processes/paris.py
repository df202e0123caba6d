"""Cracks that grow with the waves by the Paris law, and their calibration to failure rates."""

import functools
import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from windkeep.model.processes.base import FailureProcess, Floats, Mode, Rate, mean_load
from windkeep.model.quantiles import quantile, table
from windkeep.scenario import Scenario
from windkeep.scenario.components import Component, ParisLaw
from windkeep.scenario.distribution import Distribution
from windkeep.weather.record import HOURS_PER_YEAR, Weather

if TYPE_CHECKING:
    from windkeep.model.inputs.site import SiteTables
    from windkeep_kernels.failures import paris as kernel


class ParisProcess(FailureProcess):
    key, schema = "paris", ParisLaw

    def modes(self, scenario: Scenario, whole: Mode) -> list[Mode]:
        """Components of one exponent feel one load, and share its table."""
        process = self.key, crack_growth(scenario, whole.component).exponent
        return [whole._replace(process=process, planned=whole.planned_work(whole.remedy))]

    def rates(self, scenario: Scenario, weather: Weather, modes: list[Mode]) -> list[Rate]:
        """It fails on each day in proportion to that day's load."""
        load = functools.cache(functools.partial(hourly_load, weather))

        def yearly_load(exponent: float) -> float:
            return float(load(exponent).mean()) * HOURS_PER_YEAR

        law = crack_growth(scenario, modes[0].component)
        rate = yearly_load(law.exponent) / mean_load_to_failure(law)
        rate *= calibration(scenario, yearly_load)[modes[0].name]
        daily = load(law.exponent).reshape(-1, 24).sum(axis=1)
        return [Rate(rate * mean_load(scenario, law.exponent), daily / (daily.mean() or 1))]

    def rough_rates(self, scenario: Scenario, component: Component) -> Iterable[float]:
        """Nothing, if it is part of `paris.total_rate_per_year`; one, if it is not calibrated."""
        assert component.paris is not None
        return [component.paris.rate_per_year or (0 if scenario.paris.total_rate_per_year else 1)]

    def tables(self, scenario: Scenario, site: "SiteTables", modes: list[Mode]) -> "kernel.Paris":
        from windkeep.model.inputs.processes.paris import paris_tables

        return paris_tables(scenario, site, modes)


class CrackGrowth(NamedTuple):
    """A mode's Paris law, with the shared defaults filled in."""

    coefficient: Distribution
    stress_factor: Distribution
    initial_damage: Distribution
    exponent: float
    geometry_factor: float


def crack_growth(scenario: Scenario, component: Component) -> CrackGrowth:
    own, shared = component.paris, scenario.paris
    assert own is not None
    return CrackGrowth(
        own.coefficient,
        own.stress_factor,
        own.initial_damage or shared.initial_damage,
        own.exponent or shared.exponent,
        own.geometry_factor or shared.geometry_factor,
    )


def hourly_load(weather: Weather, exponent: float) -> Floats:
    """3600·Hs^m/Tz [hour]"""
    wave_m = weather.columns["wave_height"]
    # Without a period, assume a steepness of 1/20.
    period_s = weather.columns.get("wave_period", 3.58 * np.sqrt(wave_m))
    load: Floats = 3600 * wave_m**exponent / np.where(period_s > 0, period_s, np.inf)
    return load


def calibration(scenario: Scenario, yearly_load: Callable[[float], float]) -> dict[str, float]:
    """The factor on each Paris component's coefficient, given the record's load by exponent.

    A component's rate is the mean yearly load over its mean load to failure. Those with a target
    of their own meet it; the others share the one factor that meets the total.
    """
    own = {name: x.paris for name, x in scenario.components.items() if x.paris}
    laws = {name: crack_growth(scenario, scenario.components[name]) for name in own}
    factors, shared, total = dict.fromkeys(own, 1.0), {}, scenario.paris.total_rate_per_year
    for name in sorted(laws, key=lambda name: laws[name].exponent):
        target, load = own[name].rate_per_year, yearly_load(laws[name].exponent)
        if (target or total) and load:
            rate = load / mean_load_to_failure(laws[name])
            if target:
                factors[name] = target / rate
            else:
                shared[name] = rate
    if total and shared:
        factors |= dict.fromkeys(shared, total / sum(shared.values()))
    return factors


@functools.lru_cache(maxsize=1024)
def mean_load_to_failure(law: CrackGrowth) -> float:
    """The expectation over C, xs and D₀, which are independent; not the value at their means."""
    # Integrating over a normal score reaches far into the tails, where 1/C and the gap are large.
    score = np.linspace(-36, 8, 881)
    levels, weights = special.ndtr(score), np.exp(-(score**2) / 2)
    weights /= weights.sum()

    def positive(d: Distribution) -> Floats:
        return np.maximum(
            quantile(d, levels), 1e-300 if d.distribution != "normal" else table(d)[0]
        )

    with np.errstate(over="ignore"):
        return float(
            (weights @ (1 / positive(law.coefficient)))
            * (weights @ life_per_stress(law, positive(law.stress_factor)))
            * (weights @ gap_to_failure(law.exponent, positive(law.initial_damage)))
        )


def life_per_stress(law: CrackGrowth, stress_factor: Floats) -> Floats:
    return (law.geometry_factor * math.sqrt(math.pi) * stress_factor) ** -law.exponent


def gap_to_failure(exponent: float, damage: Floats) -> Floats:
    """k times the load from `damage` to failure."""
    log_damage, a = np.log(np.minimum(damage, 1)), 1 - exponent / 2
    gap: Floats = -np.expm1(a * log_damage) / a if a else -log_damage
    return gap
