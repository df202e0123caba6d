"""A table of components, one to a row, as configuration."""

import difflib
import re
import string
import unicodedata
from collections.abc import Sequence

from windkeep.errors import InputError
from windkeep.io.tables.cells import MISSING, matches
from windkeep.io.tables.headings import BRACKETED, fold, key, words
from windkeep.io.tables.read import NoHeader, read_table
from windkeep.io.tables.rows import error_cells
from windkeep.io.tables.table import Table
from windkeep.io.tables.text import FilePath, read_bytes

MAX_COMPONENTS = 10_000

Value = float | int | bool | str | list[str]

_NAMES = {"name", "component", "components", "componentname", "mode", "failuremode", "subassembly"}
_REMARKS = re.compile(r"(note|comment|remark|description|source|reference|id|no|column\d+|)s?")
_PER_YEAR = r"( (per|1|failures( per)?))?( turbine)?( per)? (year|yr|y|a|annum)"
# Headings as people write them, without punctuation. A unit must be the key's own.
_SPELLINGS = {
    "poisson.rate_per_year": rf"(annual )?(failure )?rate({_PER_YEAR})?|failures{_PER_YEAR}",
    "repair.mean_days": r"(mean )?(repair|mttr)( (time|duration))?( mean| in)? (days?|d)|mean days",
    "parts_cost": r"(spares?|(spare )?parts?|materials?)( costs?)?|cost of (parts|materials)",
}
_CURRENCIES = {"eur", "euro", "euros", "gbp", "usd"}
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


def read_component_table(path: FilePath, keys: Sequence[str] = ()) -> dict[str, dict[str, Value]]:
    """Each component's dotted configuration keys and their values, without the empty cells.

    Names are spelt as keys, so that `Blade adjustment` is a case's `blade_adjustment`.
    `keys` are those that a component may have. Given them, a heading may spell one loosely or by
    its last part, and an unknown heading is refused here.
    """
    known = list(dict.fromkeys([*keys, *_SPELLINGS]))

    def is_heading(cell: str) -> bool:
        dotted = re.fullmatch(r"[a-z_]+(\.[a-z_]+)+", fold(cell))
        return key(cell) in _NAMES or bool(dotted or _keys_for(cell, known))

    try:
        table = read_table(path, is_heading)
    except NoHeader as error:
        raise InputError(f"{error}; it needs name, and keys such as parts_cost") from None
    if not 1 <= len(table) <= MAX_COMPONENTS:
        raise InputError(f"{path}: lists {len(table):,} components, not 1 to {MAX_COMPONENTS:,}")
    for cell in error_cells(read_bytes(path)) if table.sheet else ():
        if int(cell.lstrip(string.ascii_uppercase)) in table.lines:
            raise InputError(f"{path}: cell {cell} holds a spreadsheet's error; mend or clear it")
    name_heading = table.find("name", *sorted(_NAMES))
    if name_heading is None:
        raise InputError(f"{path}: no name column among {', '.join(table.headings)}")

    columns: dict[str, list[Value | None]] = {}
    for heading in table.headings:
        if key(heading) in _NAMES or _REMARKS.fullmatch(key(heading)):
            continue
        dotted, values = _key(table, heading, known, strict=bool(keys)), _values(table, heading)
        if columns.setdefault(dotted, values) != values:
            raise InputError(f"{path}: two columns give {dotted}, differently; keep only one")

    components: dict[str, dict[str, Value]] = {}
    for row, written in enumerate(table.text(name_heading)):
        name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", written).lower()).strip("_")
        given = {k: value for k, values in columns.items() if (value := values[row]) is not None}
        if not name or written.startswith("#"):
            raise InputError(f"{table.where(row)}: the component has no name")
        if not given:
            raise InputError(f"{table.where(row)}: {name!r} has no values")
        if name in components:
            raise InputError(f"{table.where(row)}: {name!r} is listed twice")
        components[name] = given
    return components


def _keys_for(heading: str, known: Sequence[str]) -> list[str]:
    spelt = [word for word in words(heading) if word not in _CURRENCIES]
    # `mean_days (days)` repeats its unit.
    bare = words(BRACKETED.sub(" ", heading))
    if set(spelt) <= set(bare):
        spelt = [word for word in bare if word not in _CURRENCIES]
    if whole := [k for k in known if "".join(words(k)) == "".join(spelt)]:
        return whole
    if loose := [k for k, pattern in _SPELLINGS.items() if re.fullmatch(pattern, " ".join(spelt))]:
        return loose
    # The keys of planned work repeat the component's own, so they must be spelt out.
    return [
        k for k in known if words(k.rpartition(".")[2]) == spelt and not k.startswith("planned.")
    ]


def _key(table: Table, heading: str, known: list[str], strict: bool) -> str:
    found = _keys_for(heading, known)
    if len(found) > 1:
        raise InputError(
            f"{table.name}: column {heading!r} could be {' or '.join(found)}; say which"
        )
    if found:
        return found[0]
    dotted = re.sub(r"[^\w.]+", "_", fold(heading)).strip("_")
    if not strict:
        return dotted
    close = difflib.get_close_matches(dotted, known, n=1, cutoff=0.5)
    hint = f"did you mean {close[0]}?" if close else "head a column of remarks `notes`"
    raise InputError(f"{table.name}: column {heading!r} is not a key of a component; {hint}")


def _values(table: Table, heading: str) -> list[Value | None]:
    """Numbers if any cell begins as one; otherwise flags, words or lists of words."""
    cells = table.cells(heading)
    if (broken := matches(cells, r"^#|(?i)^nan$")).any():
        raise InputError(f"{table.where(broken.argmax())}: {heading} holds a spreadsheet's error")
    if matches(cells, r"^\PL?\s?[-+.,]?\pN").any():
        numbers = (table.numbers(heading) / (100 if "%" in heading else 1)).tolist()
        return [None if x != x else int(x) if x.is_integer() else x for x in numbers]
    empty = matches(cells, MISSING) & ~matches(cells, r"(?i)^none$")
    texts = zip(table.text(heading), empty, strict=True)
    return [None if absent else _worded(text) for text, absent in texts]


def _worded(text: str) -> Value:
    items = [item.strip() for item in re.split("[,;]", text.strip("[]"))]
    return items if len(items) > 1 or text.startswith("[") else _FLAGS.get(text.lower(), text)
