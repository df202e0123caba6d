"""Pages, tables and charts that know nothing of stores. Every string they take is plain text."""

from windkeep.present.html.kit.bars import Bars, bar_chart, dot_chart, histogram, stacked_columns
from windkeep.present.html.kit.blocks import Chart, Note, Page, Section, Table, Tile
from windkeep.present.html.kit.canvas import Axis
from windkeep.present.html.kit.curves import Mark, Series, line_chart
from windkeep.present.html.kit.heat import heat_map
from windkeep.present.html.kit.numbers import FRACTION, amount, counted, listed, span
from windkeep.present.html.kit.output import render, write_page, write_tables
from windkeep.present.html.kit.spans import Spans, span_chart
from windkeep.present.html.kit.tables import Column, table

__all__ = [
    "FRACTION",
    "Axis",
    "Bars",
    "Chart",
    "Column",
    "Mark",
    "Note",
    "Page",
    "Section",
    "Series",
    "Spans",
    "Table",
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
    "stacked_columns",
    "table",
    "write_page",
    "write_tables",
]
