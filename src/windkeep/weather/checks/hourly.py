"""One quantity's rows, from any number of files, as an hourly series with its faults known."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.scenario.site import Site
from windkeep.weather.checks.log import QualityLog, date_text, more
from windkeep.weather.read.values import HIGHEST, SourceColumn

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

MAX_STEP_HOURS = 6


@dataclass(frozen=True)
class HourlyValues:
    """The hours that have values, rising, and each one's mean."""

    hours: Integers  # since 1970
    values: Floats
    step_minutes: float  # between rows
    mean: float  # of the rows

    @property
    def step_hours(self) -> int:
        return max(1, round(self.step_minutes / 60))


def to_hourly(
    quantity: str, columns: list[SourceColumn], site: Site, log: QualityLog
) -> HourlyValues:
    minutes = np.concatenate([minutes_of(column.source.times) for column in columns])
    values = np.concatenate([column.values for column in columns])
    starts = np.cumsum([0] + [len(column.values) for column in columns])

    def place(index: int) -> str:
        file = int(np.searchsorted(starts, index, side="right")) - 1
        return columns[file].source.where(index - starts[file])

    spelt = quantity.replace("_", " ")
    impossible = np.isinf(values)
    if quantity in HIGHEST:
        impossible |= (values < 0) | (values > HIGHEST[quantity])
    if impossible.any():
        first = int(impossible.argmax())
        log.report(
            f"{place(first)}: a {spelt} of {values[first]:g} on {date_text(minutes[first])} is "
            f"impossible{more(impossible.sum(), 'value')}",
            "mend it, check site.units, or set site.impossible_values=missing"
            if site.impossible_values == "refuse"
            else None,
            "treated as missing",
        )
    rows = np.flatnonzero(~impossible & ~np.isnan(values))
    if not len(rows):
        raise InputError(log.faults[-1] if log.faults else f"every {spelt} is impossible")
    exact = np.concatenate([column.source.times for column in columns])
    rows = rows[np.argsort(exact[rows], kind="stable")]
    exact = exact[rows]
    first_at_time = np.flatnonzero(np.r_[True, exact[1:] != exact[:-1]])
    kept = values[rows]
    if len(first_at_time) < len(rows):
        copies = np.diff(np.r_[first_at_time, len(rows)])
        spread = np.maximum.reduceat(kept, first_at_time) - np.minimum.reduceat(kept, first_at_time)
        differing = spread > 1e-3  # files that pack their values round them differently
        repeated = differing if differing.any() else copies > 1
        second = int(rows[first_at_time[repeated.argmax()] + 1])
        _report_duplicates(
            place(second), minutes[second], repeated, bool(differing.any()), site, log
        )
        if site.duplicates == "mean":
            kept = np.add.reduceat(kept, first_at_time) / copies
        else:
            kept = kept[first_at_time + (copies - 1) * (site.duplicates == "last")]
    return _by_hour(minutes[rows[first_at_time]], kept, f"{columns[0].source.name}: the {spelt}")


def minutes_of(times: NDArray[np.datetime64]) -> Integers:
    """Since 1970. A time that is meant to be on the hour, and is not quite, is put there."""
    minutes = (times.astype("M8[s]").astype(np.int64) + 30) // 60
    off = (minutes + 30) % 60 - 30
    # Spreadsheets round serial days to as few as two decimals, which is seven minutes.
    drifting = np.abs(off).max(initial=0) <= 8 and off.min(initial=0) < 0 <= off.max(initial=-1)
    return np.asarray(minutes - off if drifting else minutes)


def _report_duplicates(
    where: str,
    minute: int,
    repeated: NDArray[np.bool_],
    differing: bool,
    site: Site,
    log: QualityLog,
) -> None:
    text = f"{where}: {date_text(minute)} comes twice{more(repeated.sum(), 'time')}"
    if not differing:
        log.report(f"{text}, with the same values", None, "counted once")
        return
    when = np.datetime64(int(minute), "m").item()
    autumn_night = when.weekday() == 6 and when.hour <= 3 and when.month in (4, 9, 10, 11)
    remedy = "mend it, or set site.duplicates to first, last or mean"
    if autumn_night and site.time_zone is None:
        remedy = (
            f"if clocks went back then, set site.time_zone, such as Europe/Berlin; else {remedy}"
        )
    if site.duplicates == "refuse":
        log.report(f"{text}, with different values", remedy, "took the first")
    else:
        log.report(f"{text}, with different values", None, f"took the {site.duplicates}")


def _by_hour(minutes: Integers, values: Floats, subject: str) -> HourlyValues:
    """A value holds for the hour that follows it, so an hour takes the rows stamped within it."""
    step = float(np.median(np.diff(minutes))) if len(minutes) > 1 else 60.0
    if step > 60 * MAX_STEP_HOURS + 30:
        raise InputError(
            f"{subject} comes every {step / 60:g} hours, but weather windows need it at least "
            f"every {MAX_STEP_HOURS}; if it does, check site.columns.time and site.date_format"
        )
    hours, firsts, counts = np.unique(minutes // 60, return_index=True, return_counts=True)
    return HourlyValues(hours, np.add.reduceat(values, firsts) / counts, step, float(values.mean()))


def runs(flags: NDArray[np.bool_]) -> tuple[Integers, Integers]:
    """Where each run of true values starts, and its length."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def is_leap_day(hours: Integers) -> NDArray[np.bool_]:
    days = (hours // 24).astype("M8[D]")
    months = days.astype("M8[M]")
    return np.asarray(
        (months.astype(np.int64) % 12 == 1) & ((days - months).astype(np.int64) == 28)
    )
