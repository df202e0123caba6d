"""What a store was made from: each point's scenario, weather and model version."""

import functools
import importlib.metadata
import itertools
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import zarr
from numpy.typing import NDArray

from windkeep.io.store import arrays
from windkeep.io.store.chunks import spans
from windkeep.io.store.damage import DamagedFile, checked_array, checked_root
from windkeep.io.store.location import Location

FOLDER = "provenance"
POINTS_PER_CHUNK = 256
PACKAGES = ("windkeep", "jax", "jaxlib", "numpy", "xarray", "zarr")


class StoredPoint(NamedTuple):
    """Each field is an array in `FOLDER`, over the points in row-major order."""

    scenario: str  # as JSON
    weather_checksum: str
    model_version: int


class StoredWeather(NamedTuple):
    columns: Mapping[str, NDArray[np.float64]]
    source: str
    synthetic: bool
    tables: Mapping[str, NDArray[np.float64]] = {}


@functools.cache
def versions() -> dict[str, str]:
    found = dict.fromkeys(PACKAGES, "unknown")
    for package in PACKAGES:
        with suppress(importlib.metadata.PackageNotFoundError):
            found[package] = importlib.metadata.version(package)
    return found


def write_points(group: zarr.Group, points: Iterable[StoredPoint], count: int) -> None:
    """Arrays that exist are written over a chunk at a time, so that a kill loses nothing."""
    layout, waiting = (["flat_point"], [count], [POINTS_PER_CHUNK]), iter(points)
    fields = [
        arrays.member(group, path) if path in group else arrays.create(group, path, *layout, kind)
        for name, kind in StoredPoint.__annotations__.items()
        for path in [f"{FOLDER}/{name}"]
    ]
    for span in spans(count, POINTS_PER_CHUNK):
        columns = zip(*itertools.islice(waiting, POINTS_PER_CHUNK), strict=True)
        for field, column in zip(fields, columns, strict=True):
            field[span] = np.array(column, dtype=field.dtype)


def read_point(location: Location, path: str, index: int) -> StoredPoint:
    root = checked_root(location)
    group = root[path] if path else root
    assert isinstance(group, zarr.Group)
    fields = {name: arrays.member(group, f"{FOLDER}/{name}") for name in _fields_in(group)}
    return _points(fields, slice(index, index + 1), group.attrs["model_version"])[0]


def read_points(location: Location, group: zarr.Group) -> Iterator[StoredPoint | None]:
    """Every point of a group, with None for those whose file is damaged."""
    folder = f"{group.path}/{FOLDER}".lstrip("/")
    fields = {name: checked_array(location, f"{folder}/{name}") for name in _fields_in(group)}
    for span in spans(fields["scenario"].shape[0], POINTS_PER_CHUNK):
        try:
            yield from _points(fields, span, group.attrs["model_version"])
        except DamagedFile:
            yield from [None] * (span.stop - span.start)


def _fields_in(group: zarr.Group) -> list[str]:
    return [name for name in StoredPoint._fields if f"{FOLDER}/{name}" in group]


def _points(fields: Mapping[str, Any], span: slice, group_version: object) -> list[StoredPoint]:
    columns = {name: field[span].tolist() for name, field in fields.items()}
    # The first release had one version for all points, which is an attribute of their group.
    columns.setdefault("model_version", [group_version] * len(columns["scenario"]))
    return list(map(StoredPoint, *columns.values()))


def write_weather(location: Location, checksum: str, weather: StoredWeather) -> None:
    """Keep a record that came from files, for workers and traces that cannot see those files."""
    group = location.group().require_group(f"weather/{checksum}")
    if "columns" in group.attrs:
        with suppress(DamagedFile):
            for name in ("values", *weather.tables):
                checked_array(location, f"{group.path}/{name}")[...]
            return
    names: Any = group.attrs.get("columns", list(weather.columns))
    values = np.stack([weather.columns[name] for name in names])
    chunks = (1, values.shape[1])
    arrays.create(group, "values", ["column", "hour"], values.shape, chunks, float)[...] = values
    for name, table in weather.tables.items():
        axes = [f"{name}_{axis}" for axis in range(table.ndim)]
        arrays.create(group, name, axes, table.shape, table.shape, float)[...] = table
    if "columns" not in group.attrs:
        if weather.tables:
            group.attrs["tables"] = list(weather.tables)
        group.attrs.update(columns=names, source=weather.source, synthetic=int(weather.synthetic))


def read_weather(location: Location, checksum: str) -> StoredWeather | None:
    """The record with this checksum, or None if it is one that windkeep generates."""
    group = checked_root(location).get(f"weather/{checksum}")
    if not isinstance(group, zarr.Group):
        return None
    attrs: dict[str, Any] = dict(group.attrs)
    values = np.asarray(arrays.member(group, "values")[...])
    columns = dict(zip(attrs["columns"], values, strict=True))
    tables = {name: np.asarray(arrays.member(group, name)[...]) for name in attrs.get("tables", ())}
    return StoredWeather(columns, attrs["source"], bool(attrs["synthetic"]), tables)
