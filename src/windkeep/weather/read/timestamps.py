"""The times of a table's rows: from one column, a date and a time of day, or their parts."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables import times
from windkeep.io.tables.cells import BadCell, Cells, matches
from windkeep.io.tables.headings import fold, key
from windkeep.io.tables.stated_zone import unknown_zone
from windkeep.io.tables.table import Table
from windkeep.io.tables.zones import Stamps, to_utc
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import time_role

_PARTS = ("year", "month", "day", "hour", "minute")
_TIME_OF_DAY = r"(?i)^(\d{1,2}[:h]\d\d|(1899-12-3[01]|1900-01-01) \d|\d{1,2} ?[ap]m$)"
_SMALL_NUMBER = r"^\d{1,4}([.,]\d+)?([eE]-\d+)?$"
_DATE = r"\d[-/. ]\w+[-/. ]+\d|\d, \d{4}|^\d{5,}"


class Timestamps(NamedTuple):
    times: NDArray[np.datetime64]  # [row]
    headings: list[str]
    reading: str
    hours_from_utc: float | None  # if the zone is known
    cautions: list[str]
    in_local_time: bool


def read_times(table: Table, site: Site) -> Timestamps:
    readings = [_read(table, headings, site) for headings in _candidates(table, site)]
    first = readings[0]
    for other in readings[1:]:
        if not np.array_equal(first.times, other.times, equal_nan=True):
            raise InputError(
                f"{table.name}: columns {first.headings[0]!r} and {other.headings[0]!r} could each "
                "be the time; set site.columns.time"
            )
    return first


def _candidates(table: Table, site: Site) -> list[list[str]]:
    """The columns that together give the time, for each way in which the table gives it."""
    if (given := site.columns.time) is not None:
        return [[_named(table, name) for name in ([given] if isinstance(given, str) else given)]]
    roles = {heading: time_role(heading) for heading in table.headings}
    stamps = [heading for heading, role in roles.items() if role == "stamp"]
    parts: dict[str, str] = {}
    for heading, role in roles.items():
        # Month and minute are both `mm`; the minute is the one that says so, or follows the hour.
        if role == "month" and key(heading) in ("m", "mm"):
            twin = sum(key(other) == key(heading) for other in roles) > 1
            if twin and "mo)" not in fold(heading) and _is_minute(table, heading):
                role = "minute"
        if role in _PARTS:
            parts.setdefault(role, heading)
    dated = [heading for heading in stamps if _mostly(table, heading, _DATE, _TIME_OF_DAY)]
    spelt_out = [heading for heading in stamps if len(key(heading)) > 2]  # `T` is a temperature
    of_day = [h for h in spelt_out if _mostly(table, h, f"{_TIME_OF_DAY}|{_SMALL_NUMBER}")]
    # A logger's count of seconds, beside a written date, may start from any year.
    dated = [h for h in dated if not _mostly(table, h, r"^\d{9}$")] or dated
    if not dated and {"year", "month", "day"} <= set(parts):
        within = [parts[part] for part in _PARTS[3:] if part in parts] if "hour" in parts else []
        return [[parts[part] for part in _PARTS[:3]] + (within or of_day[:1])]
    if not dated:  # an index that pandas wrote has no heading
        pattern = r"^(\d+|\pL+)[-/. ]\w+[-/., ]+\d{2}"
        dated = [h for h in table.headings if _mostly(table, h, pattern)] or stamps[:1]
    if not dated:
        raise InputError(
            f"{table.name}: no time among {', '.join(table.headings)}; set site.columns.time"
        )
    of_day = [heading for heading in of_day if heading not in dated]
    # Whole stamps come before mere dates, the valid time before a forecast's, and UTC before local.
    if len(dated) > 1 or len(of_day) > 1:
        whole = [h for h in dated if _has_hours(table.stamps(h, site.date_format))]
        dated, of_day = (whole, []) if whole else (dated, of_day)
    if len(of_day) > 1:
        raise InputError(f"{table.name}: several times of day; set site.columns.time=[DATE,TIME]")
    if not of_day and "hour" in parts:
        of_day = [parts[part] for part in _PARTS[3:] if part in parts]
    for preferred in ("valid", "utc") if site.time_zone is None else ("valid",):
        dated = [heading for heading in dated if preferred in fold(heading)] or dated
    if site.time_zone is None:
        dated = [heading for heading in dated if "local" not in fold(heading)] or dated
    return [[heading, *of_day] for heading in dated]


def _named(table: Table, name: str) -> str:
    written = [heading for heading in table.headings if heading.partition(" (")[0] == name]
    heading = name if name in table.headings else written[0] if written else table.find(name)
    if heading is None:
        listed = ", ".join(table.headings)
        raise InputError(f"site.columns.time: {table.name} has no {name!r}, only {listed}")
    return heading


def _is_minute(table: Table, heading: str) -> bool:
    values = table.numbers(heading)
    return bool(np.nanmin(values) == 0 or np.nanmax(values) > 12 or heading.startswith("mm"))


def _mostly(table: Table, heading: str, pattern: str, but_not: str = "^$") -> bool:
    cells = table.cells(heading, 50)
    return bool((matches(cells, pattern) & ~matches(cells, but_not)).mean() > 0.5)


def _has_hours(stamps: Stamps) -> bool:
    known = stamps.clock[~np.isnat(stamps.clock)]
    return bool((known != known.astype("M8[D]")).any())


def _read(table: Table, headings: list[str], site: Site) -> Timestamps:
    first = headings[0]
    if len(headings) >= 3 and _mostly(table, first, _SMALL_NUMBER):
        stamps = _from_parts(table, headings)
    elif len(headings) == 2 and re.search("%[HI]", site.date_format or ""):
        joined = pc.binary_join_element_wise(*map(table.cells, headings), " ")
        stamps = _column(table, first, joined).stamps(first, site.date_format)
    else:
        stamps = table.stamps(first, site.date_format)
        if len(headings) > 1 and _has_hours(stamps):
            headings = headings[:1]
        elif len(headings) > 1:
            seconds, offsets = _time_of_day(table, headings[1:])
            stamps = Stamps(stamps.clock + seconds.round().astype("m8[s]"), offsets)

    try:
        stated = table.stated_zone(headings, stamps)
    except InputError:
        if site.time_zone is None:
            raise
        stated = None
    zone = site.time_zone or stated
    utc = table.in_utc(first, stamps, zone).to_numpy("M8[s]")
    marked = not np.isnan(stamps.offset_minutes).all()
    ahead = (stamps.clock - utc)[~np.isnat(utc)].astype(float) / 3600
    how = "with offsets from UTC" if marked else f"in {zone}" if zone else "of no stated zone"
    reading = f"{' + '.join(map(repr, headings))}, {how}"
    hours_from_utc = float(ahead.min()) if len(ahead) and (marked or zone) else None
    cautions = [] if marked else overruled_zone(table.name, stamps, stated, site)
    unknown = None if marked or zone else unknown_zone(headings, table.facts, table.preamble)
    if unknown:
        cautions.append(zone_not_known(table.name, unknown))
    return Timestamps(utc, headings, reading, hours_from_utc, cautions, bool(unknown))


def zone_not_known(name: str, zone: str) -> str:
    return (
        f"{name}: gives its time zone as {zone!r}, which is not known here, so its times stay as "
        "written; set site.time_zone to bring them to UTC"
    )


def overruled_zone(name: str, stamps: Stamps, stated: str | None, site: Site) -> list[str]:
    """A warning if `site.time_zone`, which holds for every file, contradicts this one."""
    if stated is None or site.time_zone is None:
        return []
    with suppress(BadCell):
        if to_utc(stamps, stated, "").equals(to_utc(stamps, site.time_zone, "set site.time_zone")):
            return []
    return [
        f"{name}: says that its times are in {stated}, but they are read in {site.time_zone}, as "
        "site.time_zone says; unset that to follow the file"
    ]


def _column(table: Table, heading: str, cells: Cells) -> Table:
    return table.with_columns([heading], [pa.chunked_array([cells])], [""])


def _from_parts(table: Table, headings: list[str]) -> Stamps:
    year, month, day = (table.numbers(heading) for heading in headings[:3])
    seconds, offsets = np.zeros(len(table)), np.full(len(table), np.nan)
    if headings[3:]:
        seconds, offsets = _time_of_day(table, headings[3:])
    clock = times.assemble(year, month, day, seconds)
    if np.isnat(clock).any():
        row = int(np.isnat(clock).argmax())
        written = " ".join(table.cells(heading)[row].as_py() for heading in headings)
        raise InputError(f"{table.where(row)}: {written!r} is not a year, month, day and time")
    return Stamps(clock, offsets)


def _time_of_day(
    table: Table, headings: list[str]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Seconds since midnight, and any offsets from UTC."""
    heading = headings[0]
    if not _mostly(table, heading, _SMALL_NUMBER):
        # A spreadsheet keeps a time of day as a time on its day zero, and 24:00 on its day one.
        cells = pc.replace_substring_regex(table.cells(heading), r"^1899-12-3[01] ", "")
        cells = pc.replace_substring_regex(cells, r"^1900-01-01( 00:00:00)?$", "24:00")
        cells = pc.replace_substring_regex(cells, r"^1900-01-01 ", "")
        dated = pc.replace_substring_regex(cells, r"^(.)", r"1970-01-01 \1")
        stamps = _column(table, heading, dated).stamps(heading)
        return (stamps.clock - np.datetime64(0, "s")) / np.timedelta64(
            1, "s"
        ), stamps.offset_minutes
    values = table.numbers(heading, below_thousand=True)
    whole = not np.nansum(values % 1)
    if np.nanmax(values) >= 100 and whole:  # 0930
        hours = np.where(values % 100 < 60, values // 100 + values % 100 / 60, np.inf)
    elif np.nanmax(values) <= 1 and not whole:  # a spreadsheet's fraction of a day
        hours = 24 * values
    else:
        hours = values + (table.numbers(headings[1]) / 60 if headings[1:] else 0)
    if (bad := (hours < 0) | (hours > 24)).any():
        raise InputError(f"{table.where(bad.argmax())}: {heading} is not a time of day")
    return 3600 * hours, np.full(len(table), np.nan)
