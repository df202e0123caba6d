"""What the user has said about reading the files of one command."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from windkeep.errors import InputError, WindkeepWarning, did_you_mean
from windkeep.operations.names import name_key

# An alias that names no column applies to all of these.
_ALIASED = (
    *("turbine", "group", "type", "status", "system", "component"),
    *("class", "work", "in_stock", "action_type", "vessel", "state", "wake"),
)
_ALIASED_BY_NAME = ("code", "message", "category", "stopping", "transition")


@dataclass
class ReadSettings:
    """`windkeep.operations.api.ReadOptions`, with an account of where each of them applied."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    time_zone: str | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)

    notes: list[str] = field(default_factory=list, init=False)  # of what had to be assumed
    read_as: dict[str, str] = field(default_factory=dict, init=False)  # headings unlike our names
    _found: set[str] = field(default_factory=set, init=False)
    _hits: dict[str, list[str]] = field(default_factory=dict, init=False)

    def headings_for(self, name: str) -> Sequence[str]:
        """Those given with --column. A blank one says that no column is to be taken for `name`."""
        given = self.columns.get(name, self.columns.get(name.removesuffix("_hours"), ()))
        return [given] if isinstance(given, str) else given

    def found(self, heading: str) -> None:
        self._found.add(heading)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def allow_columns(self, names: Iterable[str]) -> None:
        known = list(dict.fromkeys(name.removesuffix("_hours") for name in names))
        for name in self.columns:
            if name.removesuffix("_hours") not in known:
                hint = did_you_mean(name, known) or f": {', '.join(known)}"
                raise InputError(
                    f"--column: should be NAME=HEADING, and {name!r} is not one of the names{hint}"
                )

    def alias_for(self, column: str, text: str) -> str | None:
        """The OLD of the alias that covers a cell's `text`, if one does."""
        if not (self.aliases and text):
            return None
        anywhere = self._olds.get(("", name_key(text))) if column in _ALIASED else None
        return self._olds.get((column, name_key(text)), anywhere)

    def aliased(self, column: str, text: str) -> str | None:
        """What a cell that is being read stands for, if an alias covers it."""
        if (old := self.alias_for(column, text)) is None:
            return None
        hits = self._hits.setdefault(old, [])
        hits += [column] * (column not in hits)
        # These columns share words, such as `preventive`, but not their numbers.
        one_word = set(hits) <= {"type", "status", "action_type"} and not text[:1].isdigit()
        if len(hits) > 1 and not one_word:
            new = self.aliases[old]
            raise InputError(
                f"--alias {old}={new}: {old!r} is in the columns {hits[0]} and {hits[1]}; say "
                f"which, as in --alias {hits[0]}:{old}={new} or --alias {hits[1]}:{old}={new}"
            )
        return self.aliases[old]

    @cached_property
    def _olds(self) -> dict[tuple[str, str], str]:
        olds = {}
        for old in self.aliases:
            column, colon, text = old.partition(":")
            column = column.strip().lower()
            named = bool(colon) and column in _ALIASED + _ALIASED_BY_NAME
            olds[(column, name_key(text)) if named else ("", name_key(old))] = old
        return olds

    def check_applied(self) -> None:
        """Once every file is read."""
        for name in self.columns:
            for heading in self.headings_for(name):
                if heading and heading not in self._found:
                    raise InputError(f"--column {name}={heading}: no file has that heading")
        if unused := [old for old in self.aliases if old not in self._hits]:
            self.note(
                f"--alias changes nothing for {', '.join(map(repr, unused))}, which no cell "
                "holds; a heading is named with --column NAME=HEADING"
            )

    def warn(self) -> None:
        for text in self.notes:
            warnings.warn(text, WindkeepWarning, stacklevel=4)

    def columns_read(self) -> list[str]:
        return [f"{name}={heading}" for name, heading in self.read_as.items()]
