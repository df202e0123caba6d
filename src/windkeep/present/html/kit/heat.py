"""A value over two keys."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter
from numpy.typing import ArrayLike

from windkeep.present.html.kit.blocks import Chart
from windkeep.present.html.kit.canvas import INK, PALETTE, Axis, canvas, floats, label
from windkeep.present.numbers import Scale

_MOST_WRITTEN = 12  # rows or columns that leave room for figures in the cells
_MOST_NAMED = 16


def heat_map(
    title: str,
    values: ArrayLike,
    rows: tuple[str, Sequence[object]],
    columns: tuple[str, Sequence[object]],
    axis: Axis,
    caption: str = "",
    *,
    half_widths: ArrayLike | None = None,
    best: tuple[int, int] | None = None,
) -> Chart:
    """`values` [row, column]. `rows` and `columns` are each a name and its labels."""
    grid = np.asarray(values, float)
    margins = np.full(grid.shape, np.nan) if half_widths is None else np.asarray(half_widths, float)
    finite = floats(grid)
    shades = Normalize(*((finite.min(), finite.max()) if len(finite) else (0, 1)))
    step = float(np.median(floats(margins))) if len(floats(margins)) else 0
    scale, palette = Scale.of(grid, axis.units, step=step), colormaps["Blues"]
    with canvas(float(np.clip(0.8 + 0.42 * len(grid), 2, 5.8))) as page:
        axes, written = page.axes, max(grid.shape) <= _MOST_WRITTEN
        y, x = (np.arange(size + 1) - 0.5 for size in grid.shape)
        cells = np.ma.masked_invalid(grid)
        axes.pcolormesh(
            x, y, cells, cmap=palette, norm=shades, ec="white", lw=written, rasterized=not written
        )
        for row, column in np.ndindex(grid.shape) if written else ():
            value, margin = float(grid[row, column]), float(margins[row, column])
            ink = "white" if np.isfinite(value) and shades(value) > 0.6 else INK
            up = -0.14 if np.isfinite(margin) else 0
            axes.text(column, row + up, scale.figure(value), color=ink, ha="center", va="center")
            if np.isfinite(margin):
                text = f"±{scale.figure(margin)}"
                axes.text(column, row + 0.24, text, color=ink, ha="center", va="center", size=7.5)
        if best is not None:
            corner = (best[1] - 0.5, best[0] - 0.5)
            axes.add_patch(Rectangle(corner, 1, 1, fill=False, ec=PALETTE[3], lw=2, clip_on=False))
            page.legend([(Patch(fill=False, ec=PALETTE[3], lw=2), "Best")])
        for target, (name, labels) in [(axes.yaxis, rows), (axes.xaxis, columns)]:
            at = range(0, len(labels), -(-len(labels) // _MOST_NAMED))
            longest = 28 if target is axes.yaxis else max(7, 100 // len(at))
            target.set_ticks(at, [label(labels[index], longest) for index in at])
            target.set_label_text(label(name))
        axes.invert_yaxis()
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
        key = page.figure.colorbar(
            ScalarMappable(shades, palette),
            ax=axes,
            label=label(scale.unit or axis.label, 24),
            format=FuncFormatter(lambda value, _: scale.figure(value)),
            pad=0.02,
        )
        key.ax.spines[:].set_visible(False)
        return page.chart(title, caption)
