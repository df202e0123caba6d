"""The events of one lifetime, of a scenario or of a point in a store."""

import operator
import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windkeep import simulation
from windkeep.config.options import MAX_LIFETIMES
from windkeep.errors import InputError, WindkeepWarning
from windkeep.runs.compilation import keep_compiled_kernels
from windkeep.runs.tasks import weather_of
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse
from windkeep.store.location import Location
from windkeep.store.reading import open_results, stored_point
from windkeep.summary import table, weather_line
from windkeep.weather.record import Weather

_CSV_ONLY = ["cost_by_category", "discount_factor", "outage", "failures", "preventive_repairs"]


def trace_scenario(scenario: Scenario, lifetime: int, weather: Weather | None = None) -> xr.Dataset:
    if not 0 <= operator.index(lifetime) < MAX_LIFETIMES:
        raise InputError(f"lifetime: should be from 0 to {MAX_LIFETIMES - 1:,}, got {lifetime}")
    weather = weather or simulation.weather_for(scenario)
    keep_compiled_kernels()
    events = simulation.trace(scenario, weather, operator.index(lifetime))
    return events.assign_attrs(
        lifetime=int(lifetime),
        weather_source=weather.source,
        weather_synthetic=int(weather.synthetic),
    )


def trace_stored(
    store: str | os.PathLike[str], lifetime: int, point: Mapping[str, Any], group: str = ""
) -> xr.Dataset:
    config, checksum = stored_point(store, point, group)
    result = open_results(store, group)
    if not 0 <= lifetime < result.sizes["lifetime"]:
        last = result.sizes["lifetime"] - 1
        raise InputError(f"lifetime: {os.fspath(store)} has 0 to {last}, got {lifetime}")
    if result.attrs["model_version"] != simulation.MODEL_VERSION:
        text = "the store is of another model version, so the trace may not sum to its totals"
        warnings.warn(text, WindkeepWarning, stacklevel=3)
    scenario = parse(Scenario, config)
    return trace_scenario(scenario, lifetime, weather_of(Location.of(store), scenario, checksum))


def event_table(events: xr.Dataset) -> pd.DataFrame:
    """A row per event. A variable with labels becomes a column per label, such as `cost.boat`."""
    columns = {}
    for name, values in events.items():
        if values.dims == ("event",):
            columns[str(name)] = values.values
        elif values.ndim == 2 and "event" in values.dims:
            by_label = values.transpose(..., "event")
            stem = str(name).partition("_by_")[0]
            for label, column in zip(by_label[by_label.dims[0]].values, by_label, strict=True):
                columns[f"{stem}.{label}"] = np.asarray(column)
    return pd.DataFrame(columns)


def trace_text(events: xr.Dataset) -> str:
    """The table for a terminal, without the finer columns and those that are blank throughout."""
    frame = event_table(events.drop_vars(_CSV_ONLY, errors="ignore"))
    first = ["start_hour", "end_hour", "turbine"]
    columns = []
    for name in [*first, *(n for n in frame.columns if n not in first and frame[n].any())]:
        if pd.api.types.is_numeric_dtype(frame[name]):
            cells = [f"{value:z,.{int('hour' in name)}f}" for value in frame[name]]
            columns.append([name.removeprefix("downtime_hours."), *cells])
        else:
            cells = [name, *map(str, frame[name])]
            width = max(map(len, cells))
            columns.append([cell.ljust(width) for cell in cells])
    cost = events["cost"]
    total = (
        f"Lifetime {events.attrs['lifetime']}: {len(frame):,} events, "
        f"{float(events['downtime_hours_by_cause'].sum()):,.0f} hours of downtime, "
        f"{float(cost.sum(dtype=float)):,.0f} {cost.attrs['units']} discounted. "
        "Hours count from commissioning; --csv gives every column."
    )
    lines = table(list(zip(*columns, strict=True)), left=0)
    return "\n".join([*lines, "", total, weather_line(events)])
