"""What a store was made from: each point's scenario and weather, and the versions."""

import functools
import importlib.metadata
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import zarr

from windkeep.errors import InputError
from windkeep.io.store import arrays
from windkeep.io.store.chunks import spans
from windkeep.io.store.location import Location
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse
from windkeep.weather.record import Weather

SCENARIOS = "provenance/scenario"
CHECKSUMS = "provenance/weather_checksum"
POINTS_PER_CHUNK = 256
PACKAGES = ("windkeep", "jax", "jaxlib", "numpy", "xarray", "zarr")


@functools.cache
def versions() -> dict[str, str]:
    found = dict.fromkeys(PACKAGES, "unknown")
    for package in PACKAGES:
        with suppress(importlib.metadata.PackageNotFoundError):
            found[package] = importlib.metadata.version(package)
    return found


def write_points(
    group: zarr.Group, scenarios: Iterator[Scenario], checksums: Sequence[str]
) -> None:
    layout = (["flat_point"], [len(checksums)], [POINTS_PER_CHUNK], str)
    stored_scenarios = arrays.create(group, SCENARIOS, *layout)
    stored_checksums = arrays.create(group, CHECKSUMS, *layout)
    for span in spans(len(checksums), POINTS_PER_CHUNK):
        texts = [next(scenarios).model_dump_json() for _ in range(span.start, span.stop)]
        stored_scenarios[span] = np.array(texts, dtype=object)
        stored_checksums[span] = np.array(checksums[span], dtype=object)


def read_point(group: zarr.Group, index: int) -> tuple[dict[str, Any], str]:
    """A point's resolved configuration, and the checksum of its weather."""
    span = slice(index, index + 1)
    config = json.loads(arrays.texts(group, SCENARIOS, span)[0])
    return config, arrays.texts(group, CHECKSUMS, span)[0]


def compare_points(
    group: zarr.Group, scenarios: Iterator[Scenario], checksums: Sequence[str]
) -> list[str]:
    """How the first point that differs from the stored one does so."""
    for span in spans(len(checksums), POINTS_PER_CHUNK):
        stored = arrays.texts(group, SCENARIOS, span), arrays.texts(group, CHECKSUMS, span)
        for text, old, new in zip(*stored, checksums[span], strict=True):
            if found := compare_point(text, old, next(scenarios), new):
                return found
    return []


def compare_point(text: str, old_checksum: str, scenario: Scenario, checksum: str) -> list[str]:
    if text == scenario.model_dump_json() and old_checksum == checksum:
        return []
    old = json.loads(text)
    with suppress(InputError):  # so that keys which are newer than the store take their defaults
        old = parse(Scenario, old).model_dump(mode="json")
    new = scenario.model_dump(mode="json")
    # Weather is known by its values: a file may be moved, renamed or saved in another format.
    old_site, new_site = old.pop("site"), new.pop("site")
    found = list(differences(old, new))
    if old_checksum != checksum:
        found += differences(old_site, new_site, "site")
        found.append(
            f"the weather's values differ (checksum {old_checksum[:8]} there, {checksum[:8]} here)"
        )
    return found


def differences(old: object, new: object, key: str = "") -> Iterator[str]:
    """One phrase for each dotted key whose value differs."""
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for name in {**old, **new}:
            yield from differences(old.get(name), new.get(name), f"{key}.{name}".lstrip("."))
    elif old != new:
        shown = [json.dumps(value, ensure_ascii=False) for value in (old, new)]
        if max(map(len, shown)) <= 100:
            yield f"{key} is {shown[0]} there and {shown[1]} here"
        elif old is None or new is None:
            yield f"{key} is only {'here' if old is None else 'there'}"
        else:
            yield f"{key} differs"


def write_weather(root: zarr.Group, weather: Weather) -> None:
    """Keep a record that came from files, for workers and traces that cannot see those files."""
    group = root.require_group(f"weather/{weather.checksum}")
    if "columns" in group.attrs:
        return
    shape = (len(weather.columns), len(weather.columns["wind_speed"]))
    array = arrays.create(group, "values", ["column", "hour"], shape, (1, shape[1]), np.float64)
    array[...] = np.stack(list(weather.columns.values()))
    group.attrs.update(
        columns=list(weather.columns), source=weather.source, synthetic=int(weather.synthetic)
    )


def read_weather(location: Location, checksum: str) -> Weather | None:
    """The record with this checksum, or None if it is one that windkeep generates."""
    try:
        group = zarr.open_group(
            location.store(read_only=True),
            path=f"weather/{checksum}",
            mode="r",
            zarr_format=3,
            use_consolidated=False,
        )
    except FileNotFoundError:
        return None
    attrs: dict[str, Any] = dict(group.attrs)
    values = np.asarray(arrays.member(group, "values")[...])
    columns = dict(zip(attrs["columns"], values, strict=True))
    return Weather(columns, attrs["source"], bool(attrs["synthetic"]))
