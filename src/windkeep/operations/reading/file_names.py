"""The turbine that a table is about, where no column says so."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from windkeep.errors import InputError
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.settings import ReadSettings

_STATED = ("turbine", "turbine name", "turbine id", "wind turbine", "wtg", "asset", "anlage")
_TURBINE = re.compile(r"(?<![^\W_])(?:turbine|wtg|wec|wea|wt|t)[ _-]?\d+(?![^\W_])", re.IGNORECASE)
_NO_NAME = re.compile(
    r"(?<!\d)(?:19|20)\d\d(?:[-_.]?\d\d){0,2}(?!\d)|^(?:sheet|tabelle)\d+$", re.IGNORECASE
)
_SHORT_NAME = re.compile(r"[A-Za-z]{1,3} ?\d+")
_ADVICE = "name it with --column turbine=HEADING, or give a file for each turbine"


@dataclass(frozen=True)
class TableOrigin:
    """What is kept of a table until all are read, since their names are compared."""

    name: str
    titles: list[str]  # its sheet, file and folder
    is_named: bool  # by the user, rather than found in a folder or an archive
    has_column: bool
    stated: str | None  # above the table
    refusal: InputError  # if it turns out to be of several turbines

    @classmethod
    def of(cls, columns: Columns, is_named: bool) -> "TableOrigin":
        table, path = columns.table, PurePath(columns.table.file)
        stem = re.sub(r"(\.[a-z][a-z0-9]{1,6}){1,2}$", "", path.name, flags=re.IGNORECASE)
        return cls(
            table.name,
            [table.sheet or "", stem, path.parent.name],
            is_named,
            columns.has("turbine"),
            table.fact(*_STATED),
            columns.lack_of("turbine", _ADVICE),
        )


def turbine_in(title: str) -> str | None:
    """Such as WTG07 in `scada_WTG07_2021`."""
    found = _TURBINE.search(title)
    return found[0] if found else None


def strays(origins: Sequence[TableOrigin]) -> list[bool]:
    """Files that lie among the turbines' but name none, such as a met mast's or a grid meter's."""
    naming = [
        origin.has_column or bool(origin.stated or any(map(turbine_in, origin.titles[:2])))
        for origin in origins
    ]
    return [any(naming) and not (own or o.is_named) for o, own in zip(origins, naming, strict=True)]


def turbines_of(
    origins: Sequence[TableOrigin], settings: ReadSettings, *, may_be_one: bool
) -> list[str | None]:
    """Each table's turbine, or None if a column names them.

    Unless it `may_be_one` turbine, a table of which nothing tells is refused.
    """
    unstated = [origin for origin in origins if not (origin.has_column or origin.stated)]
    guessed = {o.name: next(filter(None, map(turbine_in, o.titles)), "") for o in unstated}
    rest = [origin for origin in unstated if not guessed[origin.name]]
    for origin, name in zip(rest, _differences(rest), strict=True):
        if not name and not (may_be_one and len(rest) == len(origins)):
            raise origin.refusal
        guessed[origin.name] = name or rest[0].titles[1]
    if guessed:
        shown = [f"{file} as {name}" for file, name in guessed.items()]
        more = f" and {len(shown) - 3:,} more" * (len(shown) > 3)
        settings.note(f"no column names the turbine, so read {', '.join(shown[:3])}{more}")
    names = [None if o.has_column else o.stated or guessed[o.name] for o in origins]
    return [name and (settings.aliased("turbine", name) or name) for name in names]


def _differences(origins: Sequence[TableOrigin]) -> list[str]:
    """The words of each one's titles, less dates and what all of them share."""
    levels = []
    for level in range(3):
        titles = [re.findall(r"[^\W_]+", _NO_NAME.sub(" ", o.titles[level])) for o in origins]
        shared = set.intersection(*map(set, titles)) if titles else set()
        names = [" ".join(word for word in title if word not in shared) for title in titles]
        levels += [names] * all(names)
    # With a folder for each turbine, the files in it may still differ by month or by signal.
    likely = [names for names in levels if all(map(_SHORT_NAME.fullmatch, names))]
    return next(iter(likely or levels), [""] * len(origins))
