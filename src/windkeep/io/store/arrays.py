"""Labelled arrays, written so that xarray reads them back."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
import zarr
from zarr.codecs import ZstdCodec

# Chunks of zeros or NaN are written too, so that a chunk which is absent has been lost.
_EVERY_CHUNK: Any = {"write_empty_chunks": True}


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
        config=_EVERY_CHUNK,
    )


def put(group: zarr.Group, name: str, variable: xr.Variable, coords: Sequence[str] = ()) -> None:
    """Write a small variable whole. `coords` names its coordinates that are not dimensions."""
    values = _encodable(variable)
    attrs = as_json(variable.attrs) | ({"coordinates": " ".join(coords)} if coords else {})
    dims = list(map(str, variable.dims))
    create(group, name, dims, values.shape, values.shape, values.dtype, attrs)[...] = values


def rewrite(group: zarr.Group, name: str, variable: xr.Variable) -> None:
    """Write the values of a small variable again, leaving its metadata as it is."""
    member(group, name)[...] = _encodable(variable)


def as_json(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    return dict(json.loads(json.dumps(dict(attrs), default=lambda value: value.tolist())))


def member(group: zarr.Group, path: str) -> zarr.Array[Any]:
    array = group[path]
    assert isinstance(array, zarr.Array), path
    return array.with_config(_EVERY_CHUNK)


def dims(node: zarr.Array[Any] | zarr.Group) -> list[str]:
    """A group has none."""
    return list(map(str, getattr(node.metadata, "dimension_names", None) or ()))


def _encodable(variable: xr.Variable) -> Any:
    values = variable.values
    return values.astype(str).astype(object) if values.dtype.kind in "OUT" else values
