"""The rows under a header: which are data, which are skipped, and where the table ends."""

import re
import warnings
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables.cells import matches
from windkeep.io.tables.header import (
    COMMENT_MARKS,
    VALUE,
    Header,
    IsHeading,
    has_value,
    is_unit_row,
    is_word,
    trimmed,
    uncommented,
)
from windkeep.io.tables.headings import fold, key
from windkeep.io.tables.rows import Row
from windkeep.io.tables.table import Table

_COMMENTS_KEPT = 500
_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "mean", "average", "min", "max"}


def regular_table(blank: Table, header: Header, body: bytes, separator: str) -> Table | None:
    """Arrow's reading, which is far faster, if every line is one full row of data."""
    if b' "' in body:
        return None
    body = body.rstrip(b"\n")
    names = [str(column) for column in range(len(header.headings))]
    try:
        read = pyarrow.csv.read_csv(
            pa.py_buffer(body),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    suspect = rf"(?i)^\s*($|{'|'.join(COMMENT_MARKS)}|grand |({'|'.join(_TOTALS)})\W*$)"
    regular = (
        len(read) == body.count(b"\n") + 1
        and not matches(read.column(0), suspect).any()
        and any(matches(cells, rf"^{VALUE}$").all() for cells in read.columns)
    )
    lines = header.last_line + 1 + np.arange(len(read))
    return _table(blank, header, lines, list(read.columns)) if regular else None


def table_of_rows(
    blank: Table, header: Header, rows: Iterable[Row], is_heading: IsHeading
) -> Table:
    """The table under `header`. Rows that are skipped, unless empty, leave a note."""
    width = len(header.headings)
    lines, remarks = array("q"), array("q")
    skipped: dict[str, list[int]] = {}
    comments = [header.preamble]

    def data_rows() -> Iterator[list[str]]:
        last: list[str] = []  # the last row that had values
        after_break = False
        for (line, cells), (_, following) in pairwise(chain(rows, [(0, [])])):
            ordinary = len(cells) == width and cells[0][:1].isdigit() and cells[-1][-1:].isdigit()
            if not (valued := ordinary or has_value(cells)):
                if _heads_another_table(cells, following, last, header, is_heading, after_break):
                    _end_at(blank.at_line(line), cells, header, is_heading, after_break)
                    skipped["a second table, and all below it"] = [line]
                    return
                after_break = after_break or len([c for c in cells if c.strip()]) < 2
            if not ordinary:
                if not valued and not "".join(cells).strip():
                    continue
                if reason := _reason_to_skip(cells, valued, header):
                    skipped.setdefault(reason, []).append(line)
                    if reason == "a comment" and len(comments) < _COMMENTS_KEPT:
                        comments.append(" ".join(cells))
                    continue
                if not valued:
                    if _changes_header(cells, is_heading):
                        raise _changed(blank.at_line(line))
                    remarks.append(len(lines))
                if len(cells) != width:
                    cells = _fitted(cells, width, valued, blank, line)
            if valued:
                last, after_break = cells, False
            lines.append(line)
            yield cells

    kept = data_rows()
    batches = []
    while batch := list(islice(kept, 512)):
        batches.append(pa.array(batch, pa.list_(pa.string(), width)))
    whole = pa.chunked_array(batches, pa.list_(pa.string(), width))
    columns = [pc.list_element(whole, column) for column in range(width)]
    notes = [
        f"{blank.at_line(at[0])}: skipped {reason}" + f" and {len(at) - 1} more" * (len(at) > 1)
        for reason, at in skipped.items()
    ]
    table = _table(blank, header, np.asarray(lines), columns)
    return replace(table, preamble="\n".join(comments), remarks=np.asarray(remarks), notes=notes)


def _table(blank: Table, header: Header, lines: NDArray[np.int64], columns: list[Any]) -> Table:
    table = replace(blank, known_headings=header.merit.known, preamble=header.preamble, lines=lines)
    return table.with_columns(header.headings, columns, header.groups)


def _is_repeated(cells: list[str], header: Header) -> bool:
    folded = [fold(cell) for cell in uncommented(trimmed(cells), spaced=True)]
    return any(folded == [fold(cell) for cell in row if cell != "#"] for row in header.rows)


def _heads_another_table(
    cells: list[str],
    following: list[str],
    last: list[str],
    header: Header,
    is_heading: IsHeading,
    after_break: bool,
) -> bool:
    """Words where the table had values, above a row as wide: not a remark, nor a row of text."""
    names, below = uncommented(trimmed(cells), spaced=True), trimmed(following)
    if not last or sum(map(is_word, names)) < 2 or _is_repeated(cells, header):
        return False
    # One cell fewer may be an empty one at the end; one more, a date and a time.
    same_shape = _shape(below) == _shape(last)
    if abs(len(below) - len(names)) > (not same_shape) or is_unit_row(names):
        return False
    under_values = [name for name, cell in zip(names, last, strict=False) if has_value([cell])]
    if not all(is_word(name) for name in under_values if name):
        return False
    if same_shape:  # a comment often mentions the time or the wind
        return sum(map(is_heading, names)) > cells[0].startswith(COMMENT_MARKS)
    return (has_value(below) or is_unit_row(below)) and (after_break or is_heading(names[0]))


def _shape(cells: list[str]) -> list[str]:
    """Alike for the rows of one table: the spelling of a date, and the count of other cells."""
    cells = trimmed(cells)
    return [re.sub(r"\d+", "0", cell) if re.search(r"\d[-/:]", cell) else "" for cell in cells]


def _end_at(
    where: str, cells: list[str], header: Header, is_heading: IsHeading, after_break: bool
) -> None:
    """Rows that go on under the same headings in another order or unit must not be lost."""
    names = uncommented(trimmed(cells), spaced=True)
    again = {key(name) for name in header.rows[0] if is_heading(name)} <= set(map(key, names))
    if again or (not after_break and _changes_header(names, is_heading)):
        raise _changed(where)
    if sum(map(is_heading, names)) > 1:
        message = f"{where}: a second table begins here, and is not read; give it its own file"
        warnings.warn(message, WindkeepWarning, stacklevel=2)


def _changes_header(cells: list[str], is_heading: IsHeading) -> bool:
    filled = [cell for cell in cells if is_word(cell)]
    return len(filled) > 1 and (is_unit_row(filled) or all(map(is_heading, filled[:3])))


def _changed(where: str) -> InputError:
    return InputError(f"{where}: the headings or units change here; make that part its own file")


def _reason_to_skip(cells: list[str], valued: bool, header: Header) -> str | None:
    first = (cells[0] or next(cell for cell in cells if cell)).strip()
    # `#12` above a row of values is a label, not a comment.
    labelled = len(cells) == len(header.headings) and has_value(cells[1:])
    if first.startswith(COMMENT_MARKS) and (not labelled or re.match(r"\W+ [^\W\d]", first)):
        return "a comment"
    if trimmed(cells) in header.rows if valued else _is_repeated(cells, header):
        return "a repeated header"
    if (
        valued
        and first[:1] in "TtGgSsMmAa"
        and first.rstrip(":.").replace(" ", "").lower() in _TOTALS
    ):
        return "a row of totals"
    return None


def _fitted(cells: list[str], width: int, valued: bool, table: Table, line: int) -> list[str]:
    extra = trimmed(cells[width:])
    # In a workbook, cells beside the table cannot have been pushed there.
    if extra and valued and not table.typed:
        raise InputError(
            f"{table.at_line(line)}: has {width + len(extra)} cells under {width} headings; "
            "name every column, and quote any cell that holds the separator or a decimal comma"
        )
    return cells[:width] + [""] * (width - len(cells))
