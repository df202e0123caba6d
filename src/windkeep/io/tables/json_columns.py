"""A table in JSON: a list for each column, as Open-Meteo answers, or an object for each row."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from windkeep.errors import InputError
from windkeep.io.tables.header import IsHeading
from windkeep.io.tables.table import Table, TableOptions

_BEGINNING = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"')


def parse(data: bytes, name: str) -> object:
    """The document, or None if the file is not JSON. A line of JSON may be a table's title."""
    if not _BEGINNING.match(data):
        return None
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        if getattr(error, "msg", "") == "Extra data":
            return None
        raise InputError(f"{name}: is not whole JSON, so it may be cut short: {error}") from None


def table_in(document: object, name: str, is_heading: IsHeading, options: TableOptions) -> Table:
    """The longest table at the top or one level down. What else is at the top counts as facts."""
    top: dict[str, Any] = document if isinstance(document, dict) else {}
    found = list(_tables({"": document, **top}))
    if not found:
        raise InputError(
            f"{name}: is JSON, but has no list for each column or object for each row; "
            "download it as CSV instead"
        )
    label, columns = max(found, key=lambda table: len(next(iter(table[1].values()))))
    stated = top.get(f"{label}_units")
    units = stated if isinstance(stated, dict) else {}
    headings = [f"{h} ({units[h]})" if h != "time" and units.get(h) else h for h in columns]
    cells = [pa.chunked_array([list(map(_text, own))], pa.string()) for own in columns.values()]
    return Table(
        name,
        "JSON",
        options,
        typed=True,
        point_by_default=True,
        known_headings=sum(map(is_heading, headings)),
        facts=[(n, _text(value)) for n, value in top.items() if _is_cell(value)],
        lines=np.arange(1, len(cells[0]) + 1),
    ).with_columns(headings, cells, [""] * len(headings))


def _tables(parts: dict[str, Any]) -> Iterator[tuple[str, dict[str, list[Any]]]]:
    for label, part in parts.items():
        columns: dict[str, list[Any]] = {}
        if isinstance(part, dict):
            columns = {h: cells for h, cells in part.items() if isinstance(cells, list)}
        elif isinstance(part, list) and all(isinstance(row, dict) for row in part):
            headings = dict.fromkeys(heading for row in part for heading in row)
            if len(headings) <= max(map(len, part), default=0) * 4:  # rows of one kind
                columns = {h: [row.get(h) for row in part] for h in headings}
        columns = {h: cells for h, cells in columns.items() if all(map(_is_cell, cells))}
        if len(columns) > 1 and len({len(cells) for cells in columns.values()}) == 1:
            yield label, columns


def _is_cell(value: object) -> bool:
    return not isinstance(value, dict | list)


def _text(value: object) -> str:
    # With a fourth decimal, 1.234 cannot be taken for a thousand and more.
    if isinstance(value, float):
        return repr(value) + "0" * bool(re.search(r"\.\d{3}$", repr(value)))
    return "" if value is None else str(value).encode(errors="replace").decode()
