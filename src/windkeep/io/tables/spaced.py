"""Rows whose cells are separated by spaces, between which an empty cell is invisible."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from windkeep.errors import InputError
from windkeep.io.tables.header import Header, IsHeading
from windkeep.io.tables.rows import Row, split_line

_CLOCK = re.compile(r"\d{1,2}:\d\d\S*")


class SpacedRows(Iterable[Row]):
    """A short row is read only if it is plain that the cells it lacks are its last, and unused."""

    def __init__(
        self, lines: Sequence[str], separator: str, header: Header, is_heading: IsHeading, name: str
    ) -> None:
        self._lines, self._separator, self._header, self._name = lines, separator, header, name
        self._width = len(header.headings)
        self._used = 1 + max(
            (i for i, heading in enumerate(header.rows[0]) if is_heading(heading)), default=0
        )

    def __iter__(self) -> Iterator[Row]:
        for index in range(self._header.last_line, len(self._lines)):
            cells = self._cells(index)
            short = cells and len(cells) < self._width and cells[0][:1].isdigit()
            yield index + 1, cells
            # Checked once the reader has asked for more, since a second table may end its reading.
            if short and not (len(cells) >= self._used and self._lacks_its_last(index)):
                raise InputError(
                    f"{self._name}, line {index + 1}: has {len(cells)} cells under {self._width} "
                    "headings, and spaces do not show which are empty; write NaN in each"
                )

    def _cells(self, index: int) -> list[str]:
        cells = split_line(self._lines[index], self._separator)
        if len(cells) == self._width + 1 or (len(cells) <= self._width and self._clock_apart):
            at = next((i for i in range(1, len(cells)) if _CLOCK.fullmatch(cells[i])), None)
            if at:
                cells[at - 1 : at + 1] = [f"{cells[at - 1]} {cells[at]}"]
        return cells

    @cached_property
    def _clock_apart(self) -> bool:
        """Whether one heading stands over a date and a time, as the first rows show."""
        first = self._lines[self._header.last_line :][:50]
        rows = [split_line(line, self._separator) for line in first if line.lstrip()[:1].isdigit()]
        apart = [len(row) > self._width and any(map(_CLOCK.fullmatch, row[1:])) for row in rows]
        return 2 * sum(apart) > len(apart)

    @cached_property
    def _full_line(self) -> str | None:
        rows = range(self._header.last_line, len(self._lines))
        full = (i for i in rows if len(c := self._cells(i)) == self._width and c[0][:1].isdigit())
        return next((self._lines[index] for index in full), None)

    def _lacks_its_last(self, index: int) -> bool:
        line, full = self._lines[index], self._full_line
        spans = _spans(line)
        if full is not None and "  " in full.strip():  # in columns, so each cell has its place
            pairs = zip(spans, _spans(full), strict=False)
            return all(own[0] < other[1] and other[0] < own[1] for own, other in pairs)
        if "  " in line.strip():
            headings = _spans(self._lines[self._header.line - 1].replace("# ", "  ", 1))
            return full is None and spans[-1][0] < headings[min(len(spans), len(headings) - 1)][0]
        # An empty cell would have left two spaces, and a column that began late leaves many rows.
        beside = self._lines[max(index - 1, self._header.last_line) : index + 2]
        return sum(len(other.split()) == len(spans) for other in beside) > 1


def _spans(line: str) -> list[tuple[int, int]]:
    return [cell.span() for cell in re.finditer(r"\S+", line)]
