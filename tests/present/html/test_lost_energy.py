"""The report's map of the layout, and its lost energy by cause."""

import re

import pytest

from reporting import MARKUP, make_store, report_of

ROWS = [
    {"id": "Hub", "kind": "substation", "feeds": "grid"},
    {"id": "First", "feeds": "Hub"},
    {"id": "$x$<b>", "feeds": "First"},
    {"id": MARKUP, "feeds": "Hub"},
]


@pytest.mark.parametrize("placed", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_the_turbine_that_loses_most_is_darkest(tmp_path, placed):
    """The stand-in gives the turbines shares of 1 : 2 : 3."""
    rows = [
        row | {"x_m": 1000 * n, "y_m": 500 * (n % 2)} if placed else row
        for n, row in enumerate(ROWS)
    ]
    store = make_store(tmp_path / "run.zarr", {"farm.layout": rows, "farm.turbines": 3})
    report = report_of(store, replay=False)
    assert {"Lost energy by cause", "Lost energy on the layout"} <= set(report.titles)
    assert ("so this is a diagram" in report.text) != placed
    assert "<script>console" not in report.html and "$x$<b>" in report.text

    table = report.table("turbines-that-lose-most")
    assert table.iloc[:, 0].tolist() == [MARKUP, "$x$<b>", "First"]
    assert (table.iloc[:, -1] / table.iloc[-1, -1]).tolist() == pytest.approx([3, 2, 1])
    chart = report.html.partition('aria-label="Lost energy on the layout"')[2].partition("</svg>")[
        0
    ]
    fills = re.findall(r"fill: #(\w{6}); stroke: #566473", chart)
    lightness = [sum(bytes.fromhex(fill)) for fill in fills]
    assert len(lightness) == 3 and lightness[0] > lightness[1] > lightness[2]
