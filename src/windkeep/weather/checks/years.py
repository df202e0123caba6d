"""Cutting a record into the whole years that a simulation runs on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.scenario.site import Site
from windkeep.weather.checks.hourly import is_leap_day
from windkeep.weather.checks.log import date_text, more
from windkeep.weather.read.assembly import HourlyRecord
from windkeep.weather.record import HOURS_PER_YEAR

Floats = NDArray[np.float64]


class Years(NamedTuple):
    series: dict[str, Floats]  # from 1 January
    span: str
    cautions: list[str]
    hours: NDArray[np.int64]  # since 1970, from which each value came


def whole_years(record: HourlyRecord, site: Site) -> Years:
    """As many years as the record holds, or an InputError that says why it cannot be simulated.

    Calendar years are used if no fewer fit. Otherwise years run from the record's first hour, and
    the months before its first 1 January move to the end, so that every hour keeps its season.
    """
    if record.log.faults:
        raise InputError(record.log.faults[0])
    ordinary = ~is_leap_day(record.hours)
    hours = record.hours[ordinary]
    values = np.stack([series[ordinary] for series in record.series.values()])  # [quantity, hour]
    # A year that lacks an hour or two at its ends has a short gap like any other.
    years = (len(hours) + min(site.max_gap_hours, 24)) // HOURS_PER_YEAR
    if not years:
        raise InputError(
            f"{record.name}: covers {len(record.hours):,} h, but a simulation needs at least one "
            f"whole year ({HOURS_PER_YEAR:,} h), so as to have every season; add more data"
        )
    cautions = []
    length = years * HOURS_PER_YEAR
    if length > len(hours):
        cautions.append(
            f"{record.name}: is {length - len(hours)} h short of whole years; held its last values"
        )
    to_new_year = -hour_of_year(int(hours[0])) % HOURS_PER_YEAR
    first = to_new_year if to_new_year + length <= len(hours) else 0
    used = np.minimum(np.arange(first, first + length), len(hours) - 1)
    span = f"{date_text(60 * hours[used[0]])} to {date_text(60 * hours[used[-1]])}"

    complete = np.isfinite(values.sum(axis=0))
    gaps = [g for g in record.gaps if not g.filled]
    if not complete[used].all():
        gaps = [
            g for g in gaps if g.start + g.hours > hours[used[0]] and g.start <= hours[used[-1]]
        ]
        problem = f"{record.name}: {gaps[0]}{more(len(gaps), 'long gap')}"
        used, done = _mend(used, complete, site.long_gaps, problem)
        cautions.append(f"{problem}; {done}")
    elif gaps:
        cautions.append(f"{record.name}: {gaps[0]}, outside the years that are simulated")
    used = np.roll(used, first - to_new_year)
    series = dict(zip(record.series, np.ascontiguousarray(values[:, used]), strict=True))
    return Years(series, span, cautions, hours[used])


def hour_of_year(hour: int) -> int:
    """In a year without 29 February."""
    when = np.datetime64(hour, "h").item()
    return int((when.replace(year=2001).timetuple().tm_yday - 1) * 24 + when.hour)


def _mend(
    used: NDArray[np.int64], complete: NDArray[np.bool_], policy: str, problem: str
) -> tuple[NDArray[np.int64], str]:
    """Other hours to use, and words for what was done."""
    if policy == "refuse":
        raise InputError(
            f"{problem}; set site.long_gaps to fill (from other years) or drop_years, "
            "or raise site.max_gap_hours to interpolate"
        )
    if policy == "drop_years":
        by_year = used.reshape(-1, HOURS_PER_YEAR)
        whole = np.flatnonzero(complete[by_year].all(axis=1))
        if not len(whole):
            raise InputError(f"{problem}; no year is free of them, so try site.long_gaps=fill")
        return by_year[whole].ravel(), f"kept {len(whole)} of {len(by_year)} years"
    # Wind and waves are borrowed together, so that they still belong to each other.
    used = used.copy()
    wanting = np.flatnonzero(~complete[used])
    borrowed = len(wanting)
    for apart in range(1, len(complete) // HOURS_PER_YEAR + 1):
        for shift in -apart * HOURS_PER_YEAR, apart * HOURS_PER_YEAR:
            donor = used[wanting] + shift
            has = (donor >= 0) & (donor < len(complete)) & complete.take(donor, mode="clip")
            used[wanting[has]], wanting = donor[has], wanting[~has]
    if len(wanting):
        raise InputError(
            f"{problem}; no other year has {len(wanting):,} of those hours to fill them from, "
            "so add data, or raise site.max_gap_hours to interpolate"
        )
    return used, f"filled {borrowed:,} h from the same dates of the nearest other year"
