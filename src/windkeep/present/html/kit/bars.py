"""Bars, dots and histograms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import Patch
from numpy.typing import ArrayLike, NDArray

from windkeep.present.estimates import Estimate
from windkeep.present.html.kit.blocks import Chart
from windkeep.present.html.kit.canvas import (
    INK,
    MARKERS,
    MUTED,
    Axis,
    Canvas,
    canvas,
    colour,
    floats,
)
from windkeep.present.numbers import FRACTION, Scale

_PARTED: dict[str, Any] = {"edgecolor": "white", "linewidth": 0.6}  # for a print without colour


@dataclass(frozen=True, eq=False)
class Bars:
    """A value for each label of a chart."""

    name: str  # for the legend, unless it is empty
    values: ArrayLike
    low: ArrayLike | None = None
    high: ArrayLike | None = None

    @classmethod
    def of(cls, estimate: Estimate, name: str = "") -> Self:
        return cls(name, estimate.value, estimate.low, estimate.high)


def bar_chart(
    title: str,
    labels: Sequence[object],
    series: Sequence[Bars],
    axis: Axis,
    caption: str = "",
    *,
    stacked: bool = False,
    half: bool = False,
) -> Chart:
    """Horizontal bars from zero, with their values. Several series are grouped, or `stacked`."""
    side_by_side = 1 if stacked else len(series)
    with canvas(_height(len(labels), side_by_side), half) as page:
        start, ends = np.zeros(len(labels)), []
        scale = Scale.of(floats(*(bars.values for bars in series)), axis.units)
        for index, bars in enumerate(series):
            values = np.asarray(bars.values, float)
            rows = _rows(len(labels), 0 if stacked else index, side_by_side)
            page.axes.barh(rows, values, 0.7 / side_by_side, start, color=colour(index), **_PARTED)
            if stacked:
                start = start + np.nan_to_num(values)
                ends.append(start)
            else:
                _whiskers(page, rows, bars, INK)
                _write_values(page, rows, bars, scale)
                ends.append(values)
        page.axes.axvline(0, color=MUTED, lw=0.8)
        page.axes.margins(x=0.04 if stacked else 0.2 if half else 0.1)
        _finish_rows(page, labels, axis, floats(*ends))
        page.legend(_swatches(series))
        return page.chart(title, caption)


def dot_chart(
    title: str,
    labels: Sequence[object],
    series: Sequence[Bars],
    axis: Axis,
    caption: str = "",
    *,
    zero: bool = False,
    half: bool = False,
) -> Chart:
    """Estimates with their intervals. The axis need not reach zero, unless `zero` draws it."""
    with canvas(_height(len(labels), len(series) / 2), half) as page:
        entries: list[tuple[Artist, str]] = []
        for index, bars in enumerate(series):
            rows, marker = _rows(len(labels), index, len(series)), MARKERS[index % len(MARKERS)]
            _whiskers(page, rows, bars, colour(index))
            [dots] = page.axes.plot(bars.values, rows, marker, color=colour(index), ms=5.5)
            entries.append((dots, bars.name))
        if zero:
            page.axes.axvline(0, color=MUTED, lw=0.8, zorder=1)
        page.axes.grid(axis="y", lw=0.4)
        _finish_rows(page, labels, axis, floats(*(bars.values for bars in series)))
        page.legend(entries)
        return page.chart(title, caption)


def histogram(
    title: str,
    edges: ArrayLike,
    shares: ArrayLike,
    axis: Axis,
    caption: str = "",
    *,
    marks: Mapping[str, float] | None = None,
    of: str = "lifetimes",
    half: bool = False,
) -> Chart:
    """The fraction that falls between each two `edges`, with a named line at each mark."""
    with canvas(2.5 if half else 2.8, half) as page:
        page.axes.stairs(shares, edges, fill=True, color=colour(0), alpha=0.75)
        styles, entries = ["-", "--", ":", "-."], []
        for index, (name, value) in enumerate((marks or {}).items()):
            line = page.axes.axvline(value, color=INK, lw=1.1, ls=styles[index % len(styles)])
            entries.append((line, name))
        page.measure("x", axis, edges)
        page.measure("y", Axis(f"Share of {of}", FRACTION), np.append(floats(shares), 0.001))
        page.axes.grid(axis="y")
        page.legend(entries)
        return page.chart(title, caption)


def _height(rows: int, each: float) -> float:
    return 0.65 + max(rows, 1) * (0.12 + 0.15 * max(each, 1))


def _rows(count: int, index: int, of: int) -> NDArray[np.float64]:
    return np.arange(count, dtype=np.float64) + 0.7 * ((index + 0.5) / of - 0.5)


def _swatches(series: Sequence[Bars]) -> list[tuple[Artist, str]]:
    return [(Patch(color=colour(index)), bars.name) for index, bars in enumerate(series)]


def _whiskers(page: Canvas, rows: NDArray[np.float64], bars: Bars, shade: str) -> None:
    if bars.low is not None and bars.high is not None:
        page.axes.hlines(rows, bars.low, bars.high, color=shade, lw=1.2)


def _write_values(page: Canvas, rows: NDArray[np.float64], bars: Bars, scale: Scale) -> None:
    values = np.asarray(bars.values, float)
    low, high = (values if end is None else np.asarray(end, float) for end in (bars.low, bars.high))
    tips = np.where(values < 0, np.fmin(values, low), np.fmax(values, high))
    for row, value, tip in zip(rows, values, tips, strict=True):
        if np.isfinite(value):
            page.axes.annotate(
                scale.figure(value),
                (tip if np.isfinite(tip) else value, row),
                (-4 if value < 0 else 4, 0),
                textcoords="offset points",
                ha="right" if value < 0 else "left",
                va="center",
                fontsize=8.5,
                color=MUTED,
            )


def _finish_rows(page: Canvas, labels: Sequence[object], axis: Axis, values: ArrayLike) -> None:
    page.name_rows(labels)
    page.measure("x", axis, values)
    page.axes.grid(axis="x")
    page.axes.spines["left"].set_visible(False)
