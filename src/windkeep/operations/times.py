"""Times, which this package holds as seconds since 1970."""

import datetime as dt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.zones import find_zone

Date = str | dt.date

HOUR_S = 3600.0
DAY_S = 24 * HOUR_S
YEAR_S = 365 * DAY_S  # as in the simulator


def seconds_at(date: Date, setting: str, time_zone: str | None, *, through: bool = False) -> float:
    """With `through`, a date without a time stands for the end of its day."""
    text = str(date).strip()
    try:
        moment = dt.datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"{setting}: should be a date such as 2024-12-31, got {text!r}") from None
    if through and len(text) <= len("2024-12-31"):
        moment += dt.timedelta(days=1)
    if moment.tzinfo is None:
        zone = find_zone(time_zone, "set --time-zone") if time_zone else dt.UTC
        moment = moment.replace(tzinfo=zone)
    return moment.timestamp()


def as_times(seconds: Any) -> NDArray[np.datetime64]:
    return np.round(np.asarray(seconds, float)).astype("datetime64[s]")


def as_text(seconds: float) -> str:
    return str(as_times(seconds)).replace("T", " ").removesuffix(":00")
