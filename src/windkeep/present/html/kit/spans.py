"""Stretches of time in named rows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from numpy.typing import ArrayLike

from windkeep.present.html.kit.blocks import Chart
from windkeep.present.html.kit.canvas import Axis, canvas, colour

_NARROWEST = 0.002  # of the axis


@dataclass(frozen=True, eq=False)
class Spans:
    name: str
    row: ArrayLike
    start: ArrayLike
    end: ArrayLike


def span_chart(
    title: str,
    labels: Sequence[object],
    series: Sequence[Spans],
    axis: Axis,
    length: float,
    caption: str = "",
) -> Chart:
    """The axis runs from zero to `length`. Later series are thinner, and so hide no earlier one."""
    with canvas(0.75 + 0.24 * max(len(labels), 2)) as page:
        for index, spans in enumerate(series):
            row, start = np.asarray(spans.row, float), np.asarray(spans.start, float)
            end = np.maximum(spans.end, start + _NARROWEST * length)
            top, bottom = (row + side * (0.2 if index else 0.36) for side in (-1, 1))
            corners = np.array([[start, top], [end, top], [end, bottom], [start, bottom]])
            # One path for all of them keeps the file small.
            outline = Path.make_compound_path_from_polys(corners.transpose(2, 0, 1))
            page.axes.add_artist(PathPatch(outline, color=colour(index), lw=0))
        page.axes.set_xlim(0, length)
        page.name_rows(labels)
        page.measure("x", axis, [0, length])
        page.axes.grid(axis="x")
        page.legend([(Patch(color=colour(i)), spans.name) for i, spans in enumerate(series)])
        return page.chart(title, caption)
