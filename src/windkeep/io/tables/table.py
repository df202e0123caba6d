"""A user's table: columns of cells that know their place in the file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, SupportsIndex

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables import numbers, times, zones
from windkeep.io.tables.cells import BadCell, Cells, matches
from windkeep.io.tables.headings import fold, key
from windkeep.io.tables.stated_zone import stated_zone
from windkeep.io.tables.text import warn_of_guess

_SAMPLE_ROWS = 2000


@dataclass(frozen=True)
class TableOptions:
    """What the user has said about a file, and how they spell those settings."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    setting: str | None = None

    def advice(self, name: str, values: str = "", *, otherwise: str) -> str:
        if self.setting is None:
            return otherwise
        spelt = name.replace("_", "-") if self.setting.startswith("-") else name
        return f"set {self.setting.format(spelt)}" + f" to {values}" * bool(values)


def _is_text(column: Any) -> bool:
    return bool(pa.types.is_string(column.type) or pa.types.is_large_string(column.type))


def _no_rows() -> NDArray[np.int64]:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Table:
    file: str
    format: str
    options: TableOptions
    sheet: str | None = None
    typed: bool = False  # a workbook or Parquet, rather than text
    point_by_default: bool = False
    guessed_encoding: bool = False
    known_headings: int = 0
    preamble: str = ""  # titles, comments and sheets of notes, which may state units
    facts: list[tuple[str, str]] = field(default_factory=list)  # stated there, as name and value
    lines: NDArray[np.int64] = field(default_factory=_no_rows)  # [row], from 1
    remarks: NDArray[np.int64] = field(default_factory=_no_rows)  # rows with no number or date
    notes: list[str] = field(default_factory=list)  # of rows that were skipped
    columns: dict[str, Any] = field(default_factory=dict)  # Arrow arrays [row]
    groups: dict[str, str] = field(default_factory=dict)  # the label above each heading

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def headings(self) -> list[str]:
        return list(self.columns)

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet!r}"

    def at_line(self, line: int) -> str:
        return f"{self.name}, {'row' if self.typed else 'line'} {line}"

    def where(self, row: SupportsIndex) -> str:
        return self.at_line(int(self.lines[int(row)]))

    def with_columns(
        self, headings: Sequence[str], columns: Sequence[Any], groups: Sequence[str]
    ) -> Self:
        """A repeated column is kept once; one that repeats only the heading is numbered."""
        kept: dict[str, Any] = {}
        labels: dict[str, str] = {}
        for index, (heading, cells) in enumerate(zip(headings, columns, strict=True)):
            heading = heading or f"(column {index + 1})"
            if labels.get(heading) == groups[index] and kept[heading].equals(cells):
                continue
            if heading in kept:
                heading += f" (column {index + 1})"
            kept[heading], labels[heading] = cells, groups[index]
        return replace(self, columns=kept, groups=labels)

    def take(self, rows: NDArray[np.bool_]) -> Self:
        return replace(
            self,
            lines=self.lines[rows],
            remarks=np.flatnonzero(np.isin(np.flatnonzero(rows), self.remarks)),
            columns={heading: cells.filter(rows) for heading, cells in self.columns.items()},
        )

    def without_remarks(self) -> Self:
        """Without the rows that hold no number or date: footers, and notes between the data."""
        if not len(self.remarks):
            return self
        kept = np.ones(len(self), bool)
        kept[self.remarks] = False
        note = f"{self.where(self.remarks[0])}: skipped a row without numbers"
        note += f" and {len(self.remarks) - 1} more" * (len(self.remarks) > 1)
        columns = [cells.take(self.remarks[:100]).to_pylist() for cells in self.columns.values()]
        texts = [self.preamble, *map(" ".join, zip(*columns, strict=True))]
        return replace(self.take(kept), preamble="\n".join(texts), notes=[*self.notes, note])

    def find(self, *names: str) -> str | None:
        """The heading that is one of `names`, ignoring case, punctuation and brackets."""
        wanted = {key(name) for name in names}
        found = [heading for heading in self.columns if key(heading) in wanted]
        for other in found[1:]:
            if not self.cells(other).equals(self.cells(found[0])):
                raise InputError(
                    f"{self.name}: columns {found[0]!r} and {other!r} could each be {names[0]}; "
                    "rename or remove one"
                )
        return found[0] if found else None

    def fact(self, *names: str) -> str | None:
        """What the file states above its table under one of `names`, as in `# Turbine: T01`."""
        stated = {key(name): value for name, value in reversed(self.facts)}
        return next((stated[key(name)] for name in names if key(name) in stated), None)

    def stated_zone(self, headings: Sequence[str], stamps: zones.Stamps) -> str | None:
        """The time zone that the times' `headings` name, or else the lines above the table."""
        if len(self) and headings and headings[0] in self.columns:
            unix_time = str(stamps.clock[0].astype("M8[s]").astype(np.int64))
            if len(unix_time) > 8 and self.cells(headings[0], 1)[0].as_py().startswith(unix_time):
                return "UTC"  # as Unix time is everywhere
        return stated_zone(self.name, headings, self.facts, self.preamble, stamps)

    def cells(self, heading: str, rows: int | None = None) -> Cells:
        """A column, or its first `rows`, as text without outer spaces."""
        column = self.columns[heading][:rows]
        try:
            text = pc.cast(column, pa.string()).fill_null("")
        except pa.ArrowException:
            raise InputError(f"{self.name}: column {heading!r} is not text or numbers") from None
        return pc.utf8_trim_whitespace(text.combine_chunks())

    def text(self, heading: str) -> "pd.Series[str]":
        cells = self.cells(heading)
        if self.guessed_encoding and (foreign := matches(cells, r"[^\x00-\x7f]")).any():
            row = int(foreign.argmax())
            remedy = self.options.advice("encoding", otherwise="save the file as UTF-8")
            warn_of_guess(self.where(row), cells[row].as_py(), remedy)
        return pd.Series(cells, dtype="str", name=heading)

    def numbers(self, heading: str, *, below_thousand: bool = False) -> NDArray[np.float64]:
        """A column as numbers, NaN where missing.

        `below_thousand` says that the quantity is small, so that 1,234 has a decimal comma.
        """
        style = numbers.Style(
            self.options.decimal if _is_text(self.columns[heading]) else "point",
            self.typed,
            self.point_by_default,
            below_thousand,
            self.options.advice(
                "decimal", "point or comma", otherwise="write it without a thousands mark"
            ),
        )
        try:
            return numbers.parse(self.cells(heading), fold(heading), style, self._others(heading))
        except BadCell as bad:
            raise self.refusal(heading, bad) from None

    def stamps(self, heading: str, date_format: str | None = None) -> zones.Stamps:
        """A column of dates and times as the clock showed them, with any offsets from UTC."""
        advice = self.options.advice(
            "date_format",
            "day_first, month_first, year_first or a pattern",
            otherwise="write dates as 2024-12-31",
        )
        others = self._others(heading, rows=None)
        try:
            return times.parse(self.cells(heading), fold(heading), date_format, advice, others)
        except BadCell as bad:
            raise self.refusal(heading, bad) from None

    def times(
        self, heading: str, date_format: str | None = None, time_zone: str | None = None
    ) -> pd.DatetimeIndex:
        """A column as naive times, NaT where empty; in UTC if a zone or offsets are given."""
        return self.in_utc(heading, self.stamps(heading, date_format), time_zone)

    def in_utc(self, heading: str, stamps: zones.Stamps, time_zone: str | None) -> pd.DatetimeIndex:
        advice = self.options.advice("time_zone", otherwise="give every time its offset")
        try:
            return zones.to_utc(stamps, time_zone, advice)
        except BadCell as bad:
            raise self.refusal(heading, bad) from None

    def refusal(self, heading: str, bad: BadCell) -> InputError:
        value = self.cells(heading)[bad.row].as_py()[:60]
        return InputError(f"{self.where(bad.row)}: {heading} {value!r} {bad}")

    def _others(self, heading: str, rows: int | None = _SAMPLE_ROWS) -> Iterator[Cells]:
        """The other text columns, as evidence of how this table spells things."""
        for other, cells in self.columns.items():
            if other != heading and _is_text(cells):
                yield self.cells(other, rows)
