"""The variables in which a study stores its findings."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

# What `model.cautions.backlog` gives, under the names that a study stores it by.
BACKLOG = {"backlog_grows": "grows", "open_at_midlife": "midlife", "open_at_end": "open"}
_ESTIMATES = ("objective", "difference", "availability", "saving")
# A parameter is a coordinate, so it cannot share its name with anything else in the store.
RESERVED_NAMES = frozenset(
    [
        *("candidate", "parameter", "point", "seed", "group_lifetimes", "provenance", "stages"),
        *("weather", "best", "confirmed", "feasible", "tied", "optimum", "at_edge", "resolution"),
        *("candidate_lifetimes", "min_availability", *BACKLOG),
        *(a + b + c for a in ("", "check_") for b in _ESTIMATES for c in ("", "_low", "_high")),
    ]
)

Dims = str | tuple[str, ...]


def plain(dims: Dims, values: Any, long_name: str, units: str | None = None) -> xr.Variable:
    attrs = {"long_name": long_name} | ({} if units is None else {"units": units})
    return xr.Variable(dims, np.asarray(values), attrs)


def with_interval(
    name: str, dims: Dims, value: ArrayLike, half_width: ArrayLike, long_name: str, units: str
) -> dict[str, xr.Variable]:
    """The variables `name`, `name_low` and `name_high`."""
    return {
        name: plain(dims, value, long_name, units),
        f"{name}_low": plain(dims, np.subtract(value, half_width), f"{long_name}: low", units),
        f"{name}_high": plain(dims, np.add(value, half_width), f"{long_name}: high", units),
    }


def backlog_variables(dims: Dims, backlog: xr.Dataset) -> dict[str, xr.Variable]:
    long_names = ("The backlog grows", "Mean jobs open at mid-life", "Mean jobs open at the end")
    return {
        name: plain(dims, backlog[own].values, long_name)
        for (name, own), long_name in zip(BACKLOG.items(), long_names, strict=True)
    }
