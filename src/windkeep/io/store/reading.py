"""Opening a store, and finding one of its points."""

import json
import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.errors import InputError, WindkeepError, did_you_mean
from windkeep.io.store import provenance
from windkeep.io.store.chunks import box_shape
from windkeep.io.store.damage import CheckedStore, members
from windkeep.io.store.location import Location
from windkeep.io.store.rechunking import MOVING_KEY
from windkeep.io.store.root import root_metadata, why_no_store
from windkeep.io.store.schema import FINISHED_BY, LIFETIME

READ_ENTRIES = 2**19  # per Dask chunk


def open_results(store: str | os.PathLike[str], group: str = "") -> xr.Dataset:
    """Open a store lazily, or one of the groups in which a study keeps its stages.

    This is `xarray.open_zarr`, but checks the format, names any damaged file when it comes to be
    read, and uses Dask only for a large store.
    """
    location = Location.of(store)
    with location.reporting("read"):
        root = root_metadata(location)
        if root is None:
            raise why_no_store(location)
        if MOVING_KEY in root["attributes"]:
            raise WindkeepError(
                f"{location.name} is having its files merged; if its run has stopped, the same "
                "command completes that"
            )
        try:
            result: xr.Dataset = xr.open_zarr(
                CheckedStore(location, root),
                group=group or None,
                chunks=None,
                consolidated=True,
                zarr_format=3,
                drop_variables=[LIFETIME],
                decode_timedelta=False,
            )
        except KeyError:
            raise InputError(f"{location.name} has no group named {group}") from None
        except ValueError:
            raise InputError(f"{location.name} holds no results yet") from None
    if FINISHED_BY not in result or LIFETIME not in result.dims:
        return result.load()
    *dims, _ = result[FINISHED_BY].dims
    *shape, lifetimes = result[FINISHED_BY].shape
    if result[FINISHED_BY].size > READ_ENTRIES:
        chunks = dict(zip(dims, box_shape(shape, READ_ENTRIES // lifetimes), strict=True))
        result = result.chunk({**chunks, LIFETIME: READ_ENTRIES})
    # A range takes no memory, however many lifetimes there are.
    result = result.assign_coords({LIFETIME: pd.RangeIndex(lifetimes)})
    for name in result.coords.keys() - result.indexes.keys():
        result.variables[name].load()
    return result


def stored_config(
    store: str | os.PathLike[str], point: Mapping[str, Any] | None = None, group: str = ""
) -> dict[str, Any]:
    """The resolved configuration of a store's scenario, or of one point of its sweep."""
    return stored_point(store, point or {}, group)[0]


def stored_point(
    store: str | os.PathLike[str], point: Mapping[str, Any], group: str = ""
) -> tuple[dict[str, Any], str]:
    """The configuration and the weather's checksum of the point with these labels."""
    record = point_record(store, point, group)
    return json.loads(record.scenario), record.weather_checksum


def point_record(
    store: str | os.PathLike[str], point: Mapping[str, Any], group: str = ""
) -> provenance.StoredPoint:
    """All that the store records of the point with these labels."""
    location = Location.of(store)
    result = open_results(store, group)
    if "point_dims" not in result.attrs:
        nodes = members(root_metadata(location) or {})
        stages = [path for path, node in nodes.items() if "point_dims" in node["attributes"]]
        names = ", ".join(sorted(stages))
        raise InputError(f"{location.name} keeps its lifetimes in groups; name one of {names}")
    index = 0
    dims = json.loads(result.attrs["point_dims"])
    for key in point:
        if key not in dims:
            known = did_you_mean(key, dims) or f"; it has {', '.join(dims) or 'one scenario'}"
            raise InputError(f"{key}: not a dimension of the points in {location.name}{known}")
    for dim in dims:
        index = index * result.sizes[dim] + position(dim, result[dim].values.tolist(), point)
    return provenance.read_point(location, group, index)


def position(dim: str, labels: list[Any], point: Mapping[str, Any]) -> int:
    """Where among `labels` the point's value of `dim` is, whether given as such or as text."""
    shown = ", ".join(map(str, labels[:12])) + (", ..." if len(labels) > 12 else "")
    if dim not in point:
        if len(labels) == 1:
            return 0
        raise InputError(f"{dim}: the store has several values; choose one of {shown}")
    wanted = np.asarray(point[dim]).tolist()
    texts = (str(wanted), json.dumps(wanted))
    for position, label in enumerate(labels):
        if str(label) in texts or json.dumps(label) in texts or _is_close(label, wanted):
            return position
    raise InputError(f"{dim}: the store has no {wanted}; choose one of {shown}")


def _is_close(label: object, wanted: Any) -> bool:
    try:
        return isinstance(label, int | float) and math.isclose(label, float(wanted), rel_tol=1e-12)
    except (TypeError, ValueError):
        return False
