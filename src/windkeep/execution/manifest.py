"""What has to be known about every point before a store can be laid out."""

import hashlib
import json
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from windkeep import model
from windkeep.errors import InputError, WindkeepWarning
from windkeep.execution.identity import canonical_json
from windkeep.execution.points import Label, Points
from windkeep.io.store import provenance
from windkeep.io.store.provenance import StoredPoint
from windkeep.io.store.schema import GROUP_LIFETIMES, ResultSchema
from windkeep.model.cautions import at_points
from windkeep.scenario import Scenario
from windkeep.scenario.reuse import by_identity, by_part, by_parts_read
from windkeep.scenario.site import SEASON_KEYS, Site
from windkeep.weather.record import Weather


class WeatherUse(NamedTuple):
    point: int  # the first that runs on it; records are too large to keep them all
    source: str
    synthetic: bool
    from_files: bool


def _weather_use(scenario: Scenario) -> tuple[str, WeatherUse, list[tuple[str, type[Warning]]]]:
    """With its checksum, and the warnings that come of running this scenario on it."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", WindkeepWarning)
        weather = model.weather_for(scenario)
    files = scenario.site.weather, scenario.farm.wake_table, scenario.economics.price_series
    from_files = not weather.synthetic or any(files)
    use = WeatherUse(0, weather.source, weather.synthetic, from_files)
    return weather.checksum, use, list(dict.fromkeys((str(w.message), w.category) for w in raised))


@by_identity
def _no_weather(site: Site) -> dict[str, Site]:
    return {"site": Site(**{key: getattr(site, key) for key in SEASON_KEYS})}


def _as_json(scenario: Scenario) -> str:
    """Its `model_dump_json`, from the parts that points share."""
    return f"{{{','.join(_part_as_json(scenario, name) for name in vars(scenario))}}}"


@by_part
def _part_as_json(scenario: Scenario, name: str) -> str:
    return scenario.model_dump_json(include={name})[1:-1]


@dataclass
class Manifest:
    """Making one reads each point's weather, so it is also the last check of the input."""

    points: Points
    schema: ResultSchema = field(init=False, default_factory=ResultSchema)
    checksums: list[str] = field(init=False, default_factory=list)
    model_versions: list[int] = field(init=False, default_factory=list)
    weathers: dict[str, WeatherUse] = field(init=False, default_factory=dict)
    group_lifetimes: list[int] = field(init=False, default_factory=list)
    seconds_per_lifetime: float = field(init=False, default=0.0)

    def __post_init__(self) -> None:
        raised_at: dict[tuple[str, type[Warning]], list[int]] = {}
        weather_use, layout = by_parts_read(_weather_use), None
        unpriced: dict[str, object] = {}
        for index, scenario in enumerate(self.points):
            own = scenario
            if scenario.economics.price_series is None:  # all such economics give one weather
                unpriced.setdefault("economics", scenario.economics)
                own = scenario.model_copy(update=unpriced)
            checksum, use, raised = weather_use(own)
            self._include(scenario, checksum, use._replace(point=index))
            for warning in raised:
                raised_at.setdefault(warning, []).append(index)
            if (variables := model.layout(scenario)) is not layout:
                self.schema.include(layout := variables)
        for (message, category), indices in raised_at.items():
            labels = list(map(self.labels, indices))
            warnings.warn(at_points(message, labels, len(self.points)), category, stacklevel=3)
        for name in self.points.coords:
            if name in self.schema.attrs:
                raise InputError(f"{name}: cannot be swept, since a result has that name too")

    def _include(self, scenario: Scenario, checksum: str, use: WeatherUse) -> None:
        self.weathers.setdefault(checksum, use)
        self.checksums.append(checksum)
        self.model_versions.append(model.model_version(scenario))
        self.group_lifetimes.append(model.GROUP_LIFETIMES if scenario.forecast.errs else 1)
        self.seconds_per_lifetime += model.seconds_per_lifetime(scenario) / len(self.points)

    def labels(self, index: int) -> dict[str, Label]:
        """One point's label along each dimension."""
        sizes = self.points.sizes
        positions = np.unravel_index(index, list(sizes.values()))
        return {
            dim: self.points.coords[dim][1][at] for dim, at in zip(sizes, positions, strict=True)
        }

    def weather(self, checksum: str) -> Weather:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WindkeepWarning)  # each has been given once
            return model.weather_for(self.points[self.weathers[checksum].point])

    def stored_points(self) -> Iterator[StoredPoint]:
        return map(StoredPoint, map(_as_json, self.points), self.checksums, self.model_versions)

    def coords(self) -> dict[str, xr.Variable]:
        sizes = self.points.sizes
        coords = {
            name: xr.Variable(dim, np.array(labels))
            for name, (dim, labels) in self.points.coords.items()
        }
        coords[GROUP_LIFETIMES] = xr.Variable(
            list(sizes),
            np.array(self.group_lifetimes, dtype=np.int32).reshape(list(sizes.values())),
            {"long_name": "consecutive lifetimes that share forecasts, and so are correlated"},
        )
        return coords

    @cached_property
    def attrs(self) -> dict[str, Any]:
        """Only text and integers, so that a result can be saved as NetCDF too."""
        first, versions = self.points[0], provenance.versions()
        return {
            "windkeep_version": versions["windkeep"],
            "model_version": max(self.model_versions),
            "points_checksum": self._points_checksum(),
            "versions": json.dumps(versions),
            "config": first.model_dump_json(),
            "seed": first.seed,
            "weather_source": "; ".join(dict.fromkeys(u.source for u in self.weathers.values())),
            "weather_checksum": " ".join(self.weathers),
            "weather_synthetic": int(any(use.synthetic for use in self.weathers.values())),
        }

    def digest(self, study: object = None) -> str:
        """Eight hexadecimal digits that differ between runs which cannot share a store."""
        versions = sorted(set(self.model_versions))
        version = versions if len(versions) > 1 else versions[0]
        identity = [self.points.digest, list(self.weathers), version, study]
        return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:8]

    def _points_checksum(self) -> str:
        """Vouches for the points if their own record is lost. Weather counts by its values."""
        digest = hashlib.sha256(json.dumps([self.checksums, self.model_versions]).encode())
        for scenario in self.points:
            digest.update(canonical_json(scenario.model_copy(update=_no_weather(scenario.site))))
        return digest.hexdigest()
