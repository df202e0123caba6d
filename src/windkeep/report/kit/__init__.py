"""Pages, tables and charts that know nothing of stores. Every string they take is plain text."""

from windkeep.report.kit.bars import Bars, bar_chart, dot_chart, histogram, stacked_columns
from windkeep.report.kit.blocks import Chart, Note, Page, Section, Table, Tile
from windkeep.report.kit.canvas import Axis
from windkeep.report.kit.curves import Mark, Series, line_chart
from windkeep.report.kit.heat import heat_map
from windkeep.report.kit.numbers import FRACTION, amount, counted, listed, span
from windkeep.report.kit.output import render, write_page, write_tables
from windkeep.report.kit.spans import Spans, span_chart
from windkeep.report.kit.tables import Column, table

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
