"""A table of components, or a failure sheet by subassembly and severity, as configuration.

Three layouts come to the same cells, each with a subassembly, a severity and a quantity:

    long          a row for each subassembly and severity, and a column for each quantity
    wide          a row for each subassembly, and a column for each quantity and severity
    by quantity   a row for each subassembly and quantity, and a column for each severity

A plain list of components is the long layout without severities.
"""

import re
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from windkeep.errors import InputError
from windkeep.io.tables.cells import matches
from windkeep.io.tables.component_cells import Value, values_of
from windkeep.io.tables.component_headings import Quantity, advice, quantities, slug
from windkeep.io.tables.headings import fold, key
from windkeep.io.tables.read import NoHeader, read_table
from windkeep.io.tables.rows import error_cells
from windkeep.io.tables.severities import SEVERITY, severity_name
from windkeep.io.tables.table import Table
from windkeep.io.tables.text import FilePath, read_bytes

MAX_COMPONENTS = 10_000

_NAMES = re.compile(
    r"name|components?(name)?|(failure)?mode|(sub)?(assembl(y|ies)|systems?)(name)?"
)
_SEVERITIES = re.compile(
    r"(failure|fault|repair|cost)?(severity|class|category|type)(class|level)?"
)
_QUANTITIES = re.compile(r"quantity|parameter|metric|variable|measure|input")
_REMARKS = re.compile(r"(note|comment|remark|description|source|reference|id|no|column\d+|)s?")
_TOTAL = re.compile(r"(.*_)?(sub_?)?total|all|sum")
_NUMBERED = re.compile(r" ?\(column \d+\)$")


@dataclass
class ComponentRow:
    """What a table says of one component."""

    where: str  # the file and the line, for messages
    graded: bool  # it is one severity of a subassembly
    cells: dict[str, Value] = field(default_factory=dict)  # by key, in the key's unit
    currencies: set[str] = field(default_factory=set)
    empty: set[str] = field(default_factory=set)  # keys that have a column, but no value here


class _Cell(NamedTuple):
    row: int
    severity: str
    quantity: Quantity
    value: Value | None


def read_component_table(path: FilePath, keys: Sequence[str]) -> dict[str, ComponentRow]:
    """Each component's values, without the empty cells. `keys` are those that it may have.

    Names are spelt as keys: `Main bearing` is `main_bearing`, and its minor repairs are
    `main_bearing_minor`.
    """
    table = _read(path, keys)
    roles = {heading: _role(table, heading) for heading in table.headings}
    named, graded, listed = (
        _only(table, [heading for heading in roles if roles[heading] is role], what)
        for role, what in [(_NAMES, "name"), (_SEVERITIES, "severity"), (_QUANTITIES, "quantity")]
    )
    headings = [heading for heading, role in roles.items() if role is None]
    if not graded and len(headings) > 1 and all(_is_severity(_plain(h)) for h in headings):
        cells = list(_by_quantity(table, headings, listed, keys))
    elif named is None:
        raise InputError(f"{path}: no name column among {', '.join(table.headings)}")
    else:
        cells = list(_by_column(table, [*headings, *filter(None, [listed])], graded, keys))
    if named is None and not listed:
        raise InputError(f"{path}: no name column among {', '.join(table.headings)}")
    return _components(table, cells, named, continues=bool(graded or listed), one_row=not listed)


def _read(path: FilePath, keys: Sequence[str]) -> Table:
    def is_label(cell: str) -> bool:
        return any(role.fullmatch(key(cell)) for role in (_NAMES, _SEVERITIES, _QUANTITIES))

    def is_heading(cell: str) -> bool:
        dotted = re.fullmatch(r"[a-z_]+(\.[a-z_]+)+", fold(cell))
        named = is_label(cell) or _is_severity(cell)
        return bool(named or dotted or quantities(cell, keys) or _split(cell, keys))

    try:
        table = read_table(path, is_heading)
        # Where rows name the quantities, a row of vessels must not pass for a header.
        if any(_QUANTITIES.fullmatch(key(heading)) for heading in table.headings):
            table = read_table(path, lambda cell: is_label(cell) or _is_severity(cell))
    except NoHeader as error:
        raise InputError(f"{error}; it needs name, and keys such as parts_cost") from None
    for note in table.notes:
        if "a second table" in note:
            where = note.rpartition(": ")[0]
            raise InputError(f"{where}: a second table begins here; join the two, or remove it")
    if not 1 <= len(table) <= MAX_COMPONENTS:
        raise InputError(f"{path}: lists {len(table):,} components, not 1 to {MAX_COMPONENTS:,}")
    for cell in error_cells(read_bytes(path)) if table.sheet else ():
        if int(cell.lstrip(string.ascii_uppercase)) in table.lines:
            raise InputError(f"{path}: cell {cell} holds a spreadsheet's error; mend or clear it")
    return table


def _plain(heading: str) -> str:
    """Without the number that tells a repeated heading from the first."""
    return _NUMBERED.sub("", heading)


def _role(table: Table, heading: str) -> re.Pattern[str] | None:
    """Which pattern names a column that holds no values. An empty heading is its group's."""
    name = key(_plain(heading) or table.groups[heading])
    if not _plain(heading) and heading == table.headings[0] and not name:
        worded = matches(
            table.cells(heading), r"^\pL"
        ).any()  # the corner, which papers leave empty
        return (
            _NAMES
            if worded and not any(map(_NAMES.fullmatch, map(key, table.headings)))
            else _REMARKS
        )
    roles = (_NAMES, _SEVERITIES, _QUANTITIES, _REMARKS)
    role = next((role for role in roles if role.fullmatch(name)), None)
    return role or (None if _plain(heading) and slug(heading) != "total" else _REMARKS)


def _only(table: Table, headings: list[str], what: str) -> str | None:
    for other in headings[1:]:
        if not table.cells(other).equals(table.cells(headings[0])):
            raise InputError(
                f"{table.name}: columns {headings[0]!r} and {other!r} could each be the {what}; "
                "rename or remove one"
            )
    return headings[0] if headings else None


def _is_severity(text: str) -> bool:
    return bool(re.fullmatch(SEVERITY, slug(text)))


def _split(heading: str, keys: Sequence[str]) -> tuple[str, list[Quantity]] | None:
    """The severity that a heading names, and what the rest of it stands for."""
    spaced = SEVERITY.replace("_", r"[\W_]+")
    if not (found := re.search(rf"(?i)(?<![a-z])(?:{spaced})(?![a-z])", heading)):
        return None
    # In `Minor repair time`, the word repair may belong to either.
    shared = re.search(r"(?i)(repair|failure)s?$", found[0])
    for middle in (" ", f" {shared[0]} " if shared else " "):
        rest = heading[: found.start()] + middle + heading[found.end() :]
        if meant := quantities(rest, keys):
            return severity_name(slug(found[0])), meant
    return None


def _by_column(
    table: Table, headings: list[str], graded: str | None, keys: Sequence[str]
) -> Iterator[_Cell]:
    """The long and the wide layout, in which a heading names the quantity."""
    split = {
        h: _split(_plain(h), keys) or _split(f"{table.groups[h]} {_plain(h)}", keys)
        for h in headings
    }
    severities = list(dict.fromkeys(found[0] for found in split.values() if found))
    wide = not graded and len(severities) > 1
    written = [severity_name(slug(text)) for text in table.text(graded)] if graded else []
    for heading in headings:
        if wide and slug(heading).split("_")[-1] == "total":
            continue
        own, meant = (wide and split[heading]) or ("", quantities(_plain(heading), keys))
        quantity = _one(meant, table.name, f"column {_plain(heading)!r}", _plain(heading), keys)
        for row, value in enumerate(values_of(table, heading, quantity)):
            # In the wide layout, a column without a severity holds for all of them.
            for severity in (
                [own] if own else severities if wide else written[row : row + 1] or [""]
            ):
                yield _Cell(row, severity, quantity, value)


def _by_quantity(
    table: Table, headings: list[str], listed: str | None, keys: Sequence[str]
) -> Iterator[_Cell]:
    """The layout with a column for each severity. A column, or else a title, names the quantity."""
    if listed:
        labels = list(table.text(listed))
    elif all(quantities(table.groups[heading], keys) for heading in headings):
        yield from _by_column(table, headings, None, keys)
        return
    else:
        lines = (re.sub(r"(?i)^\W*table \S+", "", line) for line in table.preamble.splitlines())
        titles = [line for line in lines if quantities(line, keys)]
        if len(titles) != 1:
            raise InputError(
                f"{table.name}: its columns are severities, but of what? Add a title such as "
                "'Failure rate (per year)' above them, or a column 'Quantity'"
            )
        labels = titles * len(table)
    for label in filter(None, dict.fromkeys(labels)):
        rows = np.array([own == label for own in labels])
        part = table.take(rows)
        quantity = _one(quantities(label, keys), part.where(0), repr(label), label, keys)
        for heading in headings:
            severity, values = (
                severity_name(slug(_plain(heading))),
                values_of(part, heading, quantity),
            )
            for row, value in zip(np.flatnonzero(rows).tolist(), values, strict=True):
                yield _Cell(row, severity, quantity, value)
    for row in (row for row, label in enumerate(labels) if not label and row not in table.remarks):
        raise InputError(f"{table.where(row)}: has values, but names no quantity")


def _one(
    meant: list[Quantity], where: str, subject: str, heading: str, keys: Sequence[str]
) -> Quantity:
    if len(meant) > 1:
        either = " or ".join(quantity.key for quantity in meant)
        raise InputError(f"{where}: {subject} could be {either}; say which")
    if not meant:
        raise InputError(f"{where}: {subject} is not a key of a component; {advice(heading, keys)}")
    return meant[0]


def _components(
    table: Table, cells: list[_Cell], named: str | None, continues: bool, one_row: bool
) -> dict[str, ComponentRow]:
    """With `continues`, an empty name is that of the row above, as a merged cell leaves it."""
    written = list(table.text(named)) if named else [""] * len(table)
    for row in range(1, len(table) if continues else 0):
        written[row] = written[row] or written[row - 1]
    graded = continues or any(cell.severity for cell in cells)
    components: dict[str, ComponentRow] = {}
    first_row: dict[str, int] = {}
    empty: dict[str, set[str]] = {}
    filled = set()
    for row, severity, quantity, value in sorted(cells, key=lambda cell: cell.row):
        where, subassembly = table.where(row), slug(written[row])
        name = "_".join(filter(None, [subassembly, severity]))
        if value is None:
            empty.setdefault(name, set()).add(quantity.key)
        if value is None or (graded and any(map(_TOTAL.fullmatch, (severity, subassembly)))):
            continue
        if named and (not subassembly or written[row].startswith("#")):
            raise InputError(f"{where}: the component has no name")
        if graded and not severity:
            raise InputError(f"{where}: {written[row]} has no severity")
        own = components.setdefault(name, ComponentRow(where, graded))
        own.empty = empty.setdefault(name, set())
        if one_row and first_row.setdefault(name, row) != row:
            raise InputError(f"{where}: {name!r} is listed twice")
        if own.cells.setdefault(quantity.key, value) != value:
            raise InputError(f"{where}: {quantity.key} of {name!r} is given twice; keep only one")
        own.currencies |= {quantity.currency} if quantity.currency else set()
        filled.add(row)
    for row in range(0 if graded else len(table)):
        if row not in filled:
            raise InputError(f"{table.where(row)}: {slug(written[row])!r} has no values")
    if not components:
        raise InputError(f"{table.name}: has no values")
    return components
