"""Delimited text, workbooks and Parquet as sources."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.io.tables.cells import MISSING, matches
from windkeep.io.tables.headings import fold, key, words
from windkeep.io.tables.read import NoHeader, only_table, parse_tables
from windkeep.io.tables.table import Options, Table
from windkeep.scenario.site import Site
from windkeep.weather.read.clock import read_times
from windkeep.weather.read.conventions import meaning, time_role
from windkeep.weather.read.position import points_near
from windkeep.weather.read.source import Field, Source


def open_tabular(name: str, data: bytes, site: Site) -> list[Source]:
    """A workbook gives a source for each sheet of weather, as when it has one a year."""
    chosen = [site.columns.time, site.columns.wind_speed, site.columns.wave_height]
    given = {
        key(n) for names in chosen for n in ([names] if isinstance(names, str) else names or ())
    }

    def is_heading(cell: str) -> bool:
        return bool(key(cell) in given or time_role(cell) or meaning(cell).quantity)

    try:
        tables = parse_tables(
            data, name, is_heading, Options(site.sheet, site.encoding, site.decimal, "site.{}")
        )
    except NoHeader as error:
        raise InputError(
            f"{error}, such as time, wind_speed and wave_height; add one, or set "
            "site.columns.time, site.columns.wind_speed and site.columns.wave_height"
        ) from None
    most = max(table.known_headings for table in tables)
    full = [table for table in tables if table.known_headings == most]
    if len(full) == 1:
        return [_source(full[0], site)]
    sources = [_source(table, site) for table in full]
    by_start = sorted(sources, key=lambda source: source.times.min())
    for earlier, later in pairwise(by_start):
        shared = {f.name for f in earlier.fields} & {f.name for f in later.fields}
        if shared and later.times.min() < earlier.times.max():
            only_table(full)  # rival sheets rather than parts of one record: this refuses them
    return sources


def _source(table: Table, site: Site) -> Source:
    table = table.without_remarks()
    if not len(table):
        raise InputError(f"{table.name}: has headings but no rows of data")
    table, longitude = _one_point(table, site)
    clock = read_times(table, site)
    undated = np.isnat(clock.times)
    if undated.any():
        raise InputError(f"{table.where(undated.argmax())}: has values but no time")
    fields = [_field(table, heading) for heading in table.headings if heading not in clock.headings]
    return Source(
        table.name,
        table.format,
        clock.times,
        clock.reading,
        _as_nora10(fields) if _is_nora10(table) else fields,
        table.lines,
        "row" if table.typed else "line",
        "\n".join([table.preamble, *_facts_in_columns(table)]),
        clock.hours_from_utc if longitude is None else longitude / 15,
        table.notes,
    )


def _facts_in_columns(table: Table) -> Iterator[str]:
    """Databases export a unit or a height as a column of its own."""
    for heading in table.headings:
        text = " ".join(words(heading))
        height = re.fullmatch(r"(wind|anemometer|sensor|measurement) height( m)?", text)
        if height or re.search(r"\bunits?\b", text):
            for value in table.cells(heading).unique()[:10].to_pylist():
                yield f"wind at {value} m" if height else f"{text} {value}"


def _field(table: Table, heading: str) -> Field:
    """A label over several columns, such as `Swell`, describes each of them."""
    group = table.groups[heading]
    read = partial(table.numbers, heading, below_thousand=True)
    about_weather = re.search(r"wind|wave|swell|\bsea\b", fold(group))
    return Field(heading, read, f"{group} {heading}" if about_weather else "")


def _is_nora10(table: Table) -> bool:
    return re.search(r"total sea.+wind sea.+swell", fold(table.preamble)) is not None


def _as_nora10(fields: list[Field]) -> list[Field]:
    """HS and TP come three times: for the total sea, the wind sea and the swell. TM is Tz."""
    return [
        replace(field, description="zero-crossing period") if key(field.name) == "tm" else field
        for field in fields
        if field.description or "(column" not in field.name
    ]


def _one_point(table: Table, site: Site) -> tuple[Table, float | None]:
    """The rows of one grid point, if several are listed for each time; and the longitude."""
    headings = table.find("latitude", "lat"), table.find("longitude", "lon")
    if headings[0] is None or headings[1] is None:
        found = re.search(r"longitude\W{1,3}?(-?\d+\.\d+)(?!\d|\W{0,2}w\b)", fold(table.preamble))
        return table, (float(found[1]) + 180) % 360 - 180 if found else None
    try:
        north, east = (table.numbers(str(heading), below_thousand=True) for heading in headings)
    except InputError:
        return table, None  # such as 54°N: not a grid, and not needed
    point, places = pd.factorize(north + 1j * east)
    if not len(places):
        return table, None
    # A drifting buoy has many positions too, but never two at once.
    if len(places) > 1 and len(np.unique(read_times(table, site).times)) > 0.75 * len(table):
        return table, (float(np.nanmedian(east)) + 180) % 360 - 180
    near = points_near(table.name, np.real(places), np.imag(places), site)
    filled = np.ones(len(table), bool)
    for heading in table.headings:
        if meaning(heading).quantity == "wave_height":
            filled = ~matches(table.cells(heading), MISSING)
    index, place = next((p for p in near if filled[point == p[0]].any()), near[0])
    table = replace(
        table.take(point == index), notes=[*table.notes, f"{table.name}: read at {place}"]
    )
    return table, (float(np.imag(places)[index]) + 180) % 360 - 180
