"""The look that all charts share, and the step from Matplotlib to inline SVG."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, Self
from xml.etree import ElementTree

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike, NDArray

from windkeep.present.estimates import Estimate
from windkeep.present.html.kit.blocks import Chart
from windkeep.present.numbers import Scale

# Okabe and Ito's palette, which holds up under the common kinds of colour blindness. Its yellow
# comes last, being faint on white.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#5c5c5c", "#f0e442")
MARKERS = "osD^vPX*"  # so that series also differ in a black-and-white print
INK, MUTED, RULE = "#1c2733", "#566473", "#e1e6eb"
WIDTH_INCHES = 8.8
LONGEST_LABEL = 46
_MONOSPACED_EMS = 0.61  # the width of a character

_STYLE: dict[str, Any] = {
    "svg.fonttype": "none",  # text stays text, and the browser finds glyphs for any script
    "svg.hashsalt": "windkeep",  # the same chart gives the same bytes
    "text.parse_math": False,  # a dollar in a name starts no formula
    # Room is measured in this wide font, which Matplotlib always has. The page's own is drawn.
    "font.sans-serif": ["DejaVu Sans"],
    "figure.facecolor": "none",
    "font.size": 9.5,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": "#9aa5b1",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": "#9aa5b1",
    "ytick.color": "#9aa5b1",
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "grid.color": RULE,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_REFERENCE = re.compile(r"^(?:url\()?#([^)]+)\)?$")


@dataclass(frozen=True)
class Axis:
    label: str
    units: str = ""
    log: bool = False
    from_zero: bool = False
    ticks: Mapping[int, str] | None = None  # names in place of numbers, as for months

    @classmethod
    def of(cls, estimate: Estimate) -> Self:
        return cls(estimate.name, estimate.units)


class Canvas:
    def __init__(self, height_inches: float, half: bool) -> None:
        width = WIDTH_INCHES * (0.485 if half else 1)
        self.figure = Figure((width, height_inches), dpi=150, layout="constrained")
        self._svg: Any = FigureCanvasSVG(self.figure)  # whose print_svg has no types
        self.axes: Axes = self.figure.add_subplot()
        self.half = half

    def measure(self, which: Literal["x", "y"], axis: Axis, values: ArrayLike) -> Scale:
        """Label an axis of numbers, once everything is drawn on it."""
        target = self.axes.xaxis if which == "x" else self.axes.yaxis
        given = floats(values)
        scale = Scale.of(given, axis.units)
        if axis.log and np.any(given > 0):
            self.axes.set(**{f"{which}scale": "log"})
            decades = np.ptp(np.log10(given[given > 0]))
            target.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2.5 else (1,)))
            target.set_minor_locator(NullLocator())
        else:
            whole = bool(np.all(given == np.round(given)))
            bins = 6 if self.half else 8
            target.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10], integer=whole))
            if axis.from_zero and not np.any(given < 0):
                self.axes.set(**{f"{which}lim": (0, 1.08 * given.max(initial=0) or 1)})

        def tick(value: float, _: object) -> str:
            ticks = np.asarray(target.get_majorticklocs()) / scale.factor
            exact = [value / scale.factor] if axis.log else ticks
            decimals = max(len(f"{t:.9f}".rstrip("0").partition(".")[2]) for t in exact)
            return scale._replace(decimals=decimals).figure(value)

        target.set_major_formatter(FuncFormatter(tick))
        if axis.ticks:
            target.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        target.set_label_text(titled(axis.label, scale.unit))
        return scale

    def name_rows(self, labels: Sequence[object]) -> None:
        """Names down the left side, from the top."""
        longest = LONGEST_LABEL * 3 // 5 if self.half else LONGEST_LABEL
        names = [label(name, longest) for name in labels]
        self.axes.set_yticks(range(len(labels)), names)
        margin = _monospaced_excess_inches(names) / self.figure.get_figwidth()
        self.figure.set_layout_engine("constrained", rect=(margin, 0, 1 - margin, 1))
        self.axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)
        self.axes.tick_params(axis="y", length=0)

    def legend(self, entries: Sequence[tuple[Artist, str]]) -> None:
        named = [(handle, label(name)) for handle, name in entries if name]
        if not named:
            return
        handles, names = zip(*named, strict=True)
        room = 52 if self.half else 125  # characters in a row
        columns = max(1, min(len(names), room // (max(map(len, names)) + 7)))
        legend = self.figure.legend(
            handles, ["-"] * len(names), loc="outside upper left", ncols=columns, handlelength=1.6
        )
        # Named afterwards, since Matplotlib takes a leading underscore to mean "leave this out".
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)
        rows = -(-len(names) // columns)
        self.figure.set_figheight(self.figure.get_figheight() + 0.2 * rows)

    def chart(self, title: str, caption: str) -> Chart:
        text = io.StringIO()
        blank = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        self._svg.print_svg(text, metadata=blank)  # savefig would draw everything twice
        return Chart(title, text.getvalue(), caption, self.half)


@contextmanager
def canvas(height_inches: float, half: bool = False) -> Iterator[Canvas]:
    """A figure in the house style, whatever the user's own Matplotlib settings are."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield Canvas(height_inches, half)


def label(name: object, longest: int = LONGEST_LABEL) -> str:
    """One line that fits. A long name loses its middle, since names tend to differ at the ends."""
    text = _UNPRINTABLE.sub(" ", str(name))
    keep = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:keep]}…{text[-keep:]}"


def _monospaced_excess_inches(names: Sequence[str]) -> float:
    """How much more room the names take in a monospaced font than in the one that is measured."""
    font = FontProperties()
    widths = (text_to_path.get_text_width_height_descent(name, font, False)[0] for name in names)
    monospaced = _MONOSPACED_EMS * font.get_size_in_points() * max(map(len, names), default=0)
    return max(0, monospaced - max(widths, default=0)) / 72


def titled(name: str, unit: str) -> str:
    said = name.lower().startswith(f"{unit} ")  # as in "Days of vessel use"
    return label(name, 70) + (f" ({label(unit)})" if unit and not said else "")


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def floats(*arrays: ArrayLike | None) -> NDArray[np.float64]:
    """The finite numbers in `arrays`, in one row."""
    rows = [np.asarray(array, float).ravel() for array in arrays if array is not None]
    joined: NDArray[np.float64] = np.concatenate([np.empty(0), *rows])
    return joined[np.isfinite(joined)]


def inline(chart: Chart, prefix: str) -> str:
    """The chart as an HTML element, whose ids start with `prefix` and whose style stays inside."""
    root = ElementTree.fromstring(chart.svg)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: text for key, text in element.items()}
    used = set()
    for element in root.iter():
        element[:] = [child for child in element if child.tag != "style"]
        for key in ("href", "clip-path"):
            if found := _REFERENCE.match(element.get(key, "")):
                used.add(found[1])
                element.set(key, found[0].replace("#", f"#{prefix}"))
    for element in root.iter():
        if (name := element.attrib.pop("id", None)) in used:
            element.set("id", f"{prefix}{name}")
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": chart.title}
    return ElementTree.tostring(root, encoding="unicode")
