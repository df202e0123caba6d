"""Inputs for Paris-law modes."""

import functools

import numpy as np

from windkeep.model.inputs.arrays import f32, often_alike, per_turbine, quantiles
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.modes import Mode
from windkeep.model.processes.paris import (
    CrackGrowth,
    calibration,
    crack_growth,
    gap_to_failure,
    life_per_stress,
)
from windkeep.model.quantiles import table
from windkeep.scenario import Scenario
from windkeep_kernels.draws import Quantiles
from windkeep_kernels.failures.paris import Paris


def paris_tables(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> Paris:
    laws = [crack_growth(scenario, mode.component) for mode in modes]
    exponent = laws[0].exponent
    load, yearly_load = site.load(exponent)
    factors = calibration(scenario, lambda exponent: site.load(exponent)[1])
    typical, stress, gaps = _stresses_and_gaps(tuple(laws))
    material = []
    for mode, law, own in zip(modes, laws, typical, strict=True):
        steps = own / (factors[mode.label] * float(load.usage.unit)) if yearly_load else np.inf
        material.append(np.clip(steps / table(law.coefficient), 1e-9, 1e18))
    farm, components = scenario.farm, [mode.component for mode in modes]
    endurance = None if farm.load_factors is None else np.array(farm.load_factors) ** -exponent
    ages = per_turbine([own.initial_age_years for own in components], farm.turbines)
    damage = per_turbine([own.initial_damage or 0 for own in components], farm.turbines)
    gap_now = np.where(damage > 0, gap_to_failure(exponent, np.maximum(damage, 1e-12)), -1)
    # Where the damage is known, the past load says no more.
    load_so_far = np.where(damage > 0, 0, ages) * yearly_load / float(load.usage.unit)
    return Paris(
        load=load,
        exponent=f32(exponent),
        material=quantiles(material),
        stress=stress,
        initial_gap=gaps,
        endurance=None if endurance is None else f32(np.clip(endurance, 1e-9, 1e9)),
        load_so_far=f32(load_so_far) if ages.any() else None,
        gap_now=f32(np.minimum(gap_now, 1e10)) if damage.any() else None,
        observed=any(strategy.inspects for strategy in scenario.strategies.values()),
    )


@functools.lru_cache(maxsize=8)  # which no rate, price or repair changes
def _stresses_and_gaps(laws: tuple[CrackGrowth, ...]) -> tuple[list[float], Quantiles, Quantiles]:
    typical, stress, gaps = zip(*map(_stress_and_gap, laws), strict=True)
    return list(typical), often_alike(stress), often_alike(gaps)


@functools.lru_cache(maxsize=256)
def _stress_and_gap(law: CrackGrowth) -> tuple[float, Floats, Floats]:
    """The median of the stress's factor on life, that factor over its median, and the first gap.

    The median goes with the material's factor, so that neither leaves the range of float32.
    """
    per_stress = life_per_stress(law, table(law.stress_factor))
    typical = per_stress[len(per_stress) // 2]
    gap = np.minimum(gap_to_failure(law.exponent, table(law.initial_damage)), 1e10)
    return typical, np.clip(per_stress / typical, 1e-9, 1e9), gap
