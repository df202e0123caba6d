"""Sea-state parameters from a series of surface elevations."""

import os
import warnings

import numpy as np
import pandas as pd
import xarray as xr
from scipy import signal

from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables import words
from windkeep.io.tables.text import FilePath
from windkeep.io.tables.units import LENGTHS, take_units
from windkeep.operations.arrays import Floats
from windkeep.operations.datasets import as_dataset
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.headings import DATE_AND_TIME, TIME, Spellings, Vocabulary
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import TableKind, read_one
from windkeep.operations.times import as_times

_SPELLINGS = ("elevation", "surface elevation", "eta", "heave", "z", "displacement", "water level")
_COLUMNS: Vocabulary = {
    "elevation": Spellings(", ".join(f"{n} {unit}" for n in _SPELLINGS for unit in ("", *LENGTHS))),
    "time": Spellings(f"{TIME.usual}, t, time s, seconds, t s, time ms", TIME.exported),
}
_FEWEST_SAMPLES = 16
_HIGHEST_M = 40  # no sea state has come near half of this
_BIN_M, _BIN_S = 0.5, 1.0


def sea_state(elevation_m: Floats, step_s: float) -> dict[str, float]:
    """Spectral and zero-crossing parameters of one evenly sampled stretch."""
    elevation_m = elevation_m - elevation_m.mean()
    frequency_hz, density = (x[1:] for x in signal.periodogram(elevation_m, 1 / step_s))
    moment = {n: (density * frequency_hz**n).sum() * frequency_hz[0] for n in (-1, 0, 2)}
    upward = np.flatnonzero((elevation_m[:-1] < 0) & (elevation_m[1:] >= 0)) + 1
    if len(upward) < 2:
        return {"wave_height_m": 4 * np.sqrt(moment[0]), "waves": 0}
    crests, troughs = (f.reduceat(elevation_m, upward)[:-1] for f in (np.maximum, np.minimum))
    heights_m = np.sort(crests - troughs)[::-1]
    return {
        "wave_height_m": 4 * np.sqrt(moment[0]),
        "energy_period_s": moment[-1] / moment[0],
        "zero_crossing_period_s": np.sqrt(moment[0] / moment[2]),
        "peak_period_s": 1 / frequency_hz[density.argmax()],
        "counted_period_s": len(elevation_m) * step_s / len(upward),
        "highest_third_m": heights_m[: max(len(heights_m) // 3, 1)].mean(),
        "highest_wave_m": heights_m[0],
        "waves": len(heights_m),
    }


def sea_states(
    path: FilePath, minutes: float, rate_hz: float | None, reading: ReadSettings
) -> xr.DataTree:
    for flag, value in (("--minutes", minutes), ("--rate-hz", 1 if rate_hz is None else rate_hz)):
        if not 0 < value < np.inf:
            raise InputError(f"{flag}: should be greater than 0, got {value:g}")
    reading.allow_columns(_COLUMNS)
    kind = TableKind(_COLUMNS, "time and elevation", lambda own: own.require("elevation"))
    columns = read_one(path, kind, reading, reading.sheet)
    elevation_m = _elevation_m(columns)
    seconds, dated = (np.arange(len(columns)) / rate_hz, False) if rate_hz else _clock(columns)
    reading.check_applied()
    reading.warn()
    step_s = float(np.median(np.diff(seconds))) if len(seconds) > 1 else 1.0
    stretches = _stretches(seconds, elevation_m, step_s, round(60 * minutes / step_s))
    if not stretches:
        raise InputError(f"{path}: no stretch of --minutes has {_FEWEST_SAMPLES} samples in a row")
    if unused := len(seconds) - sum(map(len, stretches)):
        text = f"{path}: {unused:,} samples are missing, or in stretches too short to use"
        warnings.warn(text, WindkeepWarning, stacklevel=3)

    # Rounded time stamps blur single steps, but not a whole stretch's.
    rows = [sea_state(elevation_m[at], np.ptp(seconds[at]) / (len(at) - 1)) for at in stretches]
    starts = seconds[[at[0] for at in stretches]]
    index = pd.Index(as_times(starts), name="time") if dated else pd.Index(starts, name="time_s")
    states = pd.DataFrame(rows, index)
    if not states["waves"].any():
        raise InputError(f"{path}: the elevation holds no whole wave")
    states["duration_s"] = [len(at) * step_s for at in stretches]
    about = xr.Dataset(attrs={"file": os.fspath(path), "rate_hz": 1 / step_s, "minutes": minutes})
    return xr.DataTree.from_dict(
        {"/": about, "states": as_dataset(states), "scatter": _scatter(states)}
    )


def _elevation_m(columns: Columns) -> Floats:
    units, _ = take_units(" ".join(words(columns.heading("elevation") or "")), LENGTHS)
    values = columns.numbers("elevation", below_thousand=True)
    values = values * (LENGTHS[units[0]].factor if units else 1)
    columns.refuse(
        "elevation",
        np.abs(values - pd.Series(values).median()) > _HIGHEST_M,
        f"is over {_HIGHEST_M} m from the mean level; leave a missing value blank, and name any "
        "unit but metres in the heading",
    )
    return values


def _clock(columns: Columns) -> tuple[Floats, bool]:
    """Each sample's time in seconds, and whether those count from 1970."""
    columns.join_date_and_time("time", DATE_AND_TIME)
    columns.require("time", advice="name it with --column time=HEADING, or give --rate-hz")
    dated = bool(columns.text("time").head(100).str.contains(":").any())
    seconds = columns.split_seconds("time") if dated else columns.numbers("time")
    if "ms" in words(columns.heading("time") or "") and not dated:
        seconds = seconds / 1000
    columns.refuse("time", np.isnan(seconds), "is blank")
    backward = np.diff(seconds, prepend=-np.inf) <= 0
    columns.refuse("time", backward, "is not after the row before; sort it, or give --rate-hz")
    return seconds, dated


def _stretches(
    seconds: Floats, elevation_m: Floats, step_s: float, samples: int
) -> list[np.ndarray]:
    """The rows of each sea state. None spans a gap, or is under half as long as the longest."""
    rows = np.flatnonzero(~np.isnan(elevation_m))
    runs = np.split(rows, np.flatnonzero(np.diff(seconds[rows]) > 1.5 * step_s) + 1)
    samples = min(samples, max(map(len, runs)))
    if samples < _FEWEST_SAMPLES:
        return []
    parts = [run[first : first + samples] for run in runs for first in range(0, len(run), samples)]
    return [part for part in parts if len(part) >= max(samples / 2, _FEWEST_SAMPLES)]


def _scatter(states: pd.DataFrame) -> xr.Dataset:
    """How many sea states fall in each class, which is labelled by its lower edge."""
    known = states.dropna().round(6)
    counts = pd.crosstab(
        known["wave_height_m"] // _BIN_M * _BIN_M, known["energy_period_s"] // _BIN_S * _BIN_S
    )
    return xr.Dataset({"sea_states": xr.DataArray(counts)})
