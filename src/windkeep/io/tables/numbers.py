"""Numbers as people write them: decimal commas, thousands marks and words for nothing."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from windkeep.io.tables.cells import MISSING, Cells, matches, refuse_first, substitute, to_floats

_EXPONENT = r"([eE][+-]?\d+)?"
_PLAIN = rf"^[+-]?(\d+\.?\d*|\.\d+){_EXPONENT}$"
_WITH = {
    "point": rf"^[+-]?((\d+|[1-9]\d{{0,2}}(,\d{{3}})+)(\.\d*)?|\.\d+){_EXPONENT}$",
    "comma": rf"^[+-]?((\d+|[1-9]\d{{0,2}}(\.\d{{3}})+)(,\d*)?|,\d+){_EXPONENT}$",
}
_DOUBTFUL = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


@dataclass(frozen=True)
class Style:
    decimal: str | None
    typed: bool
    point_by_default: bool
    below_thousand: bool
    advice: str


def parse(cells: Cells, heading: str, style: Style, others: Iterable[Cells]) -> NDArray[np.float64]:
    """The numbers in a column, NaN where missing. `others` are the table's other columns."""
    plain = matches(cells, _PLAIN)
    missing = np.zeros_like(plain) if plain.all() else matches(cells, MISSING)
    if (plain | missing).all() and _point_is_certain(cells, style):
        return to_floats(cells, plain)

    cells = _tidy(cells, heading)
    plain = matches(cells, _PLAIN)
    point, comma = matches(cells, _WITH["point"]), matches(cells, _WITH["comma"])
    refuse_first(~(point | comma | missing), "is not a number")
    doubtful = matches(cells, _DOUBTFUL)
    as_comma = comma & ~point
    if style.decimal is not None:
        # A workbook's own numbers arrive with a point, whatever the marks in its text.
        allowed = point if style.decimal == "point" else comma | (style.typed & plain)
        refuse_first(~(allowed | missing), f"is not a number with a decimal {style.decimal}")
        as_comma = comma & (style.decimal == "comma")
    elif style.below_thousand:
        as_comma |= doubtful & ~plain
    elif doubtful.any():
        mark = _decimal_mark(cells, doubtful, style, others)
        if mark is None:
            refuse_first(doubtful, f"could have a decimal or a thousands mark; {style.advice}")
        as_comma |= doubtful & (mark == "comma")
    with_comma = pc.replace_substring(pc.replace_substring(cells, ".", ""), ",", ".")
    return to_floats(
        pc.if_else(as_comma, with_comma, pc.replace_substring(cells, ",", "")), ~missing
    )


def _point_is_certain(cells: Cells, style: Style) -> bool:
    if style.decimal is not None:
        return style.decimal == "point"
    return style.below_thousand or not matches(cells, _DOUBTFUL).any()


def _tidy(cells: Cells, heading: str) -> Cells:
    if matches(cells, r"[^\d.,eE+-]").any():
        cells = substitute(pc.utf8_normalize(cells, "NFKC"), "[\u2212\u2013]", "-")
        cells = substitute(cells, r"^[€$£] ?| ?[€$£]$", "")
        # A unit beside the number is dropped only if it is the heading's own.
        if unit := re.search(r"[_ (\[]([a-z/%]+)[)\]]?$", heading):
            cells = substitute(cells, rf"(?i)(\d) ?{unit[1]}$", r"\1")
        grouped = matches(cells, r"^[+-]?\d{1,3}([ '’]\d{3})+([.,]\d*)?$")
        cells = pc.if_else(grouped, substitute(cells, "[ '’]", ""), cells)
    return cells


def _decimal_mark(
    cells: Cells, doubtful: NDArray[np.bool_], style: Style, others: Iterable[Cells]
) -> str | None:
    """Whether 1.234 and 1,234 are near one or near a thousand, if the table shows it."""
    shown = _marks_shown(cells)
    if not shown:
        shown = set().union(*map(_marks_shown, others)) - ({"point"} if style.typed else set())
    if len(shown) == 1:
        return shown.pop()
    with_point = matches(cells, r"\.")[doubtful]
    if with_point.all() and style.point_by_default and "comma" not in shown:
        return "point"
    # Whole hundreds with no bare thousands beside them: the marks are what the thousands have.
    hundreds = matches(cells, r"^\d{3}$").any() and not matches(cells, r"^\d{4,}$").any()
    if hundreds and not shown and with_point.all() == with_point.any():
        return "comma" if with_point.all() else "point"
    return None


def _marks_shown(cells: Cells) -> set[str]:
    point, comma = matches(cells, _WITH["point"]), matches(cells, _WITH["comma"])
    only = {"point": point & ~comma, "comma": comma & ~point}
    return {mark for mark, rows in only.items() if rows.any()}
