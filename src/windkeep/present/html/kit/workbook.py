"""A page's tables as one Excel workbook, in which all text stays text."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from typing import Any

import pandas as pd
import xlsxwriter

from windkeep.present.html.kit.blocks import Note, Page, PageTable
from windkeep.present.numbers import FRACTION

# The comment of the zip file. A spreadsheet program drops it on saving, so a file that still has
# it is an earlier export that nobody has edited.
SIGNATURE = b"windkeep workbook"
_LONGEST_NAME, _WIDEST_COLUMN = 31, 60
_HEADING_ROW = 3  # below the title and the caption


def workbook(page: Page) -> bytes:
    """An overview with the finding and the contents, and then a sheet of unrounded rows a table."""
    content, tables = io.BytesIO(), list(page.tables())
    names = _sheet_names(["Overview", *(table.title for table in tables)])
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": page.title})
        writer = _Writer(book)
        writer.overview(page, dict(zip(names[1:], tables, strict=True)))
        for name, table in zip(names[1:], tables, strict=True):
            writer.table(name, table)
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = SIGNATURE
    return content.getvalue()


class _Writer:
    def __init__(self, book: Any) -> None:
        self._book = book
        # The format Text, so that editing a cell starts no formula.
        text: dict[str, object] = {"num_format": "@", "valign": "top"}
        styles: dict[str, dict[str, object]] = {
            "text": text,
            "wrapped": {"text_wrap": True, "valign": "top", "quote_prefix": True},
            "long": {"quote_prefix": True},
            "title": text | {"bold": True, "font_size": 13},
            "heading": text | {"bold": True, "text_wrap": True, "bottom": 1},
            "share": {"num_format": "0.00%"},
            "large": {"num_format": "#,##0"},
            "number": {"num_format": "General"},
        }
        self._styles = {name: book.add_format(style) for name, style in styles.items()}

    def overview(self, page: Page, tables: dict[str, PageTable]) -> None:
        sheet = self._book.add_worksheet("Overview")
        sheet.set_column(0, 0, 110)
        self._text(sheet, 0, 0, page.title, "title")
        figures = [f"{tile.label}: {tile.value}" for tile in page.tiles]
        texts = [x for x in (*page.lead, *page.notes) if isinstance(x, str | Note)]
        said = [x.text if isinstance(x, Note) else x for x in texts]
        lines = [page.finding, page.detail, *figures, *said]
        lines = list(filter(None, lines))
        for row, line in enumerate(lines, start=2):
            self._text(sheet, row, 0, line, "wrapped")
        self._text(sheet, len(lines) + 3, 0, "Sheets", "heading")
        for row, (name, table) in enumerate(tables.items(), start=len(lines) + 4):
            sheet.write_url(row, 0, f"internal:'{name}'!A1", string=_clean(table.title))

    def table(self, name: str, table: PageTable) -> None:
        sheet, data = self._book.add_worksheet(name), table.data.rename(columns=table.renamed)
        self._text(sheet, 0, 0, table.title, "title")
        self._text(sheet, 1, 0, table.caption, "text")
        sheet.freeze_panes(_HEADING_ROW + 1, 1)
        in_shares = data.isin([FRACTION]).any(axis=1).to_numpy()  # rows that state their own unit
        for column, (heading, values) in enumerate(data.items()):
            self._text(sheet, _HEADING_ROW, column, str(heading), "heading")
            longest = max((len(x) for x in values if isinstance(x, str)), default=0)
            sheet.set_column(column, column, min(max(longest + 2, 18), _WIDEST_COLUMN))
            is_count = pd.api.types.is_integer_dtype(values)
            for row, value in enumerate(values.tolist()):
                is_share = str(heading).endswith(f"({FRACTION})") or (
                    in_shares[row] and not is_count
                )
                self._cell(sheet, _HEADING_ROW + 1 + row, column, value, is_share)

    def _cell(self, sheet: Any, row: int, column: int, value: object, is_share: bool) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(row, column, bool(value))
        elif (
            not isinstance(value, int | float)
            or abs(value) == math.inf
            or (isinstance(value, int) and abs(value) >= 10**15)
        ):
            self._text(sheet, row, column, str(value), "text")
        elif not math.isnan(value):
            style = "share" if is_share else "large" if abs(value) >= 10_000 else "number"
            sheet.write_number(row, column, value, self._styles[style])

    def _text(self, sheet: Any, row: int, column: int, text: str, style: str) -> None:
        text = _clean(text)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter takes this for markup
            sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], self._styles[style])
        elif text:
            is_long = len(text) > 255  # which Excel shows as #### in the format Text
            sheet.write_string(
                row, column, text, self._styles["long" if is_long and style == "text" else style]
            )


def _clean(text: str) -> str:
    return text.encode("utf-8", "replace").decode()


def _sheet_names(titles: Sequence[str]) -> list[str]:
    """Short, free of the characters that Excel refuses, and distinct in any letter case."""
    names: list[str] = []
    for title in titles:
        stem = " ".join(re.sub(r"[^\w ,.()-]", " ", title).split()) or "Table"
        name, number = stem[:_LONGEST_NAME].strip(), 1
        while name.lower() in ("history", *map(str.lower, names)):
            number += 1
            name = f"{stem[: _LONGEST_NAME - 4].strip()} {number}"
        names.append(name)
    return names
