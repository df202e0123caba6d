"""Reading delimited text, workbooks, Parquet and JSON into tables."""

import io
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from windkeep.errors import InputError
from windkeep.io.tables import json_columns
from windkeep.io.tables import rows as row_readers
from windkeep.io.tables.body import regular_table, table_of_rows
from windkeep.io.tables.facts import find_facts
from windkeep.io.tables.header import Header, IsHeading, find_header, header_by_shape
from windkeep.io.tables.headings import fold, key
from windkeep.io.tables.rows import ALIGNED, SEPARATORS, SPACES, Row
from windkeep.io.tables.spaced import SpacedRows
from windkeep.io.tables.table import Table, TableOptions
from windkeep.io.tables.text import GUESSED_ENCODING, FilePath, decode, read_bytes

MAX_ROWS = 20_000_000
MAX_COLUMNS = 2_000
HEADER_WITHIN_LINES = 500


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
    options = TableOptions(sheet, encoding, decimal, setting)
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
    options = TableOptions(sheet, encoding, decimal, setting)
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


def parse_tables(
    data: bytes, name: str, is_heading: IsHeading, options: TableOptions
) -> list[Table]:
    if data.startswith(b"PAR1"):
        return [_parquet(data, name, is_heading, options)]
    if row_readers.is_workbook(data):
        return _workbook(data, name, is_heading, options)
    if (document := json_columns.parse(data, name)) is not None:
        return [json_columns.table_in(document, name, is_heading, options)]
    return [_delimited(data, name, is_heading, options)]


def _delimited(data: bytes, name: str, is_heading: IsHeading, options: TableOptions) -> Table:
    text, encoding = decode(data, name, options.encoding)
    if not text or text.isspace():
        raise InputError(f"{name}: the file is empty")
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} rows; split it")
    top = text[: 2**20].split("\n")[:HEADER_WITHIN_LINES]
    separator, header = _separator_and_header(top, name, is_heading)
    _check_width(name, len(header.headings))
    spaced, above = separator in (SPACES, ALIGNED), top[: header.line - 1]
    cells_above = [row_readers.split_line(line, ALIGNED if spaced else separator) for line in above]
    blank = Table(
        name,
        f"text in {encoding}, separated by {SEPARATORS[separator]}",
        options,
        point_by_default=spaced or separator == ",",
        guessed_encoding=options.encoding is None and encoding == GUESSED_ENCODING,
        facts=find_facts(cells_above, above),
    )
    if spaced:
        rows = SpacedRows(text.split("\n"), separator, header, is_heading, name)
        return table_of_rows(blank, header, rows, is_heading)
    body = "".join(text.split("\n", header.last_line)[header.last_line :]).encode(errors="replace")
    del text
    if (table := regular_table(blank, header, body, separator)) is not None:
        return table
    # Lines above the table are blanked, lest a quotation mark in a title swallow it.
    stream = io.BytesIO(b"\n" * header.last_line + body)
    lines = io.TextIOWrapper(stream, encoding="utf-8", newline="\n")
    return table_of_rows(blank, header, row_readers.split_lines(lines, separator, name), is_heading)


def _separator_and_header(top: list[str], name: str, is_heading: IsHeading) -> tuple[str, Header]:
    headers: dict[str, Header] = {}
    by_shape: dict[str, Row] = {}
    for separator in SEPARATORS:
        spaced = separator in (SPACES, ALIGNED)
        rows = [(n, row_readers.split_line(line, separator)) for n, line in enumerate(top, start=1)]
        if not spaced and (shaped := header_by_shape(rows)):
            by_shape[separator] = shaped
        if header := find_header(rows, is_heading, spaced):
            headers[separator] = header
    # Any sentence splits at its spaces or commas. Above a table of another separator it is a title.
    for separator, header in list(headers.items()):
        rivals = [line for other, (line, _) in by_shape.items() if other != separator]
        if separator not in by_shape and any(line > header.last_line for line in rivals):
            between = top[header.last_line : min(n for n in rivals if n > header.last_line) - 1]
            if not any(line.lstrip()[:1].isdigit() for line in between):
                del headers[separator]
    if headers:
        separator = max(headers, key=lambda s: _separator_merit(s, headers[s], top))
        return separator, headers[separator]
    if by_shape:
        line, cells = max(by_shape.values(), key=lambda row: len(row[1]))
        listed = ", ".join(cells)[:300]
        raise NoHeader(
            f"{name}: has the columns {listed} in line {line}, but no row of known headings"
        )
    start = next((line for line in top if line.strip()), "")[:80]
    raise NoHeader(f"{name}: begins {start!r}, and has no row of known headings")


def _separator_merit(separator: str, header: Header, top: list[str]) -> tuple[int, ...]:
    below = top[header.last_line : header.last_line + 20]
    widths = {len(row_readers.split_line(line, separator)) for line in below}
    fits, known = header.merit.fits, header.merit.known
    width = len(header.headings)
    if separator in (SPACES, ALIGNED):
        # Any heading of several words splits on spaces, so real separators come first.
        return fits and bool(widths & {width - 1, width, width + 1}), False, known, width in widths
    return fits or min(widths - {0, 1}, default=0) > width, known > 1, known


def _workbook(data: bytes, name: str, is_heading: IsHeading, options: TableOptions) -> list[Table]:
    sheets = row_readers.read_sheets(data, name)
    listed = ", ".join(map(repr, sheets))
    wanted = [s for s in sheets if options.sheet is None or fold(s) == fold(options.sheet)]
    if not wanted:
        raise InputError(f"{name}: has no sheet {options.sheet!r}, only {listed}")
    tables, notes = [], []
    for sheet, rows in sheets.items():
        header = find_header(rows[:HEADER_WITHIN_LINES], is_heading)
        if header is None or (header.merit.known < 2 and len(rows) < 100):
            notes += [cells for _, cells in rows[:100]]
        if header and sheet in wanted:
            _check_width(name, len(header.headings))
            facts = find_facts([cells for _, cells in rows[: header.line - 1]])
            kind = f"workbook, sheet {sheet!r}"
            blank = Table(name, kind, options, sheet=sheet, typed=True, facts=facts)
            tables.append(table_of_rows(blank, header, rows[header.last_line :], is_heading))
    if not tables:
        raise NoHeader(f"{name}: no row of known headings in sheets {listed}")
    texts, facts = [" ".join(cells) for cells in notes], find_facts(notes)
    return [
        replace(table, preamble="\n".join([table.preamble, *texts]), facts=table.facts + facts)
        for table in tables
    ]


def _check_width(name: str, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"{name}: more than the limit of {MAX_COLUMNS:,} columns")


def _parquet(data: bytes, name: str, is_heading: IsHeading, options: TableOptions) -> Table:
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
