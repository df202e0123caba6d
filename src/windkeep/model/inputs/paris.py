"""Paris-law inputs, and the calibration of the coefficients to failure rates."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import special

from windkeep.model.inputs.arrays import f32, per_turbine, quantiles
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.modes import Mode, modes_of
from windkeep.model.quantiles import quantile, table
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep_kernels.failures.paris import Paris


class Law(NamedTuple):
    """A mode's Paris law, with the shared defaults filled in."""

    coefficient: Distribution
    stress_factor: Distribution
    initial_damage: Distribution
    exponent: float
    geometry_factor: float


def paris_process(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> Paris:
    laws = [_law(scenario, mode) for mode in modes]
    exponent = laws[0].exponent
    load, yearly_load = site.load(exponent)
    factors = calibration(scenario, site)
    typical, stress, gaps = zip(*map(_stress_and_gap, laws), strict=True)
    material = []
    for mode, law, own in zip(modes, laws, typical, strict=True):
        steps = own / (factors[mode.label] * float(load.usage.unit)) if yearly_load else np.inf
        material.append(np.clip(steps / table(law.coefficient), 1e-9, 1e18))
    farm, components = scenario.farm, [mode.component for mode in modes]
    endurance = None if farm.load_factors is None else np.array(farm.load_factors) ** -exponent
    ages = per_turbine([own.initial_age_years for own in components], farm.turbines)
    damage = per_turbine([own.initial_damage or 0 for own in components], farm.turbines)
    gap_now = np.where(damage > 0, _gap(exponent, np.maximum(damage, 1e-12)), -1)
    # Where the damage is known, the past load says no more.
    load_so_far = np.where(damage > 0, 0, ages) * yearly_load / float(load.usage.unit)
    return Paris(
        load=load,
        exponent=f32(exponent),
        material=quantiles(material),
        stress=quantiles(stress),
        initial_gap=quantiles(gaps),
        endurance=None if endurance is None else f32(np.clip(endurance, 1e-9, 1e9)),
        load_so_far=f32(load_so_far) if ages.any() else None,
        gap_now=f32(np.minimum(gap_now, 1e10)) if damage.any() else None,
        observed=any(strategy.looks for strategy in scenario.strategies.values()),
    )


def calibration(scenario: Scenario, site: SiteTables) -> dict[str, float]:
    """The factor on each Paris mode's coefficient.

    A mode's rate is the record's mean yearly load over its mean load to failure. Modes with a
    target of their own meet it; the others share the one factor that meets the total.
    """
    factors, shared, total = {}, {}, scenario.paris.total_rate_per_year
    for mode in modes_of(scenario):
        if mode.component.paris is None:
            continue
        factors[mode.label], target = 1.0, mode.component.paris.rate_per_year
        law = _law(scenario, mode)
        yearly_load = site.load(law.exponent)[1]
        if (target or total) and yearly_load:
            rate = yearly_load / mean_load_to_failure(law)
            if target:
                factors[mode.label] = target / rate
            else:
                shared[mode.label] = rate
    if total and shared:
        factors |= dict.fromkeys(shared, total / sum(shared.values()))
    return factors


@functools.lru_cache(maxsize=1024)
def mean_load_to_failure(law: Law) -> float:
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
            * (weights @ _per_stress(law, positive(law.stress_factor)))
            * (weights @ _gap(law.exponent, positive(law.initial_damage)))
        )


@functools.lru_cache(maxsize=256)
def _stress_and_gap(law: Law) -> tuple[float, Floats, Floats]:
    """The median of the stress's factor on life, that factor over its median, and the first gap.

    The median goes with the material's factor, so that neither leaves the range of float32.
    """
    per_stress = _per_stress(law, table(law.stress_factor))
    typical = per_stress[len(per_stress) // 2]
    gap = np.minimum(_gap(law.exponent, table(law.initial_damage)), 1e10)
    return typical, np.clip(per_stress / typical, 1e-9, 1e9), gap


def _law(scenario: Scenario, mode: Mode) -> Law:
    own, shared = mode.component.paris, scenario.paris
    assert own is not None
    return Law(
        own.coefficient,
        own.stress_factor,
        own.initial_damage or shared.initial_damage,
        own.exponent or shared.exponent,
        own.geometry_factor or shared.geometry_factor,
    )


def _per_stress(law: Law, stress_factor: Floats) -> Floats:
    return (law.geometry_factor * math.sqrt(math.pi) * stress_factor) ** -law.exponent


def _gap(exponent: float, damage: Floats) -> Floats:
    """k times the load from `damage` to failure."""
    log_damage, a = np.log(np.minimum(damage, 1)), 1 - exponent / 2
    gap: Floats = -np.expm1(a * log_damage) / a if a else -log_damage
    return gap
