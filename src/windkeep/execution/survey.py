"""What has to be known about every point before a store can be laid out."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from windkeep import model
from windkeep.errors import InputError
from windkeep.execution.points import Points
from windkeep.io.store import provenance
from windkeep.io.store.schema import GROUP_LIFETIMES, Schema


class WeatherUse(NamedTuple):
    point: int  # the first that runs on it; records are too large to keep them all
    source: str
    synthetic: bool
    from_files: bool


@dataclass
class Survey:
    """Making one reads each point's weather, so it is also the last check of the input."""

    points: Points
    schema: Schema = field(init=False, default_factory=Schema)
    checksums: list[str] = field(init=False, default_factory=list)
    weathers: dict[str, WeatherUse] = field(init=False, default_factory=dict)
    group_lifetimes: list[int] = field(init=False, default_factory=list)
    seconds_per_lifetime: float = field(init=False, default=0.0)

    def __post_init__(self) -> None:
        for index, scenario in enumerate(self.points):
            weather = model.weather_for(scenario)
            from_files = not weather.synthetic or scenario.site.weather is not None
            use = WeatherUse(index, weather.source, weather.synthetic, from_files)
            self.weathers.setdefault(weather.checksum, use)
            self.checksums.append(weather.checksum)
            self.schema.include(model.layout(scenario))
            self.group_lifetimes.append(model.GROUP_LIFETIMES if scenario.forecast.errs else 1)
            self.seconds_per_lifetime += model.seconds_per_lifetime(scenario) / len(self.points)
        for name in self.points.coords:
            if name in self.schema.attrs:
                raise InputError(f"{name}: cannot be swept, since a result has that name too")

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
            "model_version": model.MODEL_VERSION,
            "versions": json.dumps(versions),
            "config": first.model_dump_json(),
            "seed": first.seed,
            "weather_source": "; ".join(dict.fromkeys(u.source for u in self.weathers.values())),
            "weather_checksum": " ".join(self.weathers),
            "weather_synthetic": int(any(use.synthetic for use in self.weathers.values())),
        }

    def digest(self, study: object = None) -> str:
        """Eight hexadecimal digits that differ between runs which cannot share a store."""
        identity = [self.points.digest, list(self.weathers), model.MODEL_VERSION, study]
        return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:8]
