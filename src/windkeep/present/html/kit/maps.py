"""A value at each of some places, and the links between those."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter
from numpy.typing import NDArray

from windkeep.present.html.kit.blocks import Chart
from windkeep.present.html.kit.canvas import INK, MUTED, Axis, canvas, floats, label, titled
from windkeep.present.numbers import Scale

Floats = NDArray[np.float64]

_MOST_NAMED = 150
_LINK = "#9aa5b1"
_WIDTH_INCHES = 7.2  # that the key leaves


class Network(NamedTuple):
    names: Sequence[str]  # [place]
    places: Floats  # [place, 2] across and up
    links: Sequence[tuple[int, int]]
    is_hub: NDArray[np.bool_]  # [place] it has no value
    to_scale: bool  # in km; or else only a diagram


def network_map(
    title: str,
    network: Network,
    values: Floats,
    axis: Axis,
    words: tuple[str, str],
    caption: str = "",
    *,
    least_range: float = 0,
) -> Chart:
    """`values` are for each place that is no hub. `words` name a hub and a link.

    The shades span at least `least_range`, so that noise does not look like a pattern.
    """
    places, own = network.places, network.places[~network.is_hub]
    finite = floats(values)
    low, high = (finite.min(), finite.max()) if len(finite) else (0, 0)
    spare = max(least_range - (high - low), 0) / 2
    low = max(low - spare, 0)
    shades = Normalize(low, max(high + spare, low + 1e-9))
    scale = Scale.of(values, axis.units, step=(high + spare - low) / 10)
    across, up = np.ptp(places, axis=0)
    tall = _WIDTH_INCHES * up / (across or up or 1) if network.to_scale else 0.45 * up
    with canvas(float(np.clip(tall + 1, 2.6, 7))) as page:
        axes, size = page.axes, float(np.clip(11_000 / len(own), 6, 170))
        ends = [places[list(link)] for link in network.links]
        axes.add_collection(LineCollection(ends, colors=_LINK, linewidths=1, zorder=1))
        dots = axes.scatter(
            own[:, 0],
            own[:, 1],
            size,
            values,
            cmap=colormaps["Oranges"],
            norm=shades,
            ec=MUTED,
            lw=0.6,
            zorder=2,
        )
        hubs = places[network.is_hub]
        axes.scatter(hubs[:, 0], hubs[:, 1], s=0.7 * max(size, 50), c=INK, marker="s", zorder=2)
        below = 0, -2 - size**0.5 / 2
        for name, place in zip(network.names, places, strict=True):
            if len(own) <= _MOST_NAMED:
                axes.annotate(
                    label(name, 14),
                    tuple(place),
                    below,
                    textcoords="offset points",
                    size=7,
                    ha="center",
                    va="top",
                    color=MUTED,
                    bbox={"fc": "white", "ec": "none", "pad": 0.4},
                    zorder=1.5,
                )
        axes.margins(0.06, 0.07 if len(own) > 20 else 0.2)
        if network.to_scale:
            axes.set_aspect("equal", adjustable="datalim")
            axes.set(xlabel="East (km)", ylabel="North (km)")
        else:
            axes.set_axis_off()
        figures = FuncFormatter(lambda value, _: scale.figure(value))
        key = page.figure.colorbar(dots, label=titled(axis.label, scale.unit), format=figures)
        key.ax.spines[:].set_visible(False)
        hub = Line2D([], [], color=INK, marker="s", ls="", ms=7)
        page.legend(
            [
                (hub, words[0] * bool(network.is_hub.any())),
                (Line2D([], [], color=_LINK, lw=1), words[1] * bool(ends)),
            ]
        )
        return page.chart(title, caption)
