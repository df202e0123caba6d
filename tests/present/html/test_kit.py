import base64
import io
import re
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest

from windkeep.errors import InputError
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Column, Page, PageSection, Series

NAMES = [
    "<script>alert(1)</script>",
    "$\\nonsense$ & $5",
    "_first",
    '"id="x" url(#y)',
    "=1+1",
    "齿轮箱 {{ 7 * 7 }}",
]


def texts(chart):
    root = ElementTree.fromstring(chart.svg)
    return [element.text for element in root.iter() if element.tag.endswith("}text")]


def page_of(*blocks):
    return Page("Title", "Finding.", [PageSection("Section", blocks)])


@pytest.fixture(scope="module")
def charts():
    values, axis = np.arange(1.0, 7), Axis(NAMES[1], NAMES[0])
    bars = [Bars(name, values, values - 0.5, values + 0.5) for name in NAMES]
    lines = [Series(name, values, values, values - 1, values + 1) for name in NAMES]
    return [
        kit.bar_chart(NAMES[0], NAMES, bars[:1], axis, NAMES[0]),
        kit.dot_chart(NAMES[3], NAMES, bars[:2], axis),
        kit.line_chart("Lines", lines, axis, axis),
        kit.bar_chart("Stacked", values, bars, axis, stacked=True),
        kit.histogram("Spread", [0, 1], [1], axis, marks=dict(zip(NAMES, values, strict=True))),
        kit.heat_map("Heat", values[:, None], ("rows", NAMES), ("columns", ["a"]), axis),
    ]


@pytest.mark.parametrize(
    ("value", "units", "text"),
    [
        (12_345_678, "EUR", "12.3 million EUR"),
        (-2.5e9, "DKK", "−2.50 billion DKK"),
        (123_456.7, "EUR", "123,000 EUR"),
        (999_999, "EUR", "1.00 million EUR"),
        (9_999_000, "EUR", "10.0 million EUR"),
        (0.08123, "EUR/kWh", "0.0812 EUR/kWh"),
        (0.96432, kit.FRACTION, "96.4%"),
        (0.99971, kit.FRACTION, "99.97%"),
        (4_321_000, "MWh a year", "4,321 GWh a year"),
        (1234, "", "1,234"),
        (0, "h", "0 h"),
        (np.nan, "EUR", "–"),
    ],
)
def test_amounts_read_as_they_are_said(value, units, text):
    assert kit.amount(value, units) == text


def test_a_narrow_interval_gets_the_digits_that_tell_its_ends_apart():
    assert kit.span(12_341_000, 12_349_000, "EUR") == "12.341 to 12.349 million EUR"
    assert kit.span(11.2e6, 13e6, "EUR") == "11.2 to 13.0 million EUR"


def test_names_stay_text_in_every_chart(charts):
    for chart in charts:
        assert set(NAMES) <= set(texts(chart)), chart.title


def test_names_stay_text_in_the_page(charts):
    name = NAMES[0]
    blocks = [name, kit.Note(name), kit.table(name, [Column(name, NAMES, name)], name), *charts]
    tiles, notes = [kit.Tile(name, name, name)], [kit.Note(name)]
    html = kit.render(Page(name, name, [PageSection(name, blocks)] * 3, name, tiles, notes))
    assert "<script" not in html
    assert "&lt;script&gt;" in html
    assert "{{ 7 * 7 }}" in html


def test_ids_are_unique_and_every_reference_has_one(charts):
    html = kit.render(page_of(*charts, *charts))
    ids = []
    for svg in re.findall("<svg.*?</svg>", html, re.DOTALL):
        elements = list(ElementTree.fromstring(svg).iter())
        own = [element.get("id") for element in elements if element.get("id")]
        targets = [e.get(key) for e in elements for key in ("href", "clip-path") if e.get(key)]
        assert {target.partition("#")[2].rstrip(")") for target in targets if "#" in target} == {
            *own
        }
        ids += own
    assert len(ids) == len(set(ids)) > 12


def test_a_table_rounds_for_the_page_and_exports_everything_exactly():
    cost = np.array([1_234_567.891, -2e6, np.nan])
    columns = [Column("=Name", ["=1+1", "@a", "b"]), Column("Cost", cost, "EUR", cost - 1e4, cost)]
    table = kit.table("Costs", columns, rows_shown=2)
    assert table.rows == [("=1+1", "1.23", "1.22 to 1.23"), ("@a", "−2.00", "−2.01 to −2.00")]
    assert table.headings[1] == ("Cost", "million EUR")
    assert "first 2 of 3 rows" in table.abridged
    [encoded] = re.findall('text/csv;base64,([^"]*)', kit.render(page_of(table)))
    data = pd.read_csv(io.BytesIO(base64.b64decode(encoded)))
    assert list(data["'=Name"]) == ["'=1+1", "'@a", "b"]
    np.testing.assert_array_equal(data["Cost (EUR)"], cost)
    np.testing.assert_array_equal(data["Cost, 95% interval low (EUR)"], cost - 1e4)


def test_axes_are_scaled_and_ignore_the_users_matplotlib_settings():
    series = [Series("", [0.01, 1, 100], [0, 1e6, 2.1e6])]
    with matplotlib.rc_context({"text.usetex": True, "svg.fonttype": "path"}):
        chart = kit.line_chart("", series, Axis("Age", log=True), Axis("Cost", "EUR"))
        assert matplotlib.rcParams["text.usetex"]
    assert {"Cost (million EUR)", "0.5", "2.0", "0.01", "100"} <= set(texts(chart))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[], [np.nan, np.nan], [0, 0], [1, np.inf]])
def test_charts_of_nothing_are_drawn_quietly(values):
    labels, axis = ["a\x00b", "c" * 500][: len(values)], Axis("Cost", "EUR")
    high = np.asarray(values, float)
    bars = [Bars("", np.where(np.isinf(high), 2, high), values, high)]
    blocks = [
        kit.bar_chart("", labels, bars, axis),
        kit.line_chart("", [Series("", values, values)], axis, axis),
        kit.table("", [Column("Cost", values, "EUR", np.zeros(len(values)), values)]),
    ]
    assert kit.render(page_of(*blocks)).count("<svg") == 2


def test_only_an_earlier_report_is_replaced_unasked(tmp_path):
    page, path = page_of("Text"), tmp_path / "new" / "report.html"
    kit.write_page(page, path)
    kit.write_page(page_of("Later"), path)
    assert "Later" in path.read_text("utf-8")
    path.write_text("mine", "utf-8")
    with pytest.raises(InputError, match="not a windkeep report"):
        kit.write_page(page, path)
    assert path.read_text("utf-8") == "mine"
    kit.write_page(page, path, overwrite=True)
    assert list(path.parent.iterdir()) == [path]
    with pytest.raises(InputError, match="is a folder"):
        kit.write_page(page, tmp_path)
    with pytest.raises(InputError, match="is not a folder"):
        kit.write_page(page, path / "below.html")


def test_csv_files_stay_in_their_folder_and_spare_edited_ones(tmp_path):
    page = page_of(*(kit.table(title, [Column("a", [1])]) for title in ["../Up", "up", "表"]))
    paths = kit.write_tables(page, tmp_path)
    assert paths == [tmp_path / name for name in ["up.csv", "up-2.csv", "table.csv"]]
    assert kit.write_tables(page, tmp_path) == paths
    paths[1].write_text("edited", "utf-8")
    with pytest.raises(InputError, match=r"up-2\.csv exists"):
        kit.write_tables(page, tmp_path)
    assert paths[1].read_text("utf-8") == "edited"
