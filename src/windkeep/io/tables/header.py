"""Finding a table's header among titles, comments, lists of variables and rows of units.

Shape counts first: a header stands above rows of data that are as wide as it is. Among the rows
that do, the caller's knowledge of headings decides.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import dropwhile, islice, zip_longest
from statistics import mode
from typing import NamedTuple

from windkeep.io.tables.cells import MISSING
from windkeep.io.tables.headings import fold, words
from windkeep.io.tables.rows import Row

IsHeading = Callable[[str], bool]

COMMENT_MARKS = ("#", "%", "//", "!", "```")
VALUE = r" *[-+]?[.,]?\d[\d .,:/+TZeE-]*"
_VALUE = re.compile(rf"(?:^|\x1f){VALUE}(?:\x1f|$)")
_MISSING = re.compile(MISSING)
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")
_CLOCK = re.compile(r"\d:\d\d")
_UNIT = re.compile(
    r"[(\[].*[)\]]|(\d+([.,]\d+)? ?)?(m|ft)|(0[.,]0*1 ?)?(cm|met(er|re)s?|feet|s|secs?|seconds?)"
    r"|h|hrs?|hours?|days?|(0[.,]0*1 ?)?\w+ ?/ ?\w+|\w+ per \w+|[ck]?m[ .]?(s|h)[-^* ]+1|ms|mps|kn"
    r"|kts?|knots?|kph|kmh|mph|bft|[km]?wh?|rpm|knm?|deg\w*|°\w?|hpa|mbar|%|[€$£]|eur|gbp|usd|utc"
    r"|gmt|yr|mo|dy|mn|avg|smp|units?:?|[ymd/.-]{8,10}.*"
)
_HEIGHT_LABEL = re.compile(
    r"((sensor|measurement|instrument) )?(heights?|levels?|elevation|altitude|hohe|z)"
    r"( (in|m|ft|feet|above|sea|ground|level|a?msl|a[gs]l|lat))*"
)
_ROWS_OF_EVIDENCE = 11


class HeaderScore(NamedTuple):
    fits: bool  # the rows below are as wide
    timed: bool  # and have times of day, unlike a table of daily or monthly figures
    known: int  # headings that the caller recognises
    several_rows: bool  # rather than one line of facts, such as a position


@dataclass(frozen=True)
class Header:
    headings: list[str]  # with any units from the rows next to the header, in brackets
    groups: list[str]  # the labels above the headings, spread over their columns
    rows: list[list[str]]  # as written, to know them when they are repeated
    line: int
    last_line: int
    preamble: str
    merit: HeaderScore


class _Line(NamedTuple):
    number: int
    cells: list[str]  # without a comment mark
    commented: bool
    valued: bool

    @property
    def is_data(self) -> bool:
        return self.valued and not self.commented


def has_value(cells: Sequence[str]) -> bool:
    """Whether any cell is a number or a date."""
    return _VALUE.search("\x1f".join(cells)) is not None


def is_word(cell: str) -> bool:
    """Neither a value, nor a way to say that there is none."""
    return not has_value([cell]) and not _MISSING.match(cell.strip())


def is_unit_row(cells: Sequence[str]) -> bool:
    filled = [fold(cell).lstrip("# ") for cell in cells if cell.strip(" -")]
    if not filled:
        return any(cell.strip() for cell in cells)  # dashes: no units, or a rule
    units = sum(_UNIT.fullmatch(cell) is not None for cell in filled)
    # The CF conventions give a pure number the unit 1.
    pure = units > filled.count("1") and not _NUMBER.fullmatch(filled[0])
    return 2 * units >= len(filled) and not has_value([c for c in cells if c != "1" or not pure])


def trimmed(cells: Sequence[str]) -> list[str]:
    """Without spaces round the cells, or empty cells at the end."""
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def uncommented(cells: list[str], spaced: bool = False) -> list[str]:
    """A header is often written as a comment. Before a real separator, a lone `#` is a heading."""
    if not cells or not cells[0].startswith(COMMENT_MARKS):
        return cells
    first = cells[0].lstrip("#%/!` ")
    return [first, *cells[1:]] if first else ["#"] * (not spaced) + cells[1:]


def find_header(top: Sequence[Row], is_heading: IsHeading, spaced: bool = False) -> Header | None:
    """The header among a file's first rows, if any row has a heading that `is_heading` knows."""
    lines = _lines(top, spaced)
    best, merit = None, HeaderScore(False, False, 0, False)
    for index in _candidates(lines):
        line = lines[index]
        passed = 0 if best is None else sum(row.is_data for row in lines[best:index])
        if merit.fits and merit.timed and passed > _ROWS_OF_EVIDENCE:
            break  # whatever follows is a second table
        if line.valued and best is not None and merit.fits and merit.known > 1:
            continue  # a row of that table, whose words happen to be headings
        if best is not None and merit.fits and line.cells == lines[best].cells:
            continue
        known = sum(is_heading(cell) for cell in line.cells if 0 < len(cell) < 200)
        if not known or _is_title(lines, index, is_heading):
            continue
        widths = _widths_below(lines, index)
        # One more cell is a date and a time with a space between, or a row's label.
        fits = not widths or any(1 < width <= len(line.cells) + 1 for width in widths)
        rows = _first_rows(lines, index)
        timed = known > 1 and len(rows) > 1 and any(map(_CLOCK.search, rows[1]))
        own = HeaderScore(fits, timed, known, len(rows) > 1)
        ties_with_title = (
            best is not None
            and own == merit
            and not passed
            and not is_unit_row(line.cells)
            and len(line.cells) >= len(lines[best].cells)
            and line.commented <= lines[best].commented
        )
        if own > merit or ties_with_title:
            best, merit = index, own
    return None if best is None else _gather(lines, best, merit, spaced)


def header_by_shape(top: Sequence[Row]) -> Row | None:
    """The first row of words above rows of data that are exactly as wide, whatever it says."""
    lines = _lines(top, spaced=False)
    for index in _candidates(lines):
        line = lines[index]
        exact = not line.valued and _usual_width(lines, index) == len(line.cells)
        if exact and len(_first_rows(lines, index)) > 1 and not _is_title(lines, index, bool):
            return line.number, line.cells
    return None


def _lines(top: Sequence[Row], spaced: bool) -> list[_Line]:
    lines = []
    for number, raw in top:
        if cells := uncommented(written := trimmed(raw), spaced):
            valued = has_value(cells) and not ("1" in cells and is_unit_row(cells))
            labelled = valued and not spaced and re.fullmatch(r"#\d\S*", written[0])  # as `#12`
            commented = written[0].startswith(COMMENT_MARKS) and not labelled
            lines.append(_Line(number, cells, commented, valued))
    return lines


def _candidates(lines: list[_Line]) -> Iterator[int]:
    """Beside a number, `MM` is a code for no data rather than a month."""
    for index, line in enumerate(lines):
        filled = [cell for cell in line.cells if cell]
        if len(line.cells) > 1 and (
            not line.valued or 2 * sum(map(is_word, filled)) >= len(filled)
        ):
            yield index


def _widths_below(lines: list[_Line], index: int) -> list[int]:
    data = (len(line.cells) for line in lines[index + 1 :] if line.is_data)
    return list(islice(data, _ROWS_OF_EVIDENCE))


def _usual_width(lines: list[_Line], index: int) -> int:
    return mode(_widths_below(lines, index) or [0])


def _first_rows(lines: list[_Line], index: int) -> list[list[str]]:
    """The next row of data, and the one after it unless a row of words comes between."""
    below = dropwhile(lambda line: not line.is_data, lines[index + 1 :])
    first = islice((line for line in below if not line.commented), 2)
    return [line.cells for line in first if line.is_data]


def _is_title(lines: list[_Line], index: int, is_heading: IsHeading) -> bool:
    """Whether a row between this one and the data has the better claim to head them."""
    line, width = lines[index], _usual_width(lines, index)
    for other in lines[index + 1 :]:
        if other.is_data:
            break
        if len(other.cells) < max(width, 2) or not other.cells[0] or is_unit_row(other.cells):
            continue
        known = sum(map(is_heading, other.cells))
        narrower = len(line.cells) < width and not other.commented
        if len(line.cells) != width == len(other.cells) and (narrower or known > 1):
            return True
        if line.commented > other.commented and known and width:
            return True
    return False


def _gather(lines: list[_Line], index: int, merit: HeaderScore, spaced: bool) -> Header:
    line, names = lines[index].number, lines[index].cells
    written, parts, last_line = [names], [names], line
    preamble = [" ".join(above.cells) for above in lines[:index]]
    for below in range(index + 1, min(index + 5, len(lines))):
        cells = lines[below].cells
        data = next((row.cells for row in lines[below + 1 :] if row.is_data), [])
        heights = _as_heights(cells, names, data)
        continues = not cells[0] and not lines[below].valued
        if len(cells) < 2 or not (heights or continues or is_unit_row(cells)):
            break
        written.append(cells)
        last_line = lines[below].number
        absent = len(names) - len(cells)
        if not spaced or absent <= 0:
            parts.append(heights or cells)
        elif not any(map(_NUMBER.fullmatch, data[:absent])):  # dates and times have no unit
            parts.append([""] * absent + (heights or cells))
        else:  # spaces do not show which columns these are of
            preamble.append(" ".join(cells))
    above = lines[index - 1].cells if index and lines[index - 1].number == line - 1 else []
    groups = [""] * len(names)
    is_prose = lines[index - 1].commented and not lines[index].commented
    if len(above) > 2 and (heights := _as_heights(above, names, [])):
        parts.append(heights)
    elif len(above) > 1 and all(map(_UNIT.fullmatch, map(fold, filter(None, above[1:])))):
        if len(above) > 2 or not above[0]:  # otherwise a fact such as `Water depth, 30 m`
            written.append(above)
            parts.append(above)
    elif len(above) > 1 and not (has_value(above) or spaced or is_prose):
        for column in range(len(names)):
            label = above[column] if column < len(above) else ""
            groups[column] = label or groups[column - 1]
    headings = _joined(parts)
    groups += [""] * (len(headings) - len(groups))
    return Header(headings, groups, written, line, last_line, "\n".join(preamble), merit)


def _as_heights(cells: list[str], names: list[str], data: list[str]) -> list[str] | None:
    """A row of sensors' heights as bare numbers, with their unit added."""
    label, numbers = words(cells[0]), [cell for cell in cells[1:] if not _MISSING.match(cell)]
    if not numbers or not all(map(_NUMBER.fullmatch, numbers)):
        return None
    if not _HEIGHT_LABEL.fullmatch(" ".join(label)):
        # Without a label it must be unlike a row of data that has lost its date.
        dated = bool(data) and has_value(data[:1]) and not _NUMBER.fullmatch(data[0])
        rounder = all(map(str.isdigit, numbers)) and not all(map(str.isdigit, data[1:]))
        repeated = len(set(names)) < len(names)
        if label not in ([], ["m"], ["ft"]) or has_value(cells[:1]) or not dated:
            return None
        if not (label or rounder or repeated):
            return None
    unit = "ft" if {"ft", "feet"} & set(label) else "m"
    above_the_sea = re.compile(r"\+?0*[1-9]\d*([.,]\d+)?")
    return [
        "",
        *(f"{c.lstrip('+')} {unit}" if above_the_sea.fullmatch(c) else "" for c in cells[1:]),
    ]


def _joined(rows: list[list[str]]) -> list[str]:
    """One heading a column from a header of several rows, whose top cells may be merged."""
    headings, last = [], ""
    for name, *below in zip_longest(*rows, fillvalue=""):
        below = [c for c in below if c.strip("()[]- ") and not re.fullmatch(r"(?i)1|units?:?", c)]
        last = name or last
        parts = [f"({cell.strip('()[]')})" if is_unit_row([cell]) else cell for cell in below]
        headings.append(" ".join(" ".join([last if below else name, *parts]).split()))
    return headings
