"""A result, a sweep or a study's findings as one flat table."""

import warnings

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.analysis.derived import config_of, point_dims, subtotals
from windkeep.analysis.statistics import count_missing, describe
from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.store.schema import FINISHED_BY, GROUP_LIFETIMES, LIFETIME

_STUDY_DIMS = {
    "optimise": {"candidate"},
    "forecast_value": {"strategy", "experiment"},
    "strategy_choice": {"true_rate", "strategy"},
}


def summary_table(result: xr.Dataset) -> pd.DataFrame:
    """The statistics of `summarise`, with a row for each point, variable and label.

    The columns are the swept keys; `variable`, `label` and `units`; and `mean`, `low`, `high`,
    `std`, `count`, `p10`, `p50` and `p90`. `label` is empty for a total. Subtotals by subassembly
    and severity are included. A study gives a row for each candidate, input or experiment.
    """
    if "method" in result.attrs:
        return _findings(result)
    if FINISHED_BY not in result or LIFETIME not in result[FINISHED_BY].dims:
        raise InputError(f"this result has no lifetimes of {FINISHED_BY}, and no study's findings")
    if missing := count_missing(result):
        text = f"{missing:,} of {result[FINISHED_BY].size:,} lifetimes are unfinished and left out"
        warnings.warn(text, WindkeepWarning, stacklevel=2)
    dims = point_dims(result)
    others = (str(name) for name in result[FINISHED_BY].coords if name not in dims)
    keys = [*dims, *(name for name in others if name not in (LIFETIME, GROUP_LIFETIMES))]
    variables = {**result, **subtotals(result, config_of(result))}
    sampled = [values.rename(name) for name, values in variables.items() if LIFETIME in values.dims]
    table = pd.concat([_rows(describe(values), dims, keys) for values in sampled])
    # A label that only other points of a sweep have is no row of this one.
    table = table[(table["count"] > 0) | (table["variable"] == FINISHED_BY)]
    return table.sort_index(kind="stable").reset_index(drop=True).astype({"count": int})


def _rows(statistics: xr.DataArray, dims: list[str], keys: list[str]) -> pd.DataFrame:
    """Indexed by the number of the point."""
    statistics = statistics.transpose(*dims, ..., "statistic")
    like = statistics.isel(statistic=0, drop=True)

    def column(name: str) -> np.ndarray:
        return statistics[name].broadcast_like(like).transpose(*like.dims).values.ravel()

    parts = [map(str, column(str(dim))) for dim in like.dims[len(dims) :]]
    known = {key: column(key) for key in keys} | {
        "variable": statistics.name,
        "label": [".".join(own) for own in zip(*parts, strict=True)] if parts else "",
        "units": statistics.attrs.get("units", ""),
    }
    numbers = statistics.values.reshape(like.size, -1).T
    figures = dict(zip(statistics["statistic"].values.tolist(), numbers, strict=True))
    points = int(np.prod(like.shape[: len(dims)]))
    return pd.DataFrame(known | figures, np.repeat(np.arange(points), like.size // points))


def _findings(found: xr.Dataset) -> pd.DataFrame:
    dims = _STUDY_DIMS.get(found.attrs["method"], {"parameter", "end"} & set(map(str, found.dims)))
    names = [name for name, values in found.items() if values.dims and set(values.dims) <= dims]
    rows = found[names].drop_vars(GROUP_LIFETIMES, errors="ignore")
    table = rows.to_dataframe().reset_index()
    return table[[*(name for name in table if name in rows.coords), *sorted(map(str, names))]]
