"""Laying out a new group of results, or making sure that an old one is the same run's and whole."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import zarr

from windkeep.errors import InputError
from windkeep.execution.identity import differences, point_differences
from windkeep.execution.manifest import Manifest
from windkeep.io.store import arrays, provenance
from windkeep.io.store.damage import DamagedFile, checked_array
from windkeep.io.store.location import Location
from windkeep.io.store.provenance import StoredPoint, StoredWeather
from windkeep.io.store.results import create_results, stored_variables
from windkeep.io.store.schema import ResultSchema
from windkeep.model.cautions import as_keys

DIFFERENCES_SHOWN = 4


def claim_root(location: Location, study: Mapping[str, Any] | None, base: Manifest) -> None:
    """Record which study a new store is for, or refuse an old store that is for another."""
    root = location.group()
    attrs: dict[str, Any] = dict(root.attrs)
    version = base.model_versions[0]
    if "config" not in attrs:
        if study is not None:
            record = {
                "config": base.attrs["config"],
                "weather_checksum": base.checksums[0],
                "model_version": version,
            }
            root.attrs.update(base.attrs, study=json.dumps(study), study_base=json.dumps(record))
        return
    if ("study" in attrs) != (study is not None):
        _refuse(location, ["it holds a study" if study is None else "it holds no study"])
    if study is not None:
        old = {"model_version": attrs["model_version"]} | json.loads(attrs["study_base"])
        stored = StoredPoint(old["config"], old["weather_checksum"], old["model_version"])
        settings = differences(json.loads(attrs["study"]), arrays.as_json(study), "study")
        _refuse(location, [*settings, *_point_differences(stored, base, 0)])


def prepare_group(
    location: Location, path: str, manifest: Manifest, chunks: Sequence[int]
) -> ResultSchema:
    """Leave the group ready for these points, and return its variables.

    A group that exists keeps its own `chunks`.
    """
    root = location.group()
    group = root.require_group(path) if path else root
    is_new = "point_dims" not in group.attrs
    schema = manifest.schema if is_new else _resume(location, group, manifest)
    for checksum, use in manifest.weathers.items():
        if use.from_files:
            weather = manifest.weather(checksum)
            record = StoredWeather(
                weather.columns, weather.source, weather.synthetic, weather.tables
            )
            provenance.write_weather(location, checksum, record)
    if is_new:
        sizes = manifest.points.sizes
        create_results(group, schema, sizes, manifest.coords(), chunks)
        with suppress(KeyError):
            del group[provenance.FOLDER]
        provenance.write_points(group, manifest.stored_points(), len(manifest.points))
        # Last, so that a group whose making was cut short is made again.
        group.attrs.update(manifest.attrs, point_dims=json.dumps(list(sizes)))
    return schema


def _resume(location: Location, group: zarr.Group, manifest: Manifest) -> ResultSchema:
    """Nothing is written until the group is known to be this run's."""
    coords = manifest.coords()
    stored = {
        name: _read(location, group, name)
        for name in [*coords, *manifest.schema.labels]
        if name in group
    }
    _refuse(location, list(_axis_differences(group, stored, manifest)))
    points_are_whole = _check_points(location, group, manifest)
    schema = _stored_schema(location, group, stored, manifest.schema)

    for name, values in (coords | schema.label_coords()).items():
        if name in stored and stored[name] is None:
            arrays.rewrite(group, name, values)
    if not points_are_whole:
        provenance.write_points(group, manifest.stored_points(), len(manifest.points))
    return schema


def _read(location: Location, group: zarr.Group, name: str) -> Any:
    """A coordinate's values, or None if its file is damaged."""
    try:
        return np.asarray(checked_array(location, f"{group.path}/{name}")[...]).tolist()
    except DamagedFile:
        return None


def _axis_differences(
    group: zarr.Group, stored: Mapping[str, Any], manifest: Manifest
) -> Iterator[str]:
    dims, wanted = json.loads(str(group.attrs["point_dims"])), list(manifest.points.sizes)
    if dims != wanted:
        there, here = (", ".join(names) or "nothing" for names in (dims, wanted))
        yield f"the sweep is over {there} there and over {here} here"
        return
    for dim in wanted:
        labels, (size,) = manifest.points.coords[dim][1], arrays.member(group, dim).shape
        if stored[dim] is not None:
            yield from differences(stored[dim], labels, dim)
        elif size != len(labels):
            yield f"{dim} has {size} values there and {len(labels)} here"


def _check_points(location: Location, group: zarr.Group, manifest: Manifest) -> bool:
    """Refuse the group if any point differs. Returns whether every point could be read."""
    whole = True
    for index, stored in enumerate(provenance.read_points(location, group)):
        if stored is None:
            whole = False
        else:
            _refuse(location, _point_differences(stored, manifest, index))
    if not whole:
        _refuse(location, _attribute_differences(dict(group.attrs), manifest))
    return whole


def _point_differences(stored: StoredPoint, manifest: Manifest, index: int) -> list[str]:
    scenario, checksum = manifest.points[index], manifest.checksums[index]
    found = point_differences(stored.scenario, stored.weather_checksum, scenario, checksum)
    version = manifest.model_versions[index]
    if found or stored.model_version == version:
        return found
    labels = manifest.labels(index)
    which = f"the point {as_keys(labels)}" if labels else "this scenario"
    return [_model_change(which, stored.model_version, version)]


def _attribute_differences(attrs: Mapping[str, Any], manifest: Manifest) -> list[str]:
    """What a group's attributes tell of its points, where the points' own record is lost."""
    own = manifest.attrs
    found = point_differences(
        attrs["config"], attrs["weather_checksum"], manifest.points[0], own["weather_checksum"]
    )
    if not found and attrs["model_version"] != own["model_version"]:
        return [_model_change("these points", attrs["model_version"], own["model_version"])]
    if not found and attrs.get("points_checksum", own["points_checksum"]) != own["points_checksum"]:
        return ["the scenario of a point other than the first differs"]
    return found


def _model_change(which: str, old: int, new: int) -> str:
    return (
        f"the model of {which} has changed (the model version is {old} there and {new} here), "
        "so its lifetimes can be read but not extended"
    )


def _stored_schema(
    location: Location, group: zarr.Group, stored: Mapping[str, Any], schema: ResultSchema
) -> ResultSchema:
    """An older store goes on with the variables and labels that it has, and gains none."""
    names = stored_variables(location, group)
    unknown = sorted(set(names) - set(schema.label_dims))
    found = [f"it has the variable {name}, which this run does not give" for name in unknown]
    labels = {}
    for dim, wanted in schema.labels.items():
        if dim not in stored:
            continue
        if stored[dim] is None and arrays.member(group, dim).shape != (len(wanted),):
            found.append(f"its labels of {dim} are lost, and are not this run's")
            continue
        labels[dim] = [label for label in wanted if stored[dim] is None or label in stored[dim]]
        if stored[dim] not in (None, labels[dim]):
            found += differences(stored[dim], wanted, dim)
    _refuse(location, found)
    return schema.narrowed(names, labels)


def _refuse(location: Location, found: Sequence[str]) -> None:
    if not found:
        return
    more = len(found) - DIFFERENCES_SHOWN
    shown = "; ".join(found[:DIFFERENCES_SHOWN]) + (f"; and {more} more" if more > 0 else "")
    raise InputError(
        f"{location.name} was made by another run: {shown}. "
        "Choose another output, or replace it with overwrite=true"
    )
