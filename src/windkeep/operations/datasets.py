"""Between pandas tables, the xarray objects that the API returns, and JSON."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

_UNITS = {
    "_per_year": "1/year",
    "_years": "year",
    "_hours": "h",
    "_days": "d",
    "_kelvin": "K",
    "_m": "m",
    "_s": "s",
}


def as_dataset(table: pd.DataFrame, dimension: str | None = None) -> xr.Dataset:
    """A variable for each column, over the table's index or else over a plain `dimension`."""
    coords = {}
    if dimension is None:
        dimension = str(table.index.name)
        coords[dimension] = table.index.to_numpy()
    return with_units(xr.Dataset({n: (dimension, table[n].to_numpy()) for n in table}, coords))


def with_units(dataset: xr.Dataset) -> xr.Dataset:
    """Give each variable the units that its name ends in."""
    for name, values in dataset.items():
        for ending, units in _UNITS.items():
            if str(name).endswith(ending):
                values.attrs.setdefault("units", units)
    return dataset


def as_table(node: xr.DataTree | xr.Dataset, dimension: str) -> pd.DataFrame:
    """The variables that have only this `dimension`."""
    dataset = node.to_dataset() if isinstance(node, xr.DataTree) else node
    own = {n: v.to_numpy() for n, v in dataset.items() if v.dims == (dimension,)}
    return pd.DataFrame(own, pd.Index(dataset[dimension].to_numpy(), name=dimension))


def rows(result: xr.DataTree, name: str) -> pd.DataFrame:
    """The child of that `name`, as a table."""
    node = result.children[name].to_dataset()
    return as_table(node, str(next(iter(node.values())).dims[0]))


def as_json(node: xr.DataTree | xr.Dataset, without: Collection[str] = ()) -> dict[str, Any]:
    """Attributes and scalars as they are, and other variables under their labels.

    A child that is a table, with one first dimension throughout, becomes a list of rows.
    """
    dataset = node.to_dataset() if isinstance(node, xr.DataTree) else node
    result = _plain(dataset.attrs) | {
        str(n): _labelled(v) for n, v in dataset.items() if n not in without
    }
    for name, child in node.children.items() if isinstance(node, xr.DataTree) else ():
        if name not in without:
            result[name] = _rows(child.to_dataset())
    return dict(result)


def _rows(dataset: xr.Dataset) -> list[dict[str, Any]]:
    dimension = next(iter(dataset.values())).dims[0]
    columns = (
        {str(dimension): _plain(dataset[dimension].to_numpy())} if dimension in dataset else {}
    )
    for name, values in dataset.items():
        columns[str(name)] = _plain(values.to_numpy())
        if values.ndim == 2:
            labels = [str(label) for label in _plain(values[values.dims[1]].to_numpy())]
            columns[str(name)] = [dict(zip(labels, r, strict=True)) for r in columns[str(name)]]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _labelled(values: xr.DataArray) -> Any:
    def nested(cells: Any, labels: list[list[Any]]) -> Any:
        if not labels:
            return cells
        return {str(k): nested(c, labels[1:]) for k, c in zip(labels[0], cells, strict=True)}

    return nested(_plain(values.to_numpy()), [_plain(values[d].to_numpy()) for d in values.dims])


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype.kind == "M":
            text = np.datetime_as_string(np.asarray(value, "M8[ms]"), unit="s")
            value = np.where(np.isnat(value), np.array(None), text)
        value = value.tolist()
    if isinstance(value, dict):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else None
    return value
