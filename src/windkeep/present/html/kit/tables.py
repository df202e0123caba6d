"""Tables from columns of text, numbers and intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windkeep.present.html.kit.blocks import Table
from windkeep.present.html.kit.numbers import FRACTION, POINTS, Scale

ROWS_SHOWN = 40


@dataclass(frozen=True, eq=False)
class Column:
    """Text or numbers. With `low` and `high`, a column for their interval follows."""

    heading: str
    values: ArrayLike
    units: str = ""
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    interval: str = "95% interval"
    digits: int = 3
    shown: Sequence[str] | None = None  # on the page, in place of `values`


def table(
    title: str,
    columns: Sequence[Column],
    caption: str = "",
    highlight: Sequence[int] = (),
    rows_shown: int = ROWS_SHOWN,
) -> Table:
    """The page shows the first rows, and the CSV holds them all."""
    shown = [part for column in columns for part in _shown(column, rows_shown)]
    headings, cells, numeric = zip(*shown, strict=True)
    exported = [part for column in columns for part in _exported(column)]
    data = pd.concat(exported, axis=1)
    data.columns = pd.Index(distinct([str(part.name) for part in exported], " "))
    if len(data) > rows_shown:
        caption += f" The first {rows_shown} of {len(data):,} rows are shown; the CSV has them all."
    rows = list(zip(*cells, strict=True))
    return Table(title, headings, rows, numeric, data, caption.strip(), highlight)


def distinct(names: Sequence[str], joint: str) -> list[str]:
    """`names`, with a number after each one that is already taken."""
    taken: list[str] = []
    for name in names:
        candidate, number = name, 1
        while candidate in taken:
            number += 1
            candidate = f"{name}{joint}{number}"
        taken.append(candidate)
    return taken


def _shown(column: Column, count: int) -> Iterator[tuple[tuple[str, str], list[str], bool]]:
    values = np.asarray(column.values)[:count]
    if column.shown is not None or values.dtype.kind not in "iuf":
        texts = values if column.shown is None else column.shown[:count]
        yield (column.heading, column.units), list(map(str, texts)), False
        return
    if column.low is None or column.high is None:
        scale = Scale.of(values, column.units, column.digits)
        yield (column.heading, scale.unit), list(map(scale.figure, values)), True
        return
    low, high = (np.asarray(end, float)[:count] for end in (column.low, column.high))
    widths = (high - low)[high > low]
    scale = Scale.of(values, column.units, column.digits, np.median(widths) if len(widths) else 0)
    yield (column.heading, scale.unit), list(map(scale.figure, values)), True
    yield (column.interval, scale.unit), list(map(scale.between, low, high)), True


def _exported(column: Column) -> Iterator["pd.Series[Any]"]:
    units = FRACTION if column.units == POINTS else column.units
    suffix = f" ({units})" if units not in ("", "1") else ""
    yield pd.Series(np.asarray(column.values), name=column.heading + suffix)
    for end, values in [("low", column.low), ("high", column.high)]:
        if values is not None:
            name = f"{column.heading}, {column.interval} {end}{suffix}"
            yield pd.Series(np.asarray(values, float), name=name)
