"""The workbook, as another library reads it."""

import numpy as np
import openpyxl
import pytest

from reporting import CURRENCY, report_of
from windkeep.cli import main
from windkeep.errors import InputError
from windkeep.present.html import kit
from windkeep.present.html.kit.output import write_workbook

TEXTS = ["=1+1", "+1", "@SUM(A1)", "007", "1-2", "#N/A", "http://example.org", "<r>&</r>", "齿轮箱"]


def page_of(*tables):
    return kit.Page("=title", "=finding", [kit.PageSection("", tables)])


def test_a_workbook_has_every_table_with_its_unrounded_numbers(stores, reports, tmp_path):
    path, page = tmp_path / "tables.xlsx", tmp_path / "page.html"
    options = ["--xlsx", str(path), "-o", str(page), "--no-replay"]
    assert main(["report", str(stores("scenario")), *options]) == 0
    book, report = openpyxl.load_workbook(path), reports("scenario")
    assert len(book.sheetnames) == 1 + report.html.count("Download CSV")
    assert book["Overview"]["A3"].value == report.finding
    heading, *rows = book["Means by year"].iter_rows(min_row=4, values_only=True)
    years = report.table("means-by-year")
    assert list(heading) == list(years)
    np.testing.assert_allclose(rows, years, 1e-12)
    assert book["Exceedance levels"]["E5"].number_format == "0.00%"
    assert "p90" not in [cell.value for cell in book["Summary"][4]]


def test_the_overview_keeps_the_cautions_of_the_first_page(tmp_path):
    lead = ["Drivers.", kit.Note.caution("the record is short")]
    page = kit.Page("Title", "Finding.", [], notes=[kit.Note("Synthetic.")], lead=lead)
    write_workbook(page, tmp_path / "book.xlsx", overwrite=False)
    said = [cell.value for cell in openpyxl.load_workbook(tmp_path / "book.xlsx")["Overview"]["A"]]
    assert said[2:6] == ["Finding.", "Drivers.", "Caution: the record is short.", "Synthetic."]


def test_text_stays_text(stores, tmp_path):
    columns = [kit.Column("=name", TEXTS), kit.Column("Cost", [np.nan, np.inf, *range(7)], "=EUR")]
    tables = [
        kit.table(title, columns, "=note") for title in ["a/b" * 20, "A?B" * 20, "'", "History"]
    ]
    book = openpyxl.load_workbook(kit.write_workbook(page_of(*tables), tmp_path / "texts.xlsx"))
    assert len({name.lower() for name in book.sheetnames}) == 5
    cells = list(book.worksheets[1].iter_rows(min_row=5))
    assert [row[0].value for row in cells] == TEXTS
    assert [row[1].value for row in cells[:3]] == [None, "inf", 0]
    assert not any(row[0].hyperlink for row in cells)

    report_of(stores("names"), output=tmp_path / "names.html", xlsx=tmp_path / "names.xlsx")
    names = openpyxl.load_workbook(tmp_path / "names.xlsx")
    everything = [cell for sheet in (*book, *names) for row in sheet for cell in row]
    assert {cell.data_type for cell in everything} == {"s", "n"}
    assert CURRENCY in {cell.value for cell in everything}


def test_an_edited_workbook_is_not_replaced_unasked(tmp_path):
    page, path = page_of(), tmp_path / "tables.xlsx"
    kit.write_workbook(page, path)
    kit.write_workbook(page, path)
    openpyxl.load_workbook(path).save(path)
    edited = path.read_bytes()
    with pytest.raises(InputError, match="not an unedited workbook"):
        kit.write_workbook(page, path)
    assert path.read_bytes() == edited
    assert kit.write_workbook(page, path, overwrite=True).read_bytes() != edited
    with pytest.raises(InputError, match=r"end in \.xlsx"):
        kit.write_workbook(page, tmp_path / "tables.csv")
