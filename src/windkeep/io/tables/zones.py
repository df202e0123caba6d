"""From the time on the clock to UTC."""

import datetime as dt
import re
import zoneinfo
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.cells import refuse_first

# Hours ahead of UTC. CST and IST each mean several zones, and are left out.
ABBREVIATIONS = {
    **dict.fromkeys(["z", "utc", "gmt", "wet"], 0),
    **dict.fromkeys(["cet", "mez", "bst"], 1),
    **dict.fromkeys(["cest", "mesz", "eet"], 2),
    **{"eest": 3, "jst": 9, "kst": 9, "edt": -4, "est": -5, "pdt": -7, "pst": -8},
    **{"awst": 8, "hkt": 8, "sgt": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "hst": -10},
}


class Stamps(NamedTuple):
    clock: NDArray[np.datetime64]  # [row], NaT where empty
    offset_minutes: NDArray[np.float64]  # [row], NaN where unstated


def offset_minutes(text: str) -> float:
    """Of `+01:00`, `utc-5` or `cest`; NaN for anything else."""
    if text in ABBREVIATIONS:
        return 60.0 * ABBREVIATIONS[text]
    found = re.fullmatch(r"(?:utc|gmt)? ?([+-]?)(\d{1,2}?)(?::?([0-5]\d))?", text)
    if not found or int(found[2]) > 14:
        return np.nan
    return (-1 if found[1] == "-" else 1) * (60.0 * int(found[2]) + int(found[3] or 0))


def find_zone(name: str, advice: str) -> dt.tzinfo:
    lower = name.strip().lower()
    # As a zone, CET has daylight saving; a time marked CET is an hour ahead whatever the season.
    if lower not in ("cet", "eet", "wet") and not np.isnan(minutes := offset_minutes(lower)):
        return dt.timezone(dt.timedelta(minutes=minutes))
    for known in zoneinfo.available_timezones():
        if known.lower() == lower:
            return zoneinfo.ZoneInfo(known)
    raise InputError(f"{name!r} is not a time zone; {advice} to one like Europe/Berlin or UTC+1")


def to_utc(stamps: Stamps, time_zone: str | None, advice: str) -> pd.DatetimeIndex:
    """A time's own offset counts first, then `time_zone`; with neither, it stays as it is."""
    clock = stamps.clock.astype("M8[s]")
    stated = ~np.isnan(stamps.offset_minutes)
    bare = ~stated & ~np.isnat(clock)
    utc = clock - np.where(stated, 60 * stamps.offset_minutes, 0).astype("m8[s]")
    if time_zone is None:
        if np.any(stamps.offset_minutes[stated]):
            refuse_first(bare, f"has no offset from UTC, though other times do; {advice}")
        return pd.DatetimeIndex(utc)
    local = pd.DatetimeIndex(np.where(bare, clock, np.datetime64("NaT", "s")))
    # The hour that autumn repeats is summer time when it first comes.
    known = local.dropna()
    backwards = len(known) > 1 and known[0] > known[-1]
    summer = ~local.duplicated(keep="last" if backwards else "first")
    placed = local.tz_localize(find_zone(time_zone, advice), ambiguous=summer, nonexistent="NaT")
    refuse_first(
        bare & placed.isna(),
        f"does not exist in {time_zone}, whose clocks went forward then; if the file ignores "
        f"daylight saving, {advice} to a fixed offset such as UTC+1",
    )
    return pd.DatetimeIndex(np.where(bare, placed.tz_convert(None).to_numpy("M8[s]"), utc))
