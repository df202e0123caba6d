"""Inputs for Markov modes and their copula."""

import functools

import numpy as np
from jax import Array
from scipy import special

from windkeep.model.inputs.arrays import f32, f32_if_any, flags, quantiles
from windkeep.model.inputs.site import Floats
from windkeep.model.modes import Mode
from windkeep.model.processes import markov as chains
from windkeep.scenario import Scenario
from windkeep.scenario.markov import Copula
from windkeep_kernels.clocks import YEAR
from windkeep_kernels.draws import Quantiles, quantile_levels
from windkeep_kernels.failures import copulas
from windkeep_kernels.failures.markov import MarkovChains

_STUDENT_CELLS = 8192
_WEAKEST = 1e-4  # a θ nearer zero is independence in all but rounding errors


def markov_tables(scenario: Scenario, modes: list[Mode]) -> MarkovChains:
    component, farm = modes[0].component, scenario.farm
    markov = component.markov
    assert markov is not None
    rates = chains.jump_rates(markov).swapaxes(0, 1)
    rates[..., -1] += 1e-12  # a stage with no way out lasts longer than any life
    initial_edges = None
    if component.initial_damage is not None or np.any(component.initial_age_years):
        initial_edges = _edges(chains.initial_stages(component, farm))
    return MarkovChains(
        mean_ticks=f32(YEAR / rates.sum(axis=2, keepdims=True)),
        jump_edges=_edges(rates[:, :, None]),
        initial_edges=initial_edges,
        detection_edges=_edges(chains.detection(markov)[:, None]),
        repair_edges=_edges(chains.repair_outcome(markov)[:, None]),
        misreading_sticks=flags(markov.misreading_changes_stage),
        weight=f32(np.array(markov.weights)[:, None]),
        load_factor=f32_if_any(farm.load_factors),
        copula=copula(markov.copula),
        by_clock=markov.by_clock,
    )


def copula(stated: Copula) -> copulas.CopulaSampler:
    theta = stated.theta or 0
    off_zero = f32(np.copysign(max(abs(theta), _WEAKEST), theta))
    match stated.family:
        case "independence":
            return copulas.Independence()
        case "clayton":
            return copulas.Clayton(off_zero)
        case "gumbel":
            return copulas.Gumbel(f32(theta))
        case "frank":
            return copulas.Frank(off_zero)
        case "ali_mikhail_haq":
            return copulas.AliMikhailHaq(f32(theta))
        case "gaussian":
            return copulas.Gaussian(f32(theta))
        case "student_t":
            return copulas.StudentT(f32(theta), *_student_tables(stated.degrees_of_freedom))


@functools.lru_cache(maxsize=8)
def _student_tables(freedom: float) -> tuple[Quantiles, Array]:
    spread = np.sqrt(freedom / (2 * special.gammaincinv(freedom / 2, quantile_levels())))
    t = np.sinh(np.linspace(-1, 1, _STUDENT_CELLS + 1) * copulas.STUDENT_REACH)
    return quantiles([spread]), f32(-np.log(np.maximum(special.stdtr(freedom, -t), 1e-30)))


def _edges(weights: Floats) -> Array:
    """The running shares of the last axis, moved to the front. The last edge, 1, is left out
    unless it is the only one."""
    shares = weights.cumsum(axis=-1) / weights.sum(axis=-1, keepdims=True)
    return f32(np.moveaxis(shares, -1, 0)[: max(weights.shape[-1] - 1, 1)])
