"""What the parsers of numbers and dates share."""

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Cells: TypeAlias = Any  # an Arrow array of strings [row]; pyarrow ships no types

MISSING = (
    r"(?i)^(|-+|–|—|\?|\.|[+-]?nan|nat|n/?a|n\.a\.?|<na>|null|none|nil|missing|no ?data|mm"
    r"|#n/a|#nv|#div/0!|#value!|#num!|#ref!)$"
)


class BadCell(Exception):
    """The message continues a sentence that begins with the cell's place and text."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row = row


def refuse_first(bad: NDArray[np.bool_], problem: str) -> None:
    if bad.any():
        raise BadCell(int(bad.argmax()), problem)


def matches(cells: Cells, pattern: str) -> NDArray[np.bool_]:
    return np.asarray(pc.match_substring_regex(cells, pattern), dtype=bool)


def substitute(cells: Cells, pattern: str, replacement: str) -> Cells:
    return pc.replace_substring_regex(cells, pattern, replacement)


def to_floats(cells: Cells, valid: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The cells that are `valid`, as numbers, and NaN for the others."""
    return np.array(pc.cast(pc.if_else(valid, cells, "nan"), pa.float64()), dtype=np.float64)


class Parts:
    """The named groups of a pattern in every cell.

    With its digits blanked, a column has few shapes. Matching those, and then gathering the digits,
    is ten times faster than matching each cell. The pattern must be ASCII, and treat digits alike.
    """

    def __init__(self, cells: Cells, pattern: re.Pattern[str]) -> None:
        _, offsets, data = cells.buffers()
        self._starts = np.frombuffer(offsets, np.int32)[cells.offset :][: len(cells)]
        self._bytes = np.frombuffer(data, np.uint8)
        digit = (self._bytes >= ord("0")) & (self._bytes <= ord("9"))
        blanked = pa.py_buffer(np.where(digit, np.uint8(ord("0")), self._bytes))
        shapes = pa.StringArray.from_buffers(len(cells), offsets, blanked, offset=cells.offset)
        coded = shapes.dictionary_encode()
        self._shape = np.asarray(coded.indices, dtype=np.intp)
        self._found = [pattern.fullmatch(shape) for shape in coded.dictionary.to_pylist()]

    def meaning(self, group: str, of: Callable[[str], float]) -> NDArray[np.float64]:
        """`of` the group's text [row], whose digits are blanked. An absent group is empty."""
        texts = [(found and found[group]) or "" for found in self._found]
        return np.array([of(text) for text in texts], np.float64)[self._shape]

    def number(self, group: str, otherwise: Callable[[str], float]) -> NDArray[np.float64]:
        """The group's value [row] where it is digits, and `otherwise` of its text elsewhere."""
        value = self.meaning(group, lambda text: 0 if text.isdigit() else otherwise(text))
        digits = self.meaning(group, lambda text: len(text) * text.isdigit())
        within = np.array([found.start(group) if found else 0 for found in self._found], np.intp)
        first = self._starts + within[self._shape]
        for place in range(int(digits.max(initial=0))):
            digit = self._bytes.take(first + place, mode="clip") - ord("0")
            value = np.where(place < digits, 10 * value + digit, value)
        return value
