"""Findings as labelled arrays, and as text."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from windkeep.present.terminal.summary import number

_ESTIMATES = ("objective", "difference", "availability", "saving")
# A parameter is a coordinate, so it cannot share its name with anything else in the store.
RESERVED_NAMES = frozenset(
    [
        *("candidate", "parameter", "point", "seed", "group_lifetimes", "provenance", "stages"),
        *("weather", "best", "confirmed", "feasible", "tied", "optimum", "at_edge", "resolution"),
        *("candidate_lifetimes", "min_availability"),
        *(a + b + c for a in ("", "check_") for b in _ESTIMATES for c in ("", "_low", "_high")),
    ]
)

_SCALES = ((1e9, "billion"), (1e6, "million"))
_WORDS = {
    "cost_total": "total cost",
    "cost_lost_production": "cost of lost production",
    "availability_time": "time-based availability",
    "availability_energy": "energy-based availability",
    "downtime_hours": "downtime",
    "energy_mwh": "energy",
    "levelised_cost_per_kwh": "levelised cost",
}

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


def amount(value: ArrayLike, units: str, like: float | None = None) -> str:
    """For a sentence: four significant digits, such as "42.95 million EUR"."""
    x = float(np.asarray(value))
    size = abs(x if like is None else like)
    scale, word = next((s for s in _SCALES if size >= s[0]), (1, ""))
    return " ".join(filter(None, [number(x / scale, size / scale), word, (units != "1") * units]))


def in_words(found: xr.Dataset) -> str:
    """The objective, for a sentence."""
    statistic, variable = found.attrs["objective"].split()
    statistic = statistic if statistic == "mean" else statistic.upper().replace("CVAR", "CVaR")
    return f"{statistic} {_WORDS.get(variable, variable.replace('_', ' '))}"


def bounds(found: xr.Dataset, name: str, like: float | None = None) -> str:
    """The interval of the one value that `name` has in `found`."""
    low, high = float(found[f"{name}_low"]), float(found[f"{name}_high"])
    like = max(abs(low), abs(high)) if like is None else like
    return f"{number(low, like)} to {number(high, like)}" if np.isfinite(low) else "-"


def in_units(units: str) -> str:
    return "" if units == "1" else f", in {units}"


def listing(items: Sequence[str], most: int = 6, separator: str = ", ") -> str:
    """Such as "a, b and c", or "a, b and 7 more"."""
    shown = list(items) if len(items) <= most else [*items[:most], f"{len(items) - most} more"]
    return " and ".join(filter(None, [separator.join(shown[:-1]), shown[-1]]))
