"""What a file says about itself above its table, as pairs of a name and a value."""

import re
from collections.abc import Iterator, Sequence

from windkeep.io.tables.header import has_value, is_unit_row, is_word, trimmed, uncommented

Fact = tuple[str, str]

# A colon between digits is a clock's, and one before slashes an address's.
_SIGN = r"\s*(?:=|:(?!//|(?<=\d:)\d))\s*"
_FIRST_NAME = re.compile(rf"([^\W\d][^=:]{{0,60}}?){_SIGN}")
_NEXT_NAME = re.compile(
    rf"(?:[,;|\t]\s*|\s\s+)([^\W\d][\w ()./-]{{0,40}}?){_SIGN}|\s([^\W\d][\w-]*){_SIGN}"
)
_JSON = re.compile(r'"([^"]+)" ?: ?"?([^",{}\[\] ][^",{}]*)')
_LISTED = re.compile(r"(\w{1,20})(?:\s+-\s+|\s\s+)(\S.*)")


def find_facts(rows: Sequence[Sequence[str]], lines: Sequence[str] | None = None) -> list[Fact]:
    """From the `rows` of cells above a header, and the same as `lines` of text if it has them.

    The forms are `name: value` and `name = value`, several to a line; JSON; a list of variables;
    names and values in alternate cells; and a row of names above a row of values.
    """
    cells = [uncommented(trimmed(row)) for row in rows]
    facts: list[Fact] = []
    for index, row in enumerate(cells):
        below = next(
            (other for other in cells[index + 1 : index + 3] if not is_unit_row(other)), []
        )
        filled = [cell for cell in row if cell]
        line = "  ".join(filled) if lines is None else lines[index]
        stated = list(_in_line(line.lstrip('#%/!`*" \t').rstrip(',;|" \t')))
        listed = _LISTED.fullmatch(line.lstrip("#%/!`* \t"))
        if stated:
            facts += stated
        elif listed and len(filled[0]) > len(listed[1]) + 2:
            facts.append((listed[1], listed[2].strip()))
        elif len(filled) > 1 and len(below) == len(row) and _names_over_values(row, below):
            facts += zip(row, below, strict=True)
        elif len(filled) % 2 == 0 and all(map(is_word, filled[::2])):
            facts += zip(filled[::2], filled[1::2], strict=True)
        elif len(filled) > 2 and is_word(filled[0]):
            facts.append((filled[0], " ".join(filled[1:])))
    return [(name, value) for name, value in facts if name and value]


def _names_over_values(names: list[str], values: list[str]) -> bool:
    # Two rows such as `Site, Alpha` and `Depth, 30` are a fact each.
    return not has_value(names) and has_value(values if len(names) > 2 else values[:1])


def _in_line(line: str) -> Iterator[Fact]:
    if line.startswith("{"):
        yield from _JSON.findall(line)
        return
    found = _FIRST_NAME.match(line)
    name, rest = (found[1], line[found.end() :]) if found else ("", "")
    while name:
        # `Location: Latitude: 54` says nothing of a location.
        following = _NEXT_NAME.search(f" {rest}")
        value = rest[: max(following.start() - 1, 0)] if following else rest
        yield name.strip(), value.strip(',;|" \t')
        name = following[1] or following[2] if following else ""
        rest = rest[following.end() - 1 :] if following else ""
