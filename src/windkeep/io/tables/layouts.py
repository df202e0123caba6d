"""A layout's table as rows of keys."""

import warnings
from typing import NamedTuple

import numpy as np

from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables.cells import MISSING, matches
from windkeep.io.tables.headings import fold
from windkeep.io.tables.named_columns import DEGREES, Spelling, numbers_in, read_columns
from windkeep.io.tables.table import Table
from windkeep.io.tables.text import FilePath

Cell = str | float

_METRES = {"|m|met(er|re)s": 1.0, "km": 1e3}
_MEGAWATTS = {"mw": 1.0, "kw": 1e-3}
_TEXTS = {
    "id": Spelling("(asset|turbine)?id"),
    "kind": Spelling("(asset)?kind"),
    "type": Spelling("(asset|turbine)?type"),
    "feeds": Spelling("feeds(into|to)?"),
    "cable": Spelling("cable(type)?"),
}
_NUMBERS = {
    "cable_km": Spelling("cable(length)?", {"km": 1.0, "m": 1e-3}),
    "x_m": Spelling("x|easting", _METRES),
    "y_m": Spelling("y|northing", _METRES),
    "latitude": Spelling("lat(itude)?", DEGREES),
    "longitude": Spelling("lon(g|gitude)?", DEGREES),
    "rating_mw": Spelling("rating", _MEGAWATTS),
    "cable_rating_mw": Spelling("cablerating", _MEGAWATTS),
}
_NEEDS = f"a layout has id and feeds, and may have kind, type, cable, {', '.join(_NUMBERS)}"


class LayoutTable(NamedTuple):
    rows: list[dict[str, Cell]]  # without their blank cells
    places: list[str]  # each row's file and line


def read_layout(path: FilePath) -> LayoutTable:
    table, columns = read_columns(path, _TEXTS | _NUMBERS, _NEEDS)
    if absent := [name for name in ("id", "feeds") if name not in columns]:
        raise InputError(f"{table.name}: has no column {absent[0]}; {_NEEDS}")
    table = _without_footnotes(table)
    if not len(table):
        raise InputError(f"{table.name}: has headings but no rows")
    for note in table.notes:  # a row that went missing would change the farm
        if "a comment" not in note and "a repeated header" not in note:
            warnings.warn(note, WindkeepWarning, stacklevel=2)
    rows: list[dict[str, Cell]] = [{} for _ in range(len(table))]
    for name, column in columns.items():
        cells: list[Cell]
        if name in _TEXTS:
            cells = [*map(fold if name == "kind" else str, table.text(column.heading))]
            nothing = r"^$|^#\pL+[/!?]" if name in ("id", "feeds") else MISSING
            blank = matches(table.cells(column.heading), nothing)
        else:
            numbers = numbers_in(table, column, column.factor >= 1 and name not in ("x_m", "y_m"))
            cells, blank = numbers.tolist(), np.isnan(numbers)
        for row in np.flatnonzero(~blank):
            rows[row][name] = cells[row]
    _refuse_blanks(table, rows, list(columns))
    return LayoutTable(rows, [table.where(row) for row in range(len(table))])


def _without_footnotes(table: Table) -> Table:
    """A sentence in a row of its own is no asset."""
    cells = [table.cells(heading) for heading in table.headings]
    filled = np.sum([matches(own, r"\S") for own in cells], axis=0)
    worded = np.any([matches(own, r"\S+\s+\S+\s+\S|:") for own in cells], axis=0)
    return table.take(~((filled == 1) & worded))


def _refuse_blanks(table: Table, rows: list[dict[str, Cell]], names: list[str]) -> None:
    """Where rows of one kind have a column filled, a blank in it is an oversight. Ratings may be
    blank, and so may a length that the coordinates give."""
    placed = "x_m" in names or "latitude" in names
    for name in names:
        if name.endswith("rating_mw") or (name == "cable_km" and placed):
            continue
        kinds = {row.get("kind") for row in rows if name in row}
        for number, row in enumerate(rows):
            if name not in row and (name in ("id", "kind", "feeds") or row.get("kind") in kinds):
                raise InputError(f"{table.where(number)}: {name} is blank")
