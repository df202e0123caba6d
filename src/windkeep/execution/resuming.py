"""Laying out a new group of samples, or making sure that an old one is the same run's."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import zarr

from windkeep import model
from windkeep.errors import InputError
from windkeep.execution.survey import Survey
from windkeep.io.store import arrays, provenance
from windkeep.io.store.chunks import chunk_shape
from windkeep.io.store.location import Location
from windkeep.io.store.samples import create_samples

DIFFERENCES_SHOWN = 4


def claim_root(location: Location, study: Mapping[str, Any] | None, base: Survey) -> None:
    """Record which study a new store is for, or refuse an old store that is for another."""
    root = location.group()
    attrs: dict[str, Any] = dict(root.attrs)
    if "config" not in attrs:
        if study is not None:
            record = {"config": base.attrs["config"], "weather_checksum": base.checksums[0]}
            root.attrs.update(base.attrs, study=json.dumps(study), study_base=json.dumps(record))
        return
    if ("study" in attrs) != (study is not None):
        _refuse(location, ["it holds a study" if study is None else "it holds no study"])
    if study is not None:
        old = json.loads(attrs["study_base"])
        found = [
            *provenance.differences(json.loads(attrs["study"]), arrays.as_json(study), "study"),
            *provenance.compare_point(
                old["config"], old["weather_checksum"], base.points[0], base.checksums[0]
            ),
        ]
        _refuse(location, found)


def prepare_group(location: Location, path: str, survey: Survey, lifetimes: int) -> None:
    """Leave the group ready for the survey's points. `lifetimes` only guides the chunks."""
    root = location.group()
    group = root.require_group(path) if path else root
    is_new = "point_dims" not in group.attrs
    if not is_new:
        _refuse(location, _differences(group, survey))
    for use in survey.weathers.values():
        if use.from_files:
            provenance.write_weather(root, model.weather_for(survey.points[use.point]))
    if is_new:
        sizes = survey.points.sizes
        chunks = chunk_shape(list(sizes.values()), lifetimes, survey.seconds_per_lifetime)
        create_samples(group, survey.schema, sizes, survey.coords(), chunks)
        provenance.write_points(group, iter(survey.points), survey.checksums)
        # Last, so that a group whose making was cut short is made again.
        group.attrs.update(survey.attrs, point_dims=json.dumps(list(sizes)))


def _differences(group: zarr.Group, survey: Survey) -> list[str]:
    if (version := group.attrs["model_version"]) != model.MODEL_VERSION:
        return [f"the model version is {version} there and {model.MODEL_VERSION} here"]
    found = list(_axis_differences(group, survey))
    found = found or provenance.compare_points(group, iter(survey.points), survey.checksums)
    if found:
        return found
    found += [
        f"it has no variable {name}" for name in survey.schema.label_dims if name not in group
    ]
    for dim, labels in survey.schema.labels.items():
        found += provenance.differences(_labels(group, dim), labels, dim)
    return found


def _labels(group: zarr.Group, dim: str) -> object:
    return np.asarray(arrays.member(group, dim)[...]).tolist() if dim in group else None


def _axis_differences(group: zarr.Group, survey: Survey) -> Iterator[str]:
    stored, wanted = json.loads(str(group.attrs["point_dims"])), list(survey.points.sizes)
    if stored != wanted:
        there, here = (", ".join(dims) or "nothing" for dims in (stored, wanted))
        yield f"the sweep is over {there} there and over {here} here"
        return
    for dim in wanted:
        yield from provenance.differences(_labels(group, dim), survey.points.coords[dim][1], dim)


def _refuse(location: Location, found: Sequence[str]) -> None:
    if not found:
        return
    more = len(found) - DIFFERENCES_SHOWN
    shown = "; ".join(found[:DIFFERENCES_SHOWN]) + (f"; and {more} more" if more > 0 else "")
    raise InputError(
        f"{location.name} was made by another run: {shown}. "
        "Choose another output, or replace it with overwrite=true"
    )
