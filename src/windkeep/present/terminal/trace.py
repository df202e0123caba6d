"""A lifetime's events as a table."""

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.present.terminal.text import table, weather_line

_CSV_ONLY = ["cost_by_category", "discount_factor", "outage", "failures", "preventive_repairs"]
_CSV_ONLY += ["visits", "inspections", "false_alarms", "called_hour"]
_CSV_ONLY += ["inspected_by_mode", "worth_by_mode", "damage_by_mode"]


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
    others = sorted(frame.columns, key=lambda name: name in ("reason", "found"))  # which are long
    columns = []
    for name in [*first, *(n for n in others if n not in first and frame[n].any())]:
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
