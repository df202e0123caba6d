"""Pages, tables and charts that know nothing of stores. Every string they take is plain text.

`blocks` says what a page is made of. `tables` makes tables, and `bars`, `curves`, `heat`, `maps`
and `spans` make charts on a `canvas`. `output` writes a page as HTML, as CSV files or a `workbook`.
"""

from windkeep.present.html.kit.bars import Bars, bar_chart, dot_chart, histogram
from windkeep.present.html.kit.blocks import Chart, Note, Page, PageSection, PageTable, Tile
from windkeep.present.html.kit.canvas import Axis
from windkeep.present.html.kit.curves import Mark, Series, line_chart
from windkeep.present.html.kit.heat import heat_map
from windkeep.present.html.kit.output import render, write_page, write_tables, write_workbook
from windkeep.present.html.kit.spans import Spans, span_chart
from windkeep.present.html.kit.tables import Column, table
from windkeep.present.numbers import FRACTION, amount, counted, listed, span

__all__ = [
    "FRACTION",
    "Axis",
    "Bars",
    "Chart",
    "Column",
    "Mark",
    "Note",
    "Page",
    "PageSection",
    "PageTable",
    "Series",
    "Spans",
    "Tile",
    "amount",
    "bar_chart",
    "counted",
    "dot_chart",
    "heat_map",
    "histogram",
    "line_chart",
    "listed",
    "render",
    "span",
    "span_chart",
    "table",
    "write_page",
    "write_tables",
    "write_workbook",
]
