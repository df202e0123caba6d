"""Morris screening: each input's effect, measured at many places in the space of the others."""

from typing import Any

import numpy as np
import xarray as xr
from SALib.analyze import morris as analyser
from SALib.sample import morris as sampler

from windkeep.analysis.studies.designs import (
    NO_EFFECT,
    Method,
    Outputs,
    Problem,
    bootstrap,
    largest_first,
    run_design,
    size_line,
)
from windkeep.analysis.studies.findings import (
    amount,
    bounds,
    in_units,
    in_words,
    listing,
    plain,
    with_interval,
)
from windkeep.analysis.studies.objective import Estimate, Floats
from windkeep.analysis.studies.settings import Sensitivity
from windkeep.analysis.studies.stages import Stages
from windkeep.present.terminal.summary import number, table

DEFAULT_TRAJECTORIES = 32
LEVELS = 4
RESAMPLES = 200
_MEASURES = {
    "mu": "Mean effect of crossing the input's range",
    "mu_star": "Mean size of the effect of crossing the input's range",
    "sigma": "Standard deviation of that effect, from curvature and interactions",
}


def run(settings: Sensitivity, stages: Stages) -> xr.Dataset:
    method = Method(design, DEFAULT_TRAJECTORIES, 1)
    problem, shares, outputs, units, found = run_design(method, settings, stages)
    value, half_width = measures(problem, shares, outputs, stages.seed("bootstrap"))
    for row, (name, text) in enumerate(_MEASURES.items()):
        found.update(with_interval(name, "parameter", value[row], half_width[row], text, units))
    for name in ("mu_star_low", "sigma_low"):
        found[name] = found[name].clip(min=0, keep_attrs=True)
    found["mu_star_noise"] = plain("parameter", value[3], "mu_star of the noise alone", units)
    return found.assign_attrs(finding=_finding(found))


def design(problem: Problem, trajectories: int, seed: int) -> Floats:
    """Paths [point, parameter] that move each input once."""
    return np.asarray(sampler.sample(problem, trajectories, LEVELS, seed=seed))


def measures(problem: Problem, shares: Floats, outputs: Outputs, seed: int) -> Estimate:
    """mu, mu_star, sigma without the sampling noise, and that noise's mu_star [measure, input]."""
    paths = shares.reshape(*outputs.signal.shape, -1)

    def of_blocks(chosen: Any) -> Floats:
        x = paths[chosen].reshape(-1, paths.shape[-1])
        signal, noise = (
            analyser.analyze(problem, x, y[chosen].ravel(), 2, num_levels=LEVELS, seed=seed)
            for y in outputs
        )
        sigma = np.sqrt(np.maximum(signal["sigma"] ** 2 - noise["sigma"] ** 2, 0))
        return np.array([signal["mu"], signal["mu_star"], sigma, noise["mu_star"]])

    return bootstrap(of_blocks, len(paths), RESAMPLES, seed)


def _stands_out(one: xr.Dataset) -> bool:
    return bool(one["mu_star_low"] > one["mu_star_noise"])


def _finding(found: xr.Dataset) -> str:
    objective, units = in_words(found), found["mu"].attrs["units"]
    drivers = list(filter(_stands_out, largest_first(found, "mu_star")))
    if not drivers:
        return NO_EFFECT.format(objective)
    named = [f"{one['parameter'].item()} ({amount(one['mu_star'], units)})" for one in drivers[:3]]
    return f"Across their ranges, the inputs that move {objective} most are {listing(named)}."


def details(found: xr.Dataset) -> list[str]:
    like = float(found["mu_star"].max())
    rows = [["input", "range", "mu*", "95% interval", "mu", "sigma", "95% interval", ""]]
    for one in largest_first(found, "mu_star"):
        mu_star, mu, sigma = (number(float(one[n]), like) for n in ("mu_star", "mu", "sigma"))
        note = "" if _stands_out(one) else "within noise" if one["mu_star"] else "no effect"
        rows.append([one["parameter"].item(), one["range"].item()])
        rows[-1] += [mu_star, bounds(one, "mu_star", like), mu, sigma, bounds(one, "sigma", like)]
        rows[-1].append(note)
    return [
        f"Morris effects{in_units(found['mu'].attrs['units'])}, from {size_line(found)}:",
        *table(rows, left=2),
        "",
        "sigma shows curvature or interaction; the sampling noise is subtracted from it.",
    ]
