"""The events of one lifetime, of a scenario or of a point in a store."""

import json
import operator
import os
import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr

from windkeep import model
from windkeep.config.options import MAX_LIFETIMES
from windkeep.errors import InputError, WindkeepWarning
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.execution.tasks import weather_of
from windkeep.io.store.location import Location
from windkeep.io.store.reading import open_results, point_record
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse
from windkeep.weather.record import Weather


def trace_scenario(scenario: Scenario, lifetime: int, weather: Weather | None = None) -> xr.Dataset:
    if not 0 <= operator.index(lifetime) < MAX_LIFETIMES:
        raise InputError(f"lifetime: should be from 0 to {MAX_LIFETIMES - 1:,}, got {lifetime}")
    weather = weather or model.weather_for(scenario)
    keep_compiled_kernels()
    events = model.trace(scenario, weather, operator.index(lifetime))
    return events.assign_attrs(
        lifetime=int(lifetime),
        weather_source=weather.source,
        weather_synthetic=int(weather.synthetic),
    )


def trace_stored(
    store: str | os.PathLike[str], lifetime: int, point: Mapping[str, Any], group: str = ""
) -> xr.Dataset:
    record = point_record(store, point, group)
    result = open_results(store, group)
    if not 0 <= lifetime < result.sizes["lifetime"]:
        last = result.sizes["lifetime"] - 1
        raise InputError(f"lifetime: {os.fspath(store)} has 0 to {last}, got {lifetime}")
    scenario = parse(Scenario, json.loads(record.scenario))
    if (version := model.model_version(scenario)) != record.model_version:
        text = (
            f"the model has changed since the store was made (version {record.model_version} "
            f"there, {version} here): this trace follows today's, and will not sum to its totals"
        )
        warnings.warn(text, WindkeepWarning, stacklevel=3)
    weather = weather_of(Location.of(store), scenario, record.weather_checksum)
    return trace_scenario(scenario, lifetime, weather)


def model_has_changed(
    store: str | os.PathLike[str], point: Mapping[str, Any], group: str = ""
) -> bool:
    """Whether simulating a stored point again would give other numbers than the stored ones."""
    record = point_record(store, point, group)
    scenario = parse(Scenario, json.loads(record.scenario))
    return model.model_version(scenario) != record.model_version
