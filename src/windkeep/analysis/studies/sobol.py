"""Sobol indices: each input's share of the variance that all of them cause together."""

import warnings
from typing import Any

import numpy as np
import xarray as xr
from SALib.analyze import sobol as estimators
from SALib.sample import sobol as sampler

from windkeep.analysis.studies.designs import (
    Design,
    Outputs,
    Problem,
    bootstrap,
    run_design,
)
from windkeep.analysis.studies.objective import Floats, Interval
from windkeep.analysis.studies.settings import Sensitivity
from windkeep.analysis.studies.stages import Stages
from windkeep.analysis.studies.variables import (
    plain,
    with_interval,
)

DEFAULT_SAMPLES = 128
RESAMPLES = 500
NOISY = 0.25  # of the variance; the indices stay unbiased above it, but grow wide
_INDICES = {
    "first_order": "Share of the variance due to this input alone",
    "total_order": "Share of the variance that involves this input",
    "interaction": "Share of the variance due to this input's interactions",
}


def run(settings: Sensitivity, stages: Stages) -> xr.Dataset:
    *_, outputs, units, found = run_design(Design(design, DEFAULT_SAMPLES, 2), settings, stages)
    value, half_width = indices(outputs, stages.seed("bootstrap"))
    for row, (name, long_name) in enumerate(_INDICES.items()):
        found.update(with_interval(name, "parameter", value[row], half_width[row], long_name, "1"))
    raw, noise = (_variance(x) for x in outputs)
    share = min(1, noise / raw) if raw else 0.0
    found["output_mean"] = plain((), outputs.signal.mean(), "Mean over the inputs", units)
    found["output_std"] = plain((), np.sqrt(raw * (1 - share)), "Spread due to the inputs", units)
    found["noise_share"] = plain((), float(share), "Sampling noise, of all the variance", "1")
    if share > NOISY:
        stages.cautions.append(
            f"sampling noise is {share:.0%} of the variance between points; it is subtracted, "
            "but widens the intervals: raise `lifetimes`"
        )
    return found


def design(problem: Problem, blocks: int, seed: int) -> Floats:
    """Saltelli's blocks [point, parameter]: A; A with each input from B; the reverse; B."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # any count is unbiased
        return np.asarray(sampler.sample(problem, blocks, calc_second_order=True, seed=seed))


def indices(outputs: Outputs, seed: int) -> Interval:
    """First-order, total and interaction indices [index, parameter], free of sampling noise."""
    scale = outputs.signal.std() or 1.0  # SALib takes a variance below 2e-16 for none
    signal, noise = (outputs.signal - outputs.signal.mean()) / scale, outputs.noise / scale

    def of_blocks(chosen: Any) -> Floats:
        variance = _variance(signal[chosen]) - _variance(noise[chosen])
        parts = _partial_variances(signal[chosen]) - _partial_variances(noise[chosen])
        # Where noise swamps the inputs, a resample must widen the interval and not break it.
        first, total = parts / max(variance, 1e-3 * _variance(signal) or 1.0)
        return np.array([first, total, total - first])

    return bootstrap(of_blocks, len(signal), RESAMPLES, seed)


def _variance(y: Floats) -> float:
    return float(np.var(y[:, [0, -1]]))


def _partial_variances(y: Floats) -> Floats:
    """The numerators of the first-order and total indices [index, parameter].

    Each block has an input's effect twice, at two settings of the other inputs. The square of an
    effect gives the total index (Jansen), and the product of the two gives the first-order one.
    The two indices then differ by a square that is exactly zero without interaction, where the
    usual first-order estimator would leave a large error in their difference.
    """
    a_with_b, b_with_a = np.split(y[:, 1:-1], 2, axis=1)
    a, b = (np.broadcast_to(y[:, [end]], a_with_b.shape) for end in (0, -1))
    first = np.mean((a - a_with_b) * (b_with_a - b), axis=0) / 2
    variance = _variance(y)
    if variance < 1e-15:
        return np.zeros((2, len(first)))
    total = estimators.total_order(a, a_with_b, b) + estimators.total_order(b, b_with_a, a)
    return np.array([first, variance * total / 2])
