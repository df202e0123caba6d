"""Delimited text, workbooks and Parquet as sources."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.cells import MISSING, matches
from windkeep.io.tables.flags import FLAG_WORDS, QualityFlag, meanings_in, subject_of
from windkeep.io.tables.headings import BRACKETED, fold, key, words
from windkeep.io.tables.read import NoHeader, only_table, parse_tables
from windkeep.io.tables.stated_zone import is_about_zone
from windkeep.io.tables.table import Table, TableOptions
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import meaning, stated_height_m, time_role
from windkeep.weather.read.flags import is_about
from windkeep.weather.read.long_form import LONG_FORM_HEADINGS, one_column_each
from windkeep.weather.read.position import points_near, stated_position
from windkeep.weather.read.timestamps import read_times
from windkeep.weather.read.weather_file import (
    MAX_LEVELS,
    FileVariable,
    Position,
    WeatherFile,
)

_LEVEL = re.compile(r"((wind|anemometer|sensor|measurement) )?height( m| ft)?")


def open_tabular(name: str, data: bytes, site: Site) -> list[WeatherFile]:
    """A workbook gives a source for each sheet of weather, as when it has one a year."""
    chosen = [site.columns.time, site.columns.wind_speed, site.columns.wave_height]
    given = {
        key(n) for names in chosen for n in ([names] if isinstance(names, str) else names or ())
    }

    def is_heading(cell: str) -> bool:
        return bool(key(cell) in given or time_role(cell) or meaning(cell).quantity) or (
            key(cell) in LONG_FORM_HEADINGS
        )

    try:
        tables = parse_tables(
            data, name, is_heading, TableOptions(site.sheet, site.encoding, site.decimal, "site.{}")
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
        shared = {f.name for f in earlier.variables} & {f.name for f in later.variables}
        if shared and later.times.min() < earlier.times.max():
            only_table(full)  # rival sheets rather than parts of one record: this refuses them
    return sources


def _source(table: Table, site: Site) -> WeatherFile:
    table = table.without_remarks()
    if not len(table):
        raise InputError(f"{table.name}: has headings but no rows of data")
    table, position = _one_point(table, site)
    table = one_column_each(table, site)
    table = replace(table, facts=[*table.facts, *_zone_in_columns(table)])
    stamps = read_times(table, site)
    undated = np.isnat(stamps.times)
    if undated.any():
        raise InputError(f"{table.where(undated.argmax())}: has values but no time")
    headings = [heading for heading in table.headings if heading not in stamps.headings]
    flags = _flags(table, headings)
    variables = [_variable(table, heading, flags.get(heading, [])) for heading in headings]
    variables = _by_level(table, variables, stamps.times)
    return WeatherFile(
        table.name,
        table.format,
        stamps.times,
        stamps.reading,
        _as_nora10(variables) if _is_nora10(table) else variables,
        table.lines,
        "row" if table.typed else "line",
        "\n".join([table.preamble, *_units_in_columns(table)]),
        table.facts,
        position,
        stamps.hours_from_utc,
        table.notes,
        stamps.cautions,
        in_local_time=stamps.in_local_time,
    )


def _zone_in_columns(table: Table) -> Iterator[tuple[str, str]]:
    for heading in filter(is_about_zone, table.headings):
        values = table.cells(heading).unique().to_pylist()
        yield heading, values[0] if len(values) == 1 else "a column that varies"


def _by_level(
    table: Table, variables: list[FileVariable], times: NDArray[np.datetime64]
) -> list[FileVariable]:
    """A column of heights gives a row for each time and level. Each level becomes a variable."""
    heading = next((h for h in table.headings if _LEVEL.fullmatch(" ".join(words(h)))), None)
    if heading is None or len(levels := table.cells(heading).unique().to_pylist()) > MAX_LEVELS:
        return variables
    unit = "ft" if "ft" in words(heading) else "m"
    heights = {level: stated_height_m(f"{level} {unit}", bare=False) for level in levels}
    several = len(set(heights.values()) - {None}) > 1
    if not any(heights.values()) or (several and len(np.unique(times)) > 0.75 * len(table)):
        return variables  # it changes with time, so it may be the waves' height

    def at_level(variable: FileVariable, level: str) -> NDArray[np.float64]:
        return np.where(np.asarray(pc.equal(table.cells(heading), level)), variable.read(), np.nan)

    winds = [v for v in variables if (meaning(v.name).quantity or "").startswith("wind")]
    if not several:
        only = next(filter(None, heights.values()))
        return [replace(v, height_m=only) if v in winds else v for v in variables]
    return [v for v in variables if v not in winds] + [
        replace(wind, read=partial(at_level, wind, level), height_m=height_m)
        for wind in winds
        for level, height_m in heights.items()
        if height_m and not level.startswith("-")
    ]


def _units_in_columns(table: Table) -> Iterator[str]:
    """Databases export a unit as a column of its own."""
    for heading in table.headings:
        text = " ".join(words(heading))
        if re.search(r"\bunits?\b", text):
            for value in table.cells(heading).unique()[:10].to_pylist():
                yield f"{text} {value}"


def _variable(table: Table, heading: str, flags: list[QualityFlag]) -> FileVariable:
    """A label over several columns, such as `Swell`, describes each of them."""
    group = table.groups[heading]
    about_weather = re.search(r"wind|wave|swell|\bsea\b", fold(group))
    return FileVariable(
        heading,
        partial(table.numbers, heading, below_thousand=True),
        f"{group} {heading}" if about_weather else "",
        legend=_legend(table, heading),
        flags=tuple(flags),
    )


def _legend(table: Table, heading: str) -> str:
    """A list of variables may give the unit beside the name: `FF (0.1 m/s): wind speed`."""
    listed = (
        " ".join([*BRACKETED.findall(name), value])
        for name, value in table.facts
        if key(name) == key(heading) and re.search(r"[^\W\d]", value)
    )
    return next(listed, "")


def _flags(table: Table, headings: list[str]) -> dict[str, list[QualityFlag]]:
    """Each column's flags. One that names no column is of the row, or of its left neighbour."""
    subjects = {h: subject for h in headings if (subject := subject_of(h)) is not None}
    plain = [heading for heading in headings if heading not in subjects]
    several = sum(not subject for subject in subjects.values()) > 1
    about_flags = [line for line in table.preamble.split("\n") if FLAG_WORDS.search(fold(line))]
    flags: dict[str, list[QualityFlag]] = {}
    for heading, subject in subjects.items():
        left = [h for h in headings[: headings.index(heading)] if h in plain][-1:]
        if subject:
            flagged = [h for h in plain if key(h) == key(subject)] or [
                h for h in plain if is_about(subject, h)
            ]
        else:
            flagged = left if several and "column" in " ".join(subjects) and left else plain
        own = [line for line in about_flags if key(heading) in key(line)] or about_flags
        meanings = meanings_in(" ; ".join([*own, heading]))
        flag = QualityFlag(heading, partial(_flag_values, table, heading), meanings)
        for name in flagged:
            flags.setdefault(name, []).append(flag)
    return flags


def _flag_values(table: Table, heading: str) -> NDArray[Any]:
    cells = table.cells(heading)
    return np.where(matches(cells, MISSING), "", cells.to_numpy(zero_copy_only=False))


def _is_nora10(table: Table) -> bool:
    return re.search(r"total sea.+wind sea.+swell", fold(table.preamble)) is not None


def _as_nora10(variables: list[FileVariable]) -> list[FileVariable]:
    """HS and TP come three times: for the total sea, the wind sea and the swell. TM is Tz."""
    return [
        replace(variable, description="zero-crossing period")
        if key(variable.name) == "tm"
        else variable
        for variable in variables
        if variable.description or "(column" not in variable.name
    ]


def _one_point(table: Table, site: Site) -> tuple[Table, Position | None]:
    """The rows of one grid point, if several are listed for each time; and where it is."""
    headings = table.find("latitude", "lat"), table.find("longitude", "lon")
    if headings[0] is None or headings[1] is None:
        return table, stated_position(table.facts, table.preamble)
    try:
        north, east = (table.numbers(str(heading), below_thousand=True) for heading in headings)
    except InputError:  # such as 54°N, and so not a grid
        return table, stated_position([(str(h), table.cells(str(h))[0].as_py()) for h in headings])
    point, places = pd.factorize(north + 1j * east)
    if not len(places):
        return table, None
    # A drifting buoy has many positions too, but never two at once.
    if len(places) == 1:
        point[:] = 0  # a row may lack its fix
    else:
        fixes = pd.DataFrame({"time": read_times(table, site).times, "point": point})
        if fixes["time"].nunique() > 0.75 * len(fixes.drop_duplicates()):
            return table, Position(float(np.nanmedian(north)), float(np.nanmedian(east)))
    near = points_near(table.name, np.real(places), np.imag(places), site)
    filled = np.ones(len(table), bool)
    for heading in table.headings:
        if meaning(heading).quantity == "wave_height":
            filled = ~matches(table.cells(heading), MISSING)
    index, place = next((p for p in near if filled[point == p[0]].any()), near[0])
    table = replace(
        table.take(point == index), notes=[*table.notes, f"{table.name}: read at {place}"]
    )
    return table, Position(float(np.real(places)[index]), float(np.imag(places)[index]))
