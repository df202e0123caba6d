"""Reading delimited text, workbooks and Parquet into tables."""

import io
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables import rows as row_readers
from windkeep.io.tables.cells import matches
from windkeep.io.tables.header import (
    COMMENT_MARKS,
    VALUE,
    Header,
    IsHeading,
    find_header,
    has_value,
    is_unit_row,
    trimmed,
)
from windkeep.io.tables.headings import fold, key
from windkeep.io.tables.rows import ALIGNED, SEPARATORS, SPACES, Row
from windkeep.io.tables.table import Options, Table
from windkeep.io.tables.text import GUESSED_ENCODING, FilePath, decode, read_bytes

MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
HEADER_WITHIN_LINES = 500

_TOTALS = {"total", "totals", "grandtotal", "sum", "summe", "mean", "average", "min", "max"}
_CLOCK = re.compile(r"\d{1,2}:\d\d\S*")


class NoHeader(InputError):
    """No row holds the headings sought. Callers add which those are."""


def read_table(
    path: FilePath,
    is_heading: IsHeading,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    setting: str | None = None,
) -> Table:
    """The table in a file. Its header is the row in which `is_heading` accepts the most cells.

    `decimal` is "point" or "comma". `setting` says how the user spells these options, such as
    "site.{}" or "--{}", for messages that name the one that settles a doubt.
    """
    options = Options(sheet, encoding, decimal, setting)
    return only_table(parse_tables(read_bytes(path), str(path), is_heading, options))


def read_tables(
    path: FilePath,
    is_heading: IsHeading,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    setting: str | None = None,
) -> list[Table]:
    """As `read_table`, but every sheet of a workbook that has such a header."""
    options = Options(sheet, encoding, decimal, setting)
    return parse_tables(read_bytes(path), str(path), is_heading, options)


def only_table(tables: Sequence[Table]) -> Table:
    """The sheet whose header is best known, if there is just one."""
    most = max(table.known_headings for table in tables)
    best = [table for table in tables if table.known_headings == most]
    if len(best) > 1:
        sheets = ", ".join(repr(table.sheet) for table in best)
        remedy = best[0].options.advice("sheet", otherwise="keep only one")
        raise InputError(f"{best[0].file}: sheets {sheets} could each be the table; {remedy}")
    return best[0]


def parse_tables(data: bytes, name: str, is_heading: IsHeading, options: Options) -> list[Table]:
    if data.startswith(b"PAR1"):
        return [_parquet(data, name, is_heading, options)]
    if row_readers.is_workbook(data):
        return _workbook(data, name, is_heading, options)
    return [_delimited(data, name, is_heading, options)]


def _delimited(data: bytes, name: str, is_heading: IsHeading, options: Options) -> Table:
    text, encoding = decode(data, name, options.encoding)
    if not text or text.isspace():
        raise InputError(f"{name}: the file is empty")
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} rows; split it")
    top = text[: 2**20].split("\n")[:HEADER_WITHIN_LINES]
    headers = {}
    for separator in SEPARATORS:
        rows = [(n, row_readers.split_line(line, separator)) for n, line in enumerate(top, start=1)]
        if header := find_header(rows, is_heading):
            headers[separator] = header
    if not headers:
        start = next((line for line in top if line.strip()), "")[:80]
        raise NoHeader(f"{name}: begins {start!r}, and has no row of known headings")
    separator = max(headers, key=lambda s: _separator_merit(s, headers[s], top))
    header = headers[separator]
    if separator in (SPACES, ALIGNED):
        lone_mark = header.headings[0].startswith("#")
        kept = header.headings[lone_mark:]
        header = replace(header, headings=kept, groups=[""] * len(kept))
    body = "".join(text.split("\n", header.last_line)[header.last_line :]).encode(errors="replace")
    del text
    blank = Table(
        name,
        f"text in {encoding}, separated by {SEPARATORS[separator]}",
        options,
        point_by_default=separator in (",", SPACES, ALIGNED),
        guessed_encoding=options.encoding is None and encoding == GUESSED_ENCODING,
    )
    if columns := _regular_columns(body, separator, len(header.headings)):
        return _table(blank, header, header.last_line + 1 + np.arange(len(columns[0])), columns)
    # Lines above the table are blanked, lest a quotation mark in a title swallow it.
    stream = io.BytesIO(b"\n" * header.last_line + body)
    lines = io.TextIOWrapper(stream, encoding="utf-8", newline="\n")
    body_rows = row_readers.split_lines(lines, separator, name)
    if separator in (SPACES, ALIGNED):
        body_rows = _full_rows(body_rows, len(header.headings), name)
    return _fill(blank, header, body_rows, is_heading)


def _regular_columns(body: bytes, separator: str, width: int) -> list[Any] | None:
    """Arrow's reading, which is far faster, if every line is one full row of data."""
    if separator in (SPACES, ALIGNED) or width > MAX_COLUMNS or b' "' in body:
        return None
    body = body.rstrip(b"\n")
    names = [str(column) for column in range(width)]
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
    return list(read.columns) if regular else None


def _separator_merit(separator: str, header: Header, top: list[str]) -> tuple[int, ...]:
    below = top[header.last_line : header.last_line + 20]
    widths = {len(row_readers.split_line(line, separator)) for line in below}
    fits, known = header.merit
    width = len(header.headings)
    if separator in (SPACES, ALIGNED):
        # Any heading of several words splits on spaces, so real separators come first.
        return fits and bool(widths & {width - 1, width, width + 1}), False, known, width in widths
    return fits or min(widths - {0, 1}, default=0) > width, known > 1, known


def _full_rows(rows: Iterable[Row], width: int, name: str) -> Iterator[Row]:
    """Between spaces an empty cell is invisible, and would shift its neighbours."""
    for line, cells in rows:
        if len(cells) == width + 1:
            at = next((i for i in range(1, width + 1) if _CLOCK.fullmatch(cells[i])), None)
            if at:
                cells[at - 1 : at + 1] = [f"{cells[at - 1]} {cells[at]}"]
        if len(cells) < width and cells and cells[0][:1].isdigit():
            raise InputError(
                f"{name}, line {line}: has {len(cells)} cells under {width} headings, and spaces "
                "do not show which are empty; write NaN in each"
            )
        yield line, cells


def _workbook(data: bytes, name: str, is_heading: IsHeading, options: Options) -> list[Table]:
    sheets = row_readers.read_sheets(data, name)
    listed = ", ".join(map(repr, sheets))
    wanted = [s for s in sheets if options.sheet is None or fold(s) == fold(options.sheet)]
    if not wanted:
        raise InputError(f"{name}: has no sheet {options.sheet!r}, only {listed}")
    tables, notes = [], []
    for sheet, rows in sheets.items():
        header = find_header(rows[:HEADER_WITHIN_LINES], is_heading)
        if header is None or (header.merit[1] < 2 and len(rows) < 100):
            notes += [" ".join(cells) for _, cells in rows[:100]]
        if header and sheet in wanted:
            blank = Table(name, f"workbook, sheet {sheet!r}", options, sheet=sheet, typed=True)
            tables.append(_fill(blank, header, rows[header.last_line :], is_heading))
    if not tables:
        raise NoHeader(f"{name}: no row of known headings in sheets {listed}")
    return [replace(table, preamble="\n".join([table.preamble, *notes])) for table in tables]


def _fill(blank: Table, header: Header, rows: Iterable[Row], is_heading: IsHeading) -> Table:
    """The table under `header`. Rows that are skipped, unless empty, leave a note."""
    width = len(header.headings)
    _check_width(blank.file, width)
    lines, remarks = array("q"), array("q")
    skipped: dict[str, list[int]] = {}
    comments = [header.preamble]

    def data_rows() -> Iterator[list[str]]:
        for line, cells in rows:
            ordinary = len(cells) == width and cells[0][:1].isdigit() and cells[-1][-1:].isdigit()
            if not ordinary:
                valued = has_value(cells)
                if not valued and not "".join(cells).strip():
                    continue
                if reason := _reason_to_skip(cells, valued, header):
                    skipped.setdefault(reason, []).append(line)
                    if reason == "a comment" and len(comments) < HEADER_WITHIN_LINES:
                        comments.append(" ".join(cells))
                    continue
                if not valued:
                    _refuse_new_header(cells, is_heading, blank.at_line(line))
                    remarks.append(len(lines))
                if len(cells) != width:
                    cells = _fitted(cells, width, valued, blank, line)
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
    table = replace(blank, known_headings=header.merit[1], preamble=header.preamble, lines=lines)
    return table.with_columns(header.headings, columns, header.groups)


def _reason_to_skip(cells: list[str], valued: bool, header: Header) -> str | None:
    first = (cells[0] or next(cell for cell in cells if cell)).strip()
    # `#12` above a row of values is a label, not a comment.
    labelled = len(cells) == len(header.headings) and has_value(cells[1:])
    if first.startswith(COMMENT_MARKS) and (not labelled or re.match(r"\W+ [^\W\d]", first)):
        return "a comment"
    if not valued:
        folded = [fold(cell).lstrip("# ") for cell in trimmed(cells)]
        if any(folded == [fold(cell) for cell in row] for row in header.rows):
            return "a repeated header"
    elif first[:1] in "TtGgSsMmAa" and first.rstrip(":.").replace(" ", "").lower() in _TOTALS:
        return "a row of totals"
    return None


def _refuse_new_header(cells: list[str], is_heading: IsHeading, where: str) -> None:
    filled = [cell for cell in cells if cell.strip(" -")]
    if len(filled) > 1 and (is_unit_row(cells) or all(map(is_heading, filled[:3]))):
        raise InputError(f"{where}: the headings or units change here; make that part its own file")


def _fitted(cells: list[str], width: int, valued: bool, table: Table, line: int) -> list[str]:
    extra = trimmed(cells[width:])
    # In a workbook, cells beside the table cannot have been pushed there.
    if extra and valued and not table.typed:
        raise InputError(
            f"{table.at_line(line)}: has {width + len(extra)} cells under {width} headings; "
            "name every column, and quote any cell that holds the separator or a decimal comma"
        )
    return cells[:width] + [""] * (width - len(cells))


def _check_width(name: str, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"{name}: more than the limit of {MAX_COLUMNS:,} columns")


def _parquet(data: bytes, name: str, is_heading: IsHeading, options: Options) -> Table:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(data))
        if file.metadata.num_rows > MAX_ROWS:
            raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} rows; split it")
        _check_width(name, file.metadata.num_columns)
        stored = file.read()
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{name}: cannot be read as Parquet: {error}") from None
    flat = [i for i, field in enumerate(stored.schema) if not pa.types.is_nested(field.type)]
    names = [stored.column_names[i] for i in flat]
    headings = ["" if key(heading).startswith("indexlevel") else heading for heading in names]
    return Table(
        name,
        "Parquet",
        options,
        typed=True,
        known_headings=sum(map(is_heading, headings)),
        lines=np.arange(1, len(stored) + 1),
    ).with_columns(headings, [stored.column(i) for i in flat], [""] * len(flat))
