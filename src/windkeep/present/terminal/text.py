"""Numbers, tables and paragraphs in a fixed-width font."""

import math
import textwrap
from collections.abc import Sequence

import xarray as xr

from windkeep.io.store.schema import DEVICES

WIDTH = 100


def paragraph(text: str) -> str:
    return textwrap.fill(text, WIDTH, break_on_hyphens=False, break_long_words=False)


def interval(low: float, high: float, like: float | None = None) -> str:
    like = max(abs(low), abs(high)) if like is None else like
    return f"{number(low, like)} to {number(high, like)}" if math.isfinite(low) else "-"


def weather_line(result: xr.Dataset) -> str:
    source = result.attrs["weather_source"]
    if not result.attrs["weather_synthetic"]:
        return f"Weather: {source}"
    kind = source if "synthetic" in source else f"synthetic, from {source}"
    return f"Weather: {kind} (not a measured record)"


def device_lines(result: xr.Dataset) -> list[str]:
    return [f"Computed on: {result.attrs[DEVICES]}"] if result.attrs.get(DEVICES) else []


def table(rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """Lines of aligned columns: the first `left` hold text, and the rest numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if column < left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def number(value: float, like: float | None = None) -> str:
    """`value` with the decimals that give `like` four significant digits."""
    if not math.isfinite(value):
        return "-"
    scale = abs(value if like is None else like)
    decimals = min(max(3 - math.floor(math.log10(scale)), 0), 8) if scale > 0 else 0
    return f"{value:z,.{decimals}f}"
