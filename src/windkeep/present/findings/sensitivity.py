"""Which inputs drive a result, by Sobol indices, Morris effects or a tornado."""

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windkeep.present.estimates import largest_first
from windkeep.present.findings.objective import in_words, measure
from windkeep.present.keys import term
from windkeep.present.labels import capital
from windkeep.present.numbers import amount, counted, listed

_RANKED_BY = {"sobol": "total_order", "morris": "mu_star", "tornado": "swing"}
_SMALLEST_INTERACTION = 0.005  # of the variance


def ranked(found: xr.Dataset) -> xr.Dataset:
    """With the input that matters most first."""
    return found.isel(parameter=largest_first(found[_RANKED_BY[found.attrs["method"]]]))


def input_names(found: xr.Dataset) -> list[str]:
    return [term(name).name for name in found["parameter"].values.tolist()]


def stands_out(found: xr.Dataset) -> NDArray[np.bool_]:
    """Whether each input's effect can be told from sampling noise."""
    if found.attrs["method"] == "sobol":
        return (found["total_order_low"] > 0).values
    if found.attrs["method"] == "morris":
        return (found["mu_star_low"] > found["mu_star_noise"]).values
    return (found["change_low"] * found["change_high"] > 0).any("end").values


def interacts(found: xr.Dataset) -> NDArray[np.bool_]:
    return ((found["interaction_low"] > 0) & (found["interaction"] >= _SMALLEST_INTERACTION)).values


def finding(found: xr.Dataset) -> str:
    found, method, objective = ranked(found), found.attrs["method"], in_words(found)
    sizes = found[_RANKED_BY[method]].values
    if method == "sobol":
        opening = f"The uncertainty in {objective} comes most from"
        effects = [f"{size:.0%}" for size in sizes]
    else:
        verb, variable = (
            ("is moved most by", "mu") if method == "morris" else ("swings most with", "change")
        )
        opening, units = f"{capital(objective)} {verb}", measure(found, variable, "", True).units
        effects = [amount(size, units) for size in sizes]
    names = input_names(found)
    drivers = [f"{names[at]} ({effects[at]})" for at in np.flatnonzero(stands_out(found))]
    if not drivers:
        return f"No input's effect on {objective} stands out from sampling noise."
    return f"{opening} {listed(drivers[:3])}."


def design_size(found: xr.Dataset) -> str:
    points, lifetimes = found.attrs["points"], found.attrs["point_lifetimes"]
    return f"{counted(points, 'scenario')} of {counted(lifetimes, 'lifetime')} each"
