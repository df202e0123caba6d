"""Lines, steps and points against a numeric axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from windkeep.present.html.kit.blocks import Chart
from windkeep.present.html.kit.canvas import INK, MARKERS, Axis, canvas, colour, floats

_MOST_MARKERS = 45


@dataclass(frozen=True, eq=False)
class Series:
    name: str  # for the legend, unless it is empty
    x: ArrayLike
    y: ArrayLike
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    style: Literal["line", "smooth", "dashed", "step", "points"] = "line"  # smooth has no markers


@dataclass(frozen=True, eq=False)
class Mark:
    """A ring around some points, such as the optimum."""

    name: str
    x: ArrayLike
    y: ArrayLike


def line_chart(
    title: str,
    series: Sequence[Series],
    x: Axis,
    y: Axis,
    caption: str = "",
    *,
    mark: Mark | None = None,
    half: bool = False,
) -> Chart:
    """Intervals are bands around lines, and whiskers on points."""
    with canvas(2.6 if half else 3.2, half) as page:
        entries = [(_draw(page.axes, one, index), one.name) for index, one in enumerate(series)]
        if mark:
            [ring] = page.axes.plot(mark.x, mark.y, "o", ms=12, mfc="none", mec=INK, mew=1.4)
            entries.append((ring, mark.name))
        page.measure("x", x, floats(*(one.x for one in series)))
        page.measure("y", y, floats(*(part for s in series for part in (s.y, s.low, s.high))))
        page.axes.grid(axis="y")
        page.legend(entries)
        return page.chart(title, caption)


def _draw(axes: Axes, series: Series, index: int) -> Artist:
    x, y = np.asarray(series.x, float), np.asarray(series.y, float)
    style, shade = series.style, colour(index)
    if series.low is not None and series.high is not None:
        low, high = np.asarray(series.low, float), np.asarray(series.high, float)
        if style == "points" or len(x) == 1:
            axes.vlines(x, low, high, color=shade, lw=1, alpha=0.6)
        else:
            step: Literal["post"] | None = "post" if style == "step" else None
            axes.fill_between(x, low, high, color=shade, alpha=0.2, lw=0, step=step)
    marked = style == "points" or len(x) == 1 or (style == "line" and len(x) <= _MOST_MARKERS)
    [line] = axes.plot(
        x,
        y,
        color=shade,
        marker=MARKERS[index % len(MARKERS)] if marked else "",
        linestyle={"points": "none", "dashed": "--"}.get(style, "-"),
        drawstyle="steps-post" if style == "step" else "default",
    )
    return line
