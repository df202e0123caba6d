"""A table's columns, found by the spellings of their headings and the units that those state."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from windkeep.errors import InputError, WindkeepWarning, did_you_mean
from windkeep.io.tables.cells import matches, substitute
from windkeep.io.tables.headings import BRACKETED, words
from windkeep.io.tables.read import NoHeader, read_table
from windkeep.io.tables.table import Table
from windkeep.io.tables.text import FilePath


class Spelling(NamedTuple):
    names: str  # a pattern for a heading's words, run together, before any unit
    units: Mapping[str, float] = {"": 1}  # likewise, each with its factor; "" if none is stated


class Column(NamedTuple):
    heading: str
    factor: float


DEGREES = {"|deg(rees?)?": 1.0}


def read_columns(
    path: FilePath, spellings: Mapping[str, Spelling], needs: str
) -> tuple[Table, dict[str, Column]]:
    """The table, and those of `spellings` that it has. `needs` says in words which it must."""
    try:
        table = read_table(path, lambda cell: _meaning(cell, spellings) is not None)
    except NoHeader as error:
        raise InputError(f"{error}; {needs}") from None
    columns: dict[str, Column] = {}
    for heading in table.headings:
        if found := _meaning(heading, spellings):
            name, factor = found
            if factor is None:
                raise InputError(f"{table.name}: {heading!r} has no known unit; {needs}")
            first = columns.setdefault(name, Column(heading, factor)).heading
            if not table.cells(first).equals(table.cells(heading)):
                raise InputError(
                    f"{table.name}: columns {first!r} and {heading!r} could each be {name}; "
                    "rename or remove one"
                )
    for heading in table.headings:
        hint = did_you_mean("_".join(words(heading)), [x for x in spellings if x not in columns])
        if hint and not _meaning(heading, spellings):
            message = f"{table.name}: the column {heading!r} is not used{hint}"
            warnings.warn(message, WindkeepWarning, stacklevel=2)
    return table, columns


def numbers_in(table: Table, column: Column, below_thousand: bool) -> NDArray[np.float64]:
    """In the unit whose factor is 1, and NaN where blank. A cell of 70% is 0.7."""
    cells = table.cells(column.heading)
    if (broken := matches(cells, "^#")).any():
        where = table.where(broken.argmax())
        raise InputError(f"{where}: {column.heading} holds a spreadsheet's error")
    if (marked := matches(cells, r"\d\s?%$")).any():
        bare = pa.chunked_array([substitute(cells, r"\s?%$", "")])
        table = replace(table, columns=table.columns | {column.heading: bare})
    numbers = table.numbers(column.heading, below_thousand=below_thousand)
    scaled = numbers * np.where(marked, 0.01, column.factor)
    return np.where(scaled == numbers, numbers, scaled.round(9))


def _meaning(heading: str, spellings: Mapping[str, Spelling]) -> tuple[str, float | None] | None:
    """The name that it spells and its unit's factor, which is None if that unit is not known."""
    heading = re.sub(r" \(column \d+\)$", "", heading).replace("%", " percent ")
    for text in (heading, BRACKETED.sub(" ", heading)):
        joined = "".join(words(text))
        for name, (names, units) in spellings.items():
            for unit, factor in units.items():
                if re.fullmatch(f"({names})(in)?({unit}){{1,2}}", joined):
                    # Other brackets may hold a remark, but where units differ, an unknown one.
                    doubtful = text != heading and len(units) > 1
                    return name, None if doubtful else factor
    bare = (name for name, own in spellings.items() if re.fullmatch(own.names, joined))
    return next(((name, None) for name in bare), None)
