"""One mapping of a project's YAML. It knows its place, and which of its keys have been read."""

import datetime
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dateutil.parser
import yaml

from windkeep.config.sources import not_yaml
from windkeep.config.wombat.notes import Kind, Note, Notes, Place
from windkeep.errors import InputError, did_you_mean
from windkeep.io.tables.text import read_text
from windkeep.io.yaml_aliases import check_aliases

_LEAP_NEW_YEAR = datetime.datetime(2000, 1, 1)  # for what a date leaves out, so that 2/29 is one


class Entry:
    def __init__(self, keys: object, file: Path, path: str, place: Place, notes: Notes) -> None:
        self.file, self.path, self.place, self.notes = file, path, place, notes
        if not isinstance(keys, dict):
            raise InputError(f"{self.where()}: should hold `key: value` lines")
        self._keys: dict[str, Any] = {str(key): value for key, value in keys.items()}
        self._asked: set[str] = set()
        self._children: dict[str, Entry] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def where(self, key: str = "") -> str:
        below = ".".join(filter(None, [self.path, key]))
        return f"{self.file}: {below}" if below else str(self.file)

    def refusal(self, key: str, problem: str) -> InputError:
        return InputError(f"{self.where(key)}: {problem}")

    def note(self, kind: Kind, field: str, text: str, effect: str = "") -> None:
        self.notes.add(self.place, Note(kind, field, text, effect))

    def note_file(self, kind: Kind, field: str, text: str, effect: str = "") -> None:
        """For what holds of so many parts that it would not help to list them."""
        self.notes.add(Place(self.place.file), Note(kind, field, text, effect))

    def get(self, key: str) -> Any:
        self._asked.add(key)
        return self._keys.get(key)

    def required(self, key: str) -> Any:
        if (value := self.get(key)) is None:
            hint = did_you_mean(key, [x for x in self._keys if x not in self._asked])
            found = re.sub(r"; did you mean (.*)\?", r"; is \1 a misspelling of it?", hint)
            raise self.refusal(key, f"is required{found}")
        return value

    def ignore(self, key: str, reason: str, effect: str = "") -> None:
        if self.get(key) is not None:
            self.note_file("ignored", key, reason, effect)

    def pass_over(self) -> None:
        """None of its keys matters, so none is unknown."""
        self._asked.update(self._keys)

    def number(
        self, key: str, default: float | None = None, low: float = 0, high: float = math.inf
    ) -> float:
        """Without a default it is required. Plain YAML reads 24e6 as text."""
        value = self.required(key) if default is None else self.get(key)
        if value is None and default is not None:
            return default
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not math.isfinite(number):
            raise self.refusal(key, f"should be a number, got {str(value)[:60]!r}")
        if not low <= number <= high:
            allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
            raise self.refusal(key, f"should be {allowed}, got {number:g}")
        return int(number) if number.is_integer() else number

    def positive(self, key: str, default: float | None = None) -> float:
        if not (number := self.number(key, default)):
            raise self.refusal(key, "should be more than 0")
        return number

    def whole(
        self, key: str, default: int | None = None, low: int = 0, high: float = math.inf
    ) -> int:
        number = self.number(key, default, low, high)
        if number != int(number):
            self.note("changed", key, f"{number:g} is cut to {int(number)}, as WOMBAT cuts it")
        return int(number)

    def flag(self, key: str, default: bool = False) -> bool:
        value = self.get(key)
        if value not in (None, True, False):
            raise self.refusal(key, f"should be true or false, got {value!r}")
        return default if value is None else bool(value)

    def text(self, key: str, default: str | None = None) -> str:
        value = self.required(key) if default is None else self.get(key)
        if isinstance(value, dict | list):
            raise self.refusal(key, "should be a name")
        return str(default if value is None else value).strip()

    def word(self, key: str, *allowed: str) -> str:
        """The first of them is the default."""
        if (word := self.text(key, allowed[0]).lower()) not in allowed:
            raise self.refusal(key, f"should be one of {', '.join(allowed)}, got {word!r}")
        return word

    def date(self, key: str, with_year: bool = False) -> datetime.date | None:
        """The month comes first."""
        value = self.get(key)
        if value is None or isinstance(value, datetime.date):
            return value
        try:
            date, other = (
                dateutil.parser.parse(value, default=_LEAP_NEW_YEAR.replace(year, month))
                for year, month in ((2000, 1), (2004, 3))
            )
            if date.month == other.month and (date.year == other.year or not with_year):
                return datetime.date(date.year, date.month, date.day)
        except (TypeError, ValueError, OverflowError):
            pass
        example = "6/15/2025" if with_year else "6/15"
        raise self.refusal(key, f"should be a date such as {example}, got {value!r}")

    def child(self, key: str, part: str | None = None) -> "Entry":
        return self._below(key, self.required(key), part)

    def items(self, key: str) -> list["Entry"]:
        """Those of a list, or of a mapping, as failures were written before WOMBAT 0.10."""
        listed = self.get(key) or []
        if not isinstance(listed, list | dict):
            raise self.refusal(key, "should be a list")
        if isinstance(listed, dict):
            self.note_file("changed", key, "the older mapping by level is read as a list")
        pairs = listed.items() if isinstance(listed, dict) else enumerate(listed)
        return [self._below(f"{key}.{label}", item, None) for label, item in pairs]

    def note_unknown_keys(self) -> None:
        for key in self._keys:
            if key not in self._asked:
                hint = did_you_mean(key, sorted(self._asked - self._keys.keys()))
                meant = re.sub(r"; did you mean (.*)\?", r" (\1 is)", hint)
                self.note("ignored", key, f"not a key of WOMBAT's{meant}, so WOMBAT ignores it too")
        for child in self._children.values():
            child.note_unknown_keys()

    def _below(self, key: str, keys: object, part: str | None) -> "Entry":
        if key not in self._children:
            path, place = f"{self.path}.{key}".lstrip("."), self.place
            place = place if part is None else Place(place.file, part)
            self._children[key] = Entry(keys, self.file, path, place, self.notes)
        return self._children[key]


def read_entry(file: Path, place: Place, notes: Notes) -> Entry:
    """As WOMBAT reads YAML: a repeated key is no fault, and `${…}` is only text."""
    text = read_text(file)
    check_aliases(text, str(file))
    try:
        loader = yaml.SafeLoader(text)
        root = loader.get_single_node()
        for key, line in list(_overwritten(root)):
            said = f"line {line} is overwritten by a later one with this key, as in WOMBAT"
            notes.add(place, Note("ignored", key, said, ""))
        keys = {} if root is None else loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        if "python/" in str(error.problem) and error.problem_mark:
            problem = "holds a Python object; save it as a file, and give that file's name"
            raise InputError(f"{file}, line {error.problem_mark.line + 1}: {problem}") from None
        raise not_yaml(file, text, error) from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{file}: not valid YAML: {str(error).splitlines()[0]}") from None
    return Entry(keys, file, "", place, notes)


def _overwritten(node: yaml.Node | None) -> Iterator[tuple[str, int]]:
    """Each key that comes again in its mapping, with its line."""
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _overwritten(item)
    elif isinstance(node, yaml.MappingNode):
        last = {str(key.value): key for key, _ in node.value}
        for key, value in node.value:
            if last[str(key.value)] is not key and key.value != "<<":
                yield str(key.value), key.start_mark.line + 1
            yield from _overwritten(value)
