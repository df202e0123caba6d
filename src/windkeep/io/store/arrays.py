"""Labelled arrays, written so that xarray reads them back."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import ZstdCodec


def create(
    group: zarr.Group,
    name: str,
    dims: Sequence[str],
    shape: Sequence[int],
    chunks: Sequence[int],
    dtype: Any,
    attrs: Mapping[str, Any] | None = None,
) -> zarr.Array[Any]:
    """An empty array, in place of any of that name. Floats read NaN until they are written."""
    kind = np.dtype(dtype).kind
    return group.create_array(
        name,
        shape=tuple(shape),
        chunks=tuple(max(1, length) for length in chunks),
        dtype=str if kind in "OUT" else dtype,
        fill_value=np.nan if kind == "f" else None,
        compressors=ZstdCodec(level=1, checksum=True),
        dimension_names=tuple(dims),
        attributes=dict(attrs or {}),
        overwrite=True,
    )


def put(group: zarr.Group, name: str, variable: xr.Variable, coords: Sequence[str] = ()) -> None:
    """Write a small variable whole. `coords` names its coordinates that are not dimensions."""
    values = variable.values
    if values.dtype.kind in "OUT":
        values = values.astype(str).astype(object)
    attrs = as_json(variable.attrs) | ({"coordinates": " ".join(coords)} if coords else {})
    dims = list(map(str, variable.dims))
    create(group, name, dims, values.shape, values.shape, values.dtype, attrs)[...] = values


def as_json(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    return dict(json.loads(json.dumps(dict(attrs), default=lambda value: value.tolist())))


def member(group: zarr.Group, path: str) -> zarr.Array[Any]:
    array = group[path]
    assert isinstance(array, zarr.Array), path
    return array


def texts(group: zarr.Group, path: str, span: slice = slice(None)) -> list[str]:
    return [str(text) for text in np.asarray(member(group, path)[span])]
