"""Dates and times in any usual spelling, without ever guessing between day and month.

pandas settles on one format from the first cell, and its mixed mode decides cell by cell, so that
01/02 and 13/02 land in different months. Here the whole column is the evidence.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.cells import (
    MISSING,
    BadCell,
    Cells,
    Parts,
    matches,
    refuse_first,
    substitute,
    to_floats,
)
from windkeep.io.tables.zones import ABBREVIATIONS, Stamps

Floats = NDArray[np.float64]
Times = NDArray[np.datetime64]

FIRST_TWO_DIGIT_YEAR = 1940  # ERA5, the longest record in common use, begins then

# The places of year, month and day among a date's three numbers.
_ORDERS = {"day_first": (2, 1, 0), "month_first": (2, 0, 1), "year_first": (0, 1, 2)}
# English, German, Dutch, French, Spanish and the Nordic languages, by how a name begins.
_MONTHS = (
    *("ja|ene", "fe", "mar|mrz|mrt|maa", "ap|av|ab", "may|mai|maj|mei", "jun|juin"),
    *("jul|juil", "au|ao|ag", "se", "oc|ok", "no", "de|di"),
)
_STAMP = re.compile(
    r"(?P<a>\d{1,4}|[a-z]{3,})[-/., ]+(?P<b>\d{1,2}|[a-z]{3,})[-/., ]+(?P<c>\d{4}|\d{1,2})"
    r"(?:[-t_,.: ]+(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d)(?:[.,:](?P<tenths>\d)\d*)?)?)? ?(?P<half>[ap]m)?)? ?"
    r"(?:(?:utc|gmt)? ?(?P<sign>[+-])(?P<zone_hour>\d{1,2})(?::?(?P<zone_minute>\d\d))?"
    rf"|(?P<zone>{'|'.join(ABBREVIATIONS)}))?",
    re.ASCII,
)
_ISO = r"^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?$"
_COMPACT = r"^((?:18|19|2\d)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[t _-]?([0-2]\d(?:[\d:z+-].*)?))?$"
_NUMBER = r"^-?\d+([.,]\d+)?([eE]\+?\d+)?$"
_SECONDS_IN = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


class _Fields(NamedTuple):
    date: Floats  # [place, row]: a date's three numbers as written, NaN if it is no date
    order: NDArray[np.int64]  # [row]: index in _ORDERS if the spelling shows it, else -1
    seconds: Floats  # [row], since midnight
    offset_minutes: Floats  # [row]


def parse(
    cells: Cells, heading: str, date_format: str | None, advice: str, others: Iterable[Cells]
) -> Stamps:
    """The times in a column. `others` are the table's other columns, in case of doubt."""
    unstated = np.full(len(cells), np.nan)
    if date_format is not None and date_format not in _ORDERS:
        return _by_pattern(cells, date_format, advice)
    iso = matches(cells, _ISO)
    empty = ~iso if iso.all() else matches(cells, MISSING)
    if (iso | empty).all():
        try:
            clock = pc.cast(pc.if_else(iso, cells, None), pa.timestamp("s"))
            return Stamps(clock.to_numpy(zero_copy_only=False), unstated)
        except pa.ArrowInvalid:
            pass  # 24:00 or 30 February: the general path reads the one and names the other
    cells = substitute(cells, r"^((?:18|19|2\d)\d{6}(?:\d\d)*)[.,]0$", r"\1")  # a date as a float
    numeric = matches(cells, _NUMBER)
    if (numeric | empty).all() and not (matches(cells, _COMPACT) | empty).all():
        counts = to_floats(pc.replace_substring(cells, ",", "."), numeric)
        return Stamps(_from_counts(counts, heading, advice), unstated)

    fields = _split(cells)
    refuse_first(np.isnan(fields.date + fields.seconds).any(0) & ~empty, f"is not a date; {advice}")
    order = date_format or _settle_order(fields, others, advice)
    clock = _read(fields, order)
    refuse_first(
        np.isnat(clock) & ~empty, "is not a date" + f" in {order} order" * bool(date_format)
    )
    _refuse_swapped(fields, clock)
    return Stamps(clock, fields.offset_minutes)


def assemble(year: Floats, month: Floats, day: Floats, seconds: Floats) -> Times:
    """Times from their parts, NaT where there is no such date. Years may have two digits."""
    year = np.where(year < 100, FIRST_TWO_DIGIT_YEAR + (year - FIRST_TWO_DIGIT_YEAR) % 100, year)
    valid = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (day <= 31) & (seconds >= 0) & (seconds <= 86400) & ((year + month + day) % 1 == 0)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype("m8[D]")
    times = days + np.where(valid, seconds.round(), 0).astype("m8[s]")
    return np.where(valid & (days.astype("M8[M]") == months), times, np.datetime64("NaT", "s"))


def _split(cells: Cells) -> _Fields:
    text = pc.utf8_lower(cells)
    if matches(text, r"[^\d:/. +tz-]").any():
        text = substitute(
            substitute(pc.utf8_normalize(text, "NFKD"), r"\pM", ""), r"[\s年月日]+", " "
        )
        text = substitute(text, r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", "")
        text = substitute(text, r"(\d)(st|nd|rd|th)\b", r"\1")
        text = substitute(text, r"^(\d{1,2})([a-z]{3})(\d)", r"\1 \2 \3")
    if matches(text, r"^\d{8}").any():
        text = pc.utf8_rtrim_whitespace(substitute(text, _COMPACT, r"\1-\2-\3 \4"))
    parts = Parts(text, _STAMP)
    date = np.stack([parts.number(name, _month) for name in "abc"])
    named = [parts.meaning(name, str.isalpha) > 0 for name in "ab"]
    # A named month in the middle leaves 01-Feb-03 open; by custom the day is first.
    order = np.select([named[0], parts.meaning("a", len) == 4, named[1]], [1, 2, 0], -1)
    hour, minute, second, tenths, zone_hour, zone_minute = (
        parts.number(name, lambda _: 0)
        for name in ("hour", "minute", "second", "tenths", "zone_hour", "zone_minute")
    )
    half = parts.meaning("half", lambda text: {"am": 0, "pm": 12}.get(text, np.nan))
    hour = np.where(np.isnan(half), hour, np.where(hour <= 12, hour % 12 + half, np.nan))
    valid = (minute < 60) & (second <= 60) & (zone_hour <= 14) & (zone_minute < 60)
    seconds = np.where(valid, 3600 * hour + 60 * minute + second + tenths / 10, np.nan)
    sign = parts.meaning("sign", lambda text: {"+": 1, "-": -1}.get(text, np.nan))
    named_zone = parts.meaning("zone", lambda text: 60 * ABBREVIATIONS.get(text, np.nan))
    offsets = np.where(np.isnan(sign), named_zone, sign * (60 * zone_hour + zone_minute))
    return _Fields(date, order, seconds, offsets)


def _month(text: str) -> float:
    return next((n for n, names in enumerate(_MONTHS, start=1) if re.match(names, text)), np.nan)


def _read(fields: _Fields, order: str) -> Times:
    chosen = np.where(fields.order < 0, list(_ORDERS).index(order), fields.order)
    places = np.array(list(_ORDERS.values()))[chosen].T
    year, month, day = np.take_along_axis(fields.date, places, axis=0)
    return assemble(year, month, day, fields.seconds)


def _settle_order(fields: _Fields, others: Iterable[Cells], advice: str) -> str:
    open_rows = (fields.order < 0) & ~np.isnan(fields.date).any(0)
    if not open_rows.any():
        return "year_first"
    orders = _possible_orders(fields.date[:, open_rows])
    if not orders:
        invalid = {order: np.isnat(_read(fields, order)) & open_rows for order in _ORDERS}
        likeliest = min(invalid, key=lambda order: invalid[order].sum())
        spelt = likeliest.replace("_", " ")
        refuse_first(invalid[likeliest], f"is not a date with the {spelt}, as the others are")
    if len(orders) > 1:
        dates = [fields.date[:, open_rows]]
        for cells in others:
            if matches(cells[:100], r"^\d{1,2}[-/.]\d{1,2}[-/.]\d{2}").any():
                other = _split(cells)
                dates.append(other.date[:, (other.order < 0) & ~np.isnan(other.date).any(0)])
        orders = _possible_orders(np.hstack(dates)) or orders
    readings = [_read(fields, order) for order in orders]
    for order, reading in zip(orders[1:], readings[1:], strict=True):
        either = " or the ".join(name.replace("_", " ") for name in (orders[0], order))
        refuse_first(open_rows & (reading != readings[0]), f"could have the {either}; {advice}")
    return orders[0]


def _possible_orders(dates: Floats) -> list[str]:
    """The orders under which every one of `dates` [place, row] exists."""
    dates = dates[:, np.r_[True, (dates[:, 1:] != dates[:, :-1]).any(0)]]
    days = {}
    for order, (year, month, day) in _ORDERS.items():
        times = assemble(dates[year], dates[month], dates[day], np.zeros(dates.shape[1]))
        if not np.isnat(times).any():
            days[order] = times.astype("M8[D]").astype(np.int64)
    if "year_first" in days and len(days) > 1:
        # Mistaking days for two-digit years scatters the dates over decades.
        year_first = days.pop("year_first")
        if _far_tighter(year_first, list(days.values())):
            return ["year_first"]
        if not any(_far_tighter(reading, [year_first]) for reading in days.values()):
            return [*days, "year_first"]
    return list(days)


def _far_tighter(days: NDArray[np.int64], rivals: Sequence[NDArray[np.int64]]) -> bool:
    travelled = np.abs(np.diff(days)).sum()
    return all(3 * travelled < np.abs(np.diff(rival)).sum() for rival in rivals)


def _refuse_swapped(fields: _Fields, clock: Times) -> None:
    """A spreadsheet in another locale turns days up to 12 into months, and leaves the rest text."""
    day = (clock.astype("M8[D]") - clock.astype("M8[M]")).astype(np.int64) + 1
    converted, left = fields.order == 2, (fields.order < 0) & ~np.isnat(clock)
    if left.any() and (day[left] > 12).all() and (day[converted] <= 12).all():
        refuse_first(
            converted & (fields.date[1] != fields.date[2]),
            "is stored as a date, but days past the 12th are text: the spreadsheet has probably "
            "swapped day and month; use the file from before it was opened there",
        )


def _from_counts(counts: Floats, heading: str, advice: str) -> Times:
    """Spreadsheet serial days, Unix time, or a count that the heading explains."""
    low, high = np.nanmin(counts), np.nanmax(counts)
    since = re.search(
        r"(second|minute|hour|day)s? since (\d{4}-\d\d-\d\d([t ]\d\d:\d\d)?)", heading
    )
    if since:
        origin, seconds = since[2].upper(), counts * _SECONDS_IN[since[1]]
    elif low >= 10_000 and high < 75_000 and not re.search("jd|julian|hour|step|index", heading):
        origin, seconds = "1899-12-30", counts * 86400
    else:
        # Only one of seconds, milli-, micro- and nanoseconds gives a date from 1973 to 2100.
        per_second = next((10**p for p in (0, 3, 6, 9) if 1e8 < high / 10**p < 4.1e9), None)
        if per_second is None:
            raise BadCell(int(np.nanargmin(counts)), f"is not a date; {advice}")
        origin, seconds = "1970-01-01", counts / per_second
    refuse_first(np.abs(seconds) > 3e11, "is not a date")
    try:
        start = np.datetime64(origin, "s")
    except ValueError:
        raise BadCell(0, f"counts from {origin}, which is not a date") from None
    return np.asarray(start + seconds.round().astype("m8[s]"))


def _by_pattern(cells: Cells, pattern: str, advice: str) -> Stamps:
    if "%" not in pattern:
        raise InputError(f"{pattern!r} is not a date format; {advice} such as '%d.%m.%Y %H:%M'")
    text = pd.Series(cells, dtype="str")
    try:
        times = pd.to_datetime(text, format=pattern, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(f"{pattern!r} is not a date format: {error}") from None
    clock = times.dt.tz_localize(None).to_numpy("M8[s]")
    # Workbooks and Parquet store real dates, which arrive as ISO text whatever the pattern.
    stored = np.isnat(clock) & matches(cells, _ISO) & (not pattern.startswith("%Y-%d"))
    if stored.any():
        clock = np.where(stored, _read(_split(cells), "year_first"), clock)
    refuse_first(np.isnat(clock) & ~matches(cells, MISSING), f"does not fit the format {pattern}")
    if "%y" in pattern:  # strptime would put 1940 to 1968 in this century
        index = pd.DatetimeIndex(clock)
        late = index.year >= FIRST_TWO_DIGIT_YEAR + 100
        clock = np.where(late, (index - pd.DateOffset(years=100)).to_numpy("M8[s]"), clock)
    return Stamps(clock, np.full(len(cells), 0.0 if "%z" in pattern.lower() else np.nan))
