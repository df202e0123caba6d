"""Finding a table's header among titles, comments and rows of units."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from windkeep.io.tables.headings import fold
from windkeep.io.tables.rows import Row

IsHeading = Callable[[str], bool]

COMMENT_MARKS = ("#", "%", "//", "!", "```")
VALUE = r" *[-+]?[.,]?\d[\d .,:/+TZeE-]*"
_VALUE = re.compile(rf"(?:^|\x1f){VALUE}(?:\x1f|$)")
_UNIT = re.compile(
    r"[(\[].*[)\]]|(\d+(\.\d+)? ?)?(m|ft)|cm|met(er|re)s?|feet|s|secs?|seconds?|h|hrs?|hours?|days?"
    r"|\w+ ?/ ?\w+|\w+ per \w+|k?m ?(s|h)[-^* ]+1|ms|mps|kn|kts?|knots?|kph|kmh|mph|bft"
    r"|[km]?wh?|rpm|knm?|deg\w*|°\w?|hpa|%|[€$£]|eur|gbp|usd|utc|gmt|yr|mo|dy|mn|avg|smp|[ymd/.-]{8,10}.*"
)


@dataclass(frozen=True)
class Header:
    headings: list[str]  # with any units from the rows next to the header, in brackets
    groups: list[str]  # the labels above the headings, spread over their columns
    rows: list[list[str]]  # as written, to know them when they are repeated
    line: int
    last_line: int
    preamble: str
    merit: tuple[bool, int]  # whether the rows below are as wide, and the headings recognised


def has_value(cells: Sequence[str]) -> bool:
    """Whether any cell is a number or a date."""
    return _VALUE.search("\x1f".join(cells)) is not None


def is_unit_row(cells: Sequence[str]) -> bool:
    filled = [fold(cell).lstrip("# ") for cell in cells if cell.strip(" -")]
    if not filled:
        return any(cell.strip() for cell in cells)  # dashes: no units, or a rule
    units = sum(_UNIT.fullmatch(cell) is not None for cell in filled)
    return 2 * units >= len(filled) and not has_value(cells)


def trimmed(cells: Sequence[str]) -> list[str]:
    """Without spaces round the cells, or empty cells at the end."""
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def find_header(top: Sequence[Row], is_heading: IsHeading) -> Header | None:
    """The row among a file's first in which `is_heading` knows the most cells."""
    rows = [(line, cells) for line, raw in top if (cells := _uncommented(trimmed(raw)))]
    best, merit = None, (False, 0)
    for index, (_, cells) in enumerate(rows):
        if len(cells) < 2 or sum(has_value([cell]) for cell in cells) * 2 > len(cells):
            continue
        known = sum(is_heading(cell) for cell in cells if 0 < len(cell) < 200)
        if not known:
            continue
        below = [len(c) for _, c in rows[index + 1 : index + 12] if has_value(c)]
        # One more cell is a date and a time with a space between, or a row's label.
        fits = not below or any(1 < width <= len(cells) + 1 for width in below)
        ties_with_title = (
            best is not None
            and (fits, known) == merit
            and not any(has_value(c) for _, c in rows[best:index])
            and not is_unit_row(cells)
            and len(cells) >= len(rows[best][1])
        )
        if (fits, known) > merit or ties_with_title:
            best, merit = index, (fits, known)
    return None if best is None else _gather(rows, best, merit)


def _uncommented(cells: list[str]) -> list[str]:
    """A header is often written as a comment."""
    if not cells or not cells[0].startswith(COMMENT_MARKS):
        return cells
    first = cells[0].lstrip("#%/!` ")
    return [first, *cells[1:]] if first else ["#", *cells[1:]]


def _gather(rows: list[Row], index: int, merit: tuple[bool, int]) -> Header:
    line, names = rows[index]
    own, last_line = [names], line
    for number, cells in rows[index + 1 : index + 4]:
        continues = not cells[0] and not has_value(cells)
        if len(cells) < 2 or not (continues or is_unit_row(cells)):
            break
        own.append(cells)
        last_line = number
    above = rows[index - 1][1] if index and rows[index - 1][0] == line - 1 else []
    groups = [""] * len(names)
    if len(above) > 1 and all(map(_UNIT.fullmatch, map(fold, filter(None, above[1:])))):
        if len(above) > 2 or not above[0]:  # otherwise a fact such as `Water depth, 30 m`
            own.append(above)
    elif len(above) > 1 and not has_value(above):
        for column in range(len(names)):
            label = above[column] if column < len(above) else ""
            groups[column] = label or groups[column - 1]
    headings = _joined(own)
    groups += [""] * (len(headings) - len(groups))
    preamble = "\n".join(" ".join(cells) for _, cells in rows[:index])
    return Header(headings, groups, own, line, last_line, preamble, merit)


def _joined(rows: list[list[str]]) -> list[str]:
    """One heading a column from a header of several rows, whose top cells may be merged."""
    headings, last = [], ""
    for name, *below in zip_longest(*rows, fillvalue=""):
        below = [cell for cell in below if cell.strip("()[]- ")]
        last = name or last
        parts = [f"({cell.strip('()[]')})" if is_unit_row([cell]) else cell for cell in below]
        headings.append(" ".join(" ".join([last if below else name, *parts]).split()))
    return headings
