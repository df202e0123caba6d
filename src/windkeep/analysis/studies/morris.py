"""Morris screening: each input's effect, measured at many places in the space of the others."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from SALib.sample import morris as sampler

from windkeep.analysis.studies.designs import Design, Outputs, Problem, bootstrap, run_design
from windkeep.analysis.studies.objective import Floats, Interval
from windkeep.analysis.studies.parameter import Parameter
from windkeep.analysis.studies.settings import Sensitivity
from windkeep.analysis.studies.stages import Stages
from windkeep.analysis.studies.variables import plain, with_interval

DEFAULT_TRAJECTORIES = 32
LEVELS = 4
RESAMPLES = 200
_MEASURES = {
    "mu": "Mean effect of crossing the input's range",
    "mu_star": "Mean size of the effect of crossing the input's range",
    "sigma": "Standard deviation of that effect, from curvature and interactions",
}


def run(settings: Sensitivity, stages: Stages) -> xr.Dataset:
    method = Design(design, DEFAULT_TRAJECTORIES, 1, _over_all_choices)
    parameters, shares, outputs, units, found = run_design(method, settings, stages)
    value, half_width = measures(steps(parameters, shares), outputs, stages.seed("bootstrap"))
    for row, (name, text) in enumerate(_MEASURES.items()):
        found.update(with_interval(name, "parameter", value[row], half_width[row], text, units))
    for name in ("mu_star_low", "sigma_low"):
        found[name] = found[name].clip(min=0, keep_attrs=True)
    found["mu_star_noise"] = plain("parameter", value[3], "mu_star of the noise alone", units)
    return found


def design(problem: Problem, trajectories: int, seed: int) -> Floats:
    """Paths [point, parameter] that move each input once."""
    return np.asarray(sampler.sample(problem, trajectories, LEVELS, seed=seed))


def _over_all_choices(parameters: Sequence[Parameter], shares: Floats, seed: int) -> Floats:
    """Each path moves between its own two of an input's named choices.

    The four levels would compare the same two pairs on every path, and never try a fifth choice.
    """
    random = np.random.default_rng(seed)
    paths = shares.reshape(-1, len(parameters) + 1, len(parameters)).copy()
    for axis, parameter in enumerate(parameters):
        if not parameter.is_numeric and parameter.count > 2:
            for path in paths[..., axis]:
                pair = (random.choice(parameter.count, 2, replace=False) + 0.5) / parameter.count
                path[:] = np.where(path == path[0], *pair)
    return paths.reshape(shares.shape)


def steps(parameters: Sequence[Parameter], shares: Floats) -> Floats:
    """How far each move goes [path, move, parameter], as a part of that input's range.

    A list, a step or a whole number moves an input by more or less than the design asks for.
    """
    count = len(parameters)
    places = [[p.place(p.at(x)) for p, x in zip(parameters, row, strict=True)] for row in shares]
    moves = np.diff(np.reshape(places, (-1, count + 1, count)), axis=1)
    # Named choices have no distance between them: any change crosses the whole range.
    return np.where([p.is_numeric for p in parameters], moves, np.sign(moves))


def measures(moves: Floats, outputs: Outputs, seed: int) -> Interval:
    """mu, mu_star, sigma without the sampling noise, and that noise's mu_star [measure, input]."""
    length = moves.sum(axis=1)  # [path, input]; zero where rounding left the input as it was
    signal, noise = (
        np.einsum("pm,pmi->pi", np.diff(y, axis=1), moves != 0) / np.where(length, length, np.inf)
        for y in outputs
    )

    def of_paths(chosen: Any) -> Floats:
        moved = length[chosen] != 0
        count = np.maximum(moved.sum(axis=0), 1)

        def variance(effects: Floats) -> Any:
            deviations = moved * (effects - effects.sum(axis=0, keepdims=True) / count[None])
            return np.sum(deviations**2, axis=0) / np.maximum(count - 1, 1)

        own, other = signal[chosen], noise[chosen]
        mu, mu_star, mu_star_noise = (x.sum(axis=0) / count for x in (own, abs(own), abs(other)))
        sigma = np.sqrt(np.maximum(variance(own) - variance(other), 0))
        return np.array([mu, mu_star, sigma, mu_star_noise])

    return bootstrap(of_paths, len(moves), RESAMPLES, seed)
