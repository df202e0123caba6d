"""Tables from columns of text, numbers and intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from windkeep.present.estimates import Estimate, digits_for
from windkeep.present.html.kit.blocks import PageTable
from windkeep.present.numbers import FRACTION, POINTS, Scale

ROWS_SHOWN = 40
LONGEST_WORD = 24  # a longer one is broken
# The width of a bold digit of DejaVu Sans, about the widest common font, and of a cell's padding.
_CHARACTER_EMS, _PADDING_EMS = 0.7, 1.0
_ROOMY_EMS = 66  # the width of A4 in type of about 8 points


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
    interval_on_page: bool = True  # or else only in the CSV
    unitless: str = ""  # under the heading on the page, if there are no `units`

    @classmethod
    def of(cls, estimate: Estimate, interval: bool = True) -> Self:
        low, high = (estimate.low, estimate.high) if interval else (None, None)
        units = estimate.units
        return cls(estimate.name, estimate.value, units, low, high, digits=digits_for(units))


class Fit(NamedTuple):
    """What a table needs in order to fit its page, whatever the font."""

    ems: float  # its least width; the type shrinks until that fits
    wraps: bool  # whether intervals may take two lines


def table(
    title: str,
    columns: Sequence[Column],
    caption: str = "",
    highlight: Sequence[int] = (),
    rows_shown: int = ROWS_SHOWN,
) -> PageTable:
    """The page shows the first rows, and the CSV holds them all."""
    shown = [part for column in columns for part in _shown(column, rows_shown)]
    headings, cells, numeric = zip(*shown, strict=True)
    exported = [part for column in columns for part in _exported(column)]
    data = pd.concat(exported, axis=1)
    data.columns = pd.Index(distinct([str(part.name) for part in exported], " "))
    rows = list(zip(*cells, strict=True))
    more = f"The first {rows_shown} of {len(data):,} rows are shown; the CSV has them all."
    return PageTable(
        title, headings, rows, numeric, data, caption, highlight, more * (len(data) > rows_shown)
    )


def fit(table: PageTable) -> Fit:
    def ems(wraps: bool) -> float:
        total = 0.0
        for column, (heading, numeric) in enumerate(
            zip(table.headings, table.numeric, strict=True)
        ):
            cells = [row[column] for row in table.rows]
            pieces = cells if numeric and not wraps else " ".join(cells).split()
            longest = max(map(len, [*" ".join(heading).split(), *pieces]), default=0)
            total += min(longest, LONGEST_WORD) * _CHARACTER_EMS + _PADDING_EMS
        return round(total, 1)

    wraps = ems(wraps=False) > _ROOMY_EMS
    return Fit(ems(wraps), wraps)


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
        unit = "%" if column.units == FRACTION else column.units
        is_figure = values.dtype.kind in "iuf" and bool(unit)
        yield (column.heading, unit), list(map(str, texts)), is_figure
        return
    if column.low is None or column.high is None or not column.interval_on_page:
        scale = Scale.of(values, column.units, column.digits)
        unit = scale.unit if column.units else f"{scale.unit} {column.unitless}".strip()
        yield (column.heading, unit), list(map(scale.figure, values)), True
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
