"""The cells of one quantity in a component table, in the unit of its key."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from windkeep.errors import InputError
from windkeep.io.tables.cells import MISSING, matches, substitute
from windkeep.io.tables.component_headings import DERATING, VESSEL, VESSELS, Quantity
from windkeep.io.tables.table import Table

Value = float | int | bool | str | list[str]

_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def values_of(table: Table, heading: str, quantity: Quantity) -> list[Value | None]:
    """Numbers if any cell begins as one; otherwise flags, words or lists of words."""
    cells = table.cells(heading)
    if (broken := matches(cells, r"^#|(?i)^nan$")).any():
        raise InputError(f"{table.where(broken.argmax())}: {heading} holds a spreadsheet's error")
    names_vessels = quantity.key in (VESSEL, VESSELS)
    if matches(cells, r"^\PL?\s?[-+.,]?\pN").any() and not names_vessels:
        return _numbers(table, heading, quantity)
    empty = matches(cells, MISSING) & ~matches(cells, r"(?i)^none$")
    texts = zip(table.text(heading), empty, strict=True)
    between = r"[,;/]|\s(?i:or)\s" if names_vessels else "[,;]"
    return [None if absent else _worded(text, between) for text, absent in texts]


def _numbers(table: Table, heading: str, quantity: Quantity) -> list[Value | None]:
    cells = table.cells(heading)
    marked = matches(cells, r"%$")
    if marked.any():
        bare = pa.chunked_array([substitute(cells, r"\s?%$", "")])
        table = replace(table, columns=table.columns | {heading: bare})
    numbers = table.numbers(heading)
    percent = marked | quantity.percent
    if quantity.key == DERATING and not marked.any():
        largest = np.nanmax(numbers)
        if quantity.percent and 0 < largest <= 1:  # a workbook keeps a cell shown as 50% as 0.5
            raise InputError(
                f"{table.where(np.nanargmax(numbers))}: {heading} is at most {largest:g}, which "
                "may be a share or per cent; write % in each cell, or drop it from the heading"
            )
        percent |= largest > 1
    numbers = np.where(percent, numbers / 100, numbers)
    if quantity.inverse and (numbers <= 0).any():
        raise InputError(f"{table.where((numbers <= 0).argmax())}: {heading} should be above 0")
    if quantity.inverse or quantity.factor != 1:
        scaled = quantity.factor / numbers if quantity.inverse else quantity.factor * numbers
        numbers = np.array([float(f"{x:.14g}") for x in scaled])  # 8.2 kEUR is 8,200 exactly
    return [None if x != x else int(x) if x.is_integer() else x for x in numbers.tolist()]


def _worded(text: str, between: str) -> Value:
    items = [item.strip() for item in re.split(between, text.strip("[]"))]
    return items if len(items) > 1 or text.startswith("[") else _FLAGS.get(text.lower(), text)
