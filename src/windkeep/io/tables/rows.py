"""Files as numbered rows of text cells, before anything is known of their header.

pandas' readers lose each row's place in the file and need rows of one width, so rows come from
the parsers beneath: the standard library's for delimited text, and calamine for workbooks.
"""

import csv
import datetime as dt
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator

from windkeep.errors import InputError

MAX_CELLS_IN_SHEET = 50_000_000

Row = tuple[int, list[str]]

ALIGNED, SPACES = "  ", " "
SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    SPACES: "spaces",
    ALIGNED: "runs of spaces",
}
_END = "\0"
_ERROR_CELL = re.compile(rb'<c r="(\w+)"[^>]* t="e"')
# A unit in brackets belongs to the heading before it.
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]])*)')


def split_lines(lines: Iterable[str], separator: str, name: str) -> Iterator[Row]:
    """Each row with the number of the line on which it starts."""
    reader = csv.reader(_with_end(lines), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells and cells[-1].endswith(_END):
                if cells != [_END]:
                    raise csv.Error
                return
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        problem = "a quotation mark is never closed, or a cell is far too long"
        raise InputError(f"{name}, line {number}: {problem}") from None


def _with_end(lines: Iterable[str]) -> Iterator[str]:
    # An open quotation mark swallows this too, which is how it is noticed.
    yield from lines
    yield _END


def split_line(line: str, separator: str) -> list[str]:
    if separator == ALIGNED:
        return re.split(r"\s{2,}", line.strip())
    if separator != SPACES:
        return next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
    if '"' in line or "(" in line or "[" in line:
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    return line.split()


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    """The rows of every sheet that is not hidden."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_extent(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: [
                (number, [_cell_text(cell) for cell in cells])
                for number, cells in enumerate(
                    book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False), start=1
                )
            ]
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name}: cannot be read as a workbook: {error}") from None


def error_cells(data: bytes) -> list[str]:
    """Such as B2, where a sheet shows #REF! or the like. Calamine reads these as empty."""
    return [cell.decode() for xml in _sheet_xml(data, -1) for cell in _ERROR_CELL.findall(xml)]


def _sheet_xml(data: bytes, size: int) -> Iterator[bytes]:
    if zipfile.is_zipfile(io.BytesIO(data)):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.namelist():
                if member.startswith("xl/worksheets/"):
                    with archive.open(member) as sheet:
                        yield sheet.read(size)


def _check_extent(data: bytes, name: str) -> None:
    """A sheet is read as a full rectangle, so one stray cell far away would exhaust memory."""
    for xml in _sheet_xml(data, 4096):
        if corner := re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', xml):
            columns = sum((c - 64) * 26**i for i, c in enumerate(reversed(corner[1])))
            if columns * int(corner[2]) > MAX_CELLS_IN_SHEET:
                raise InputError(
                    f"{name}: a sheet reaches to cell {(corner[1] + corner[2]).decode()}, past "
                    f"the limit of {MAX_CELLS_IN_SHEET:,} cells; delete unused rows and columns"
                )


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" * (text[-4:-3] == ".")  # lest 1.234 be taken to have a thousands mark
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
