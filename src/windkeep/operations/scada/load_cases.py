"""The seven load cases of a ten-minute record."""

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.operations.arrays import Ints
from windkeep.operations.names import name_key, places_in
from windkeep.operations.reading.columns import Columns

CASES = (
    "free stream",
    "partial wake",
    "full wake",
    "parked",
    "start-up",
    "normal stop",
    "emergency stop",
)
FREE, PARTIAL, FULL, PARKED, START, STOP, EMERGENCY = range(len(CASES))
UNSTATED = -1

_WAKES = {
    FREE: "free, free stream, no, 0",
    PARTIAL: "partial, partial wake",
    FULL: "full, full wake",
}
_STATES = {
    FREE: "production, producing, running, operating, run",
    PARKED: "parked, idling, idle, stopped, standby",
    START: "start-up, start, starting",
    STOP: "normal stop, stop, stopping, shutdown",
    EMERGENCY: "emergency stop, emergency, e-stop",
}
_WAKE_GROWTH = 0.04  # of a top-hat wake's radius with distance; the usual value at sea
_WAKE_DIAMETERS = 20  # further downwind, a wake is taken as mixed out


def stated_cases(columns: Columns) -> pd.DataFrame:
    """The `state` and `wake` [row] that a table gives, as places in CASES, or UNSTATED."""
    stated = {}
    for name, meanings in (("state", _STATES), ("wake", _WAKES)):
        known = {name_key(w): case for case, text in meanings.items() for w in text.split(",")}
        labels = columns.labels(name)
        meant = [known.get(name_key(text), UNSTATED) for text in labels.categories]
        stated[name] = np.array(meant, int)[labels.codes]
        choices = ", ".join(text.split(",")[0] for text in meanings.values())
        advice = f"say which with --alias, or do without the column: --column {name}="
        unknown = (stated[name] == UNSTATED) & np.asarray(labels != "")
        columns.refuse(name, unknown, f"is not one of {choices}; {advice}")
    return pd.DataFrame(stated)


def cases_of(records: pd.DataFrame, step_s: float) -> Ints:
    """Each record's case. Without a state, power tells production, starts and stops apart."""
    producing = records["power"] > 0
    follows = (records["time"].diff() <= 1.5 * step_s) & records["power"].shift().notna()
    follows &= records["turbine"] == records["turbine"].shift()
    changed = follows & (producing != producing.shift(fill_value=False))
    inferred = np.select(
        [records["power"].isna(), changed & producing, changed, producing],
        [UNSTATED, START, STOP, FREE],
        PARKED,
    )
    state = np.where(records["state"] == UNSTATED, inferred, records["state"])
    return np.where(state == FREE, np.maximum(records["wake"], FREE), state)


def wakes_from_layout(records: pd.DataFrame, layout: pd.DataFrame, diameter_m: float) -> Ints:
    """Whether a top-hat wake covers none, part or all of each record's rotor."""
    place = places_in(layout.index, records["turbine"])
    if (place < 0).any():
        raise InputError(f"--layout: has no turbine {records['turbine'][place < 0].iloc[0]!r}")
    angle = np.radians(np.arange(360))[:, None]  # that the wind comes from
    x_m, y_m = layout["x_m"].to_numpy(), layout["y_m"].to_numpy()
    by_direction = np.empty((len(layout), 360), int)
    for turbine in range(len(layout)):
        east, north = x_m - x_m[turbine], y_m - y_m[turbine]
        if np.sum(np.hypot(east, north) < diameter_m) > 1:
            raise InputError(
                f"--layout: {layout.index[turbine]} is within a rotor diameter of another "
                "turbine; x_m and y_m should be in metres"
            )
        upwind = east * np.sin(angle) + north * np.cos(angle)
        aside = np.abs(east * np.cos(angle) - north * np.sin(angle)) - _WAKE_GROWTH * upwind
        aside = np.where((upwind > 0) & (upwind <= _WAKE_DIAMETERS * diameter_m), aside, np.inf)
        nearest = aside.min(axis=1)
        by_direction[turbine] = np.select([nearest <= 0, nearest < diameter_m], [FULL, PARTIAL])
    direction = records["wind_direction"].to_numpy()
    degree = np.round(np.nan_to_num(direction)).astype(int) % 360
    return np.where(np.isnan(direction), UNSTATED, by_direction[place, degree])
