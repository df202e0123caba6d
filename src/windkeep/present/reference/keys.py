"""The tree of config keys."""

import ast
import functools
import inspect
import itertools
import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python

from windkeep.analysis.studies.settings import METHODS
from windkeep.config import load_config
from windkeep.config.options import RunOptions
from windkeep.config.trees import lookup
from windkeep.errors import InputError, did_you_mean
from windkeep.present.keys import term
from windkeep.present.numbers import FRACTION
from windkeep.present.reference.types import in_words, sections_in
from windkeep.scenario import Scenario
from windkeep.scenario.fields import Section
from windkeep.scenario.logistics import Crew, CrewSeason
from windkeep.scenario.strategy import OwnStrategy, Strategy
from windkeep.scenario.waiting import Waiting, WaitingSeason

Path = tuple[str, ...]
ROOTS: tuple[type[Section], ...] = (RunOptions, Scenario)
# Sections whose keys stand in for another's of the same names, and so mean the same.
_OVERRIDES: dict[type, type] = {OwnStrategy: Strategy, WaitingSeason: Waiting, CrewSeason: Crew}
# What `config` takes for these is not what the schema then gets.
_TYPES = {
    "study": "section or `null`",
    "component_table": "file or `null`",
    "farm.layout": "file, list [section] or `null`",
    "farm.power_curve": "file or section",
}


class Key(NamedTuple):
    path: Path
    kind: str  # its type, in words
    unit: str
    default: str  # empty for a section that is there by default
    meaning: str
    below: tuple[tuple[Path, type[Section]], ...]  # the sections that it can hold, with their paths

    @property
    def name(self) -> str:
        return ".".join(self.path)


def keys_of(section: type[Section], path: Path) -> Iterator[Key]:
    for name, field in section.model_fields.items():
        own = (*path, name)
        below = [((*own, *between), x) for between, x in sections_in(field.annotation)]
        if own == ("study",):
            below = [(own, method) for method in dict.fromkeys(METHODS.values())]
        kind = _TYPES.get(".".join(own)) or in_words(field.annotation, field.metadata)
        unit = term(own, "money").unit if "number" in kind else ""
        if path and not _is_in_default_case(path):
            value = None if field.is_required() else field.get_default(call_default_factory=True)
            default = "required" if field.is_required() else _written(value, kind)
        else:
            default = _written(lookup(_default_case(), ".".join(own)), kind)
        unit = "fraction" if unit == FRACTION else unit
        yield Key(own, kind, unit, default, meaning_of(section, name), tuple(below))


def key_named(name: str) -> Key:
    """Any name will do for NAME, and any number for N."""
    parts, found = tuple(name.lstrip("+~").partition("=")[0].split(".")), None
    sections: list[tuple[Path, type[Section]]] = [((), root) for root in ROOTS]
    while found is None or any(len(path) < len(parts) for path, _ in sections):
        depth = min((len(path) for path, _ in sections), default=len(parts))
        keys = {key.path[-1]: key for path, own in sections for key in keys_of(own, path)}
        if parts[depth] not in keys:
            known = [".".join([*parts[:depth], own]) for own in keys]
            hint = did_you_mean(".".join(parts[: depth + 1]), known)
            raise InputError(f"{name}: unknown key{hint}")
        found = keys[parts[depth]]
        sections = list(found.below)
    levels = found.kind.count("name") + found.kind.count("list")
    if not sections and len(parts) > len(found.path) + levels:
        raise InputError(f"{name}: unknown key; {found.name} has no keys below it")
    return found


def meaning_of(section: type, name: str) -> str:
    """Empty if its field has no docstring."""
    owners = (*section.__mro__, *_OVERRIDES.get(section, object).__mro__)
    stated = (_docstrings(owner).get(name) for owner in owners if issubclass(owner, Section))
    return next(filter(None, stated), "")


@functools.cache
def _docstrings(section: type) -> dict[str, str]:
    """Python keeps none for a field. Pydantic can read them, but would do so at every start."""
    [definition] = ast.parse(inspect.getsource(section)).body
    assert isinstance(definition, ast.ClassDef)
    found = {}
    for field, after in itertools.pairwise(definition.body):
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
            found[ast.unparse(field.target)] = " ".join(ast.literal_eval(after.value).split())
    return found


def _is_in_default_case(path: Path) -> bool:
    return lookup(_default_case(), ".".join(path)) is not None


@functools.cache
def _default_case() -> dict[str, Any]:
    config = load_config([])
    return config.scenario().model_dump(mode="json") | config.options.model_dump(mode="json")


def _written(value: Any, kind: str) -> str:
    """As in YAML."""
    value = to_jsonable_python(value)
    if isinstance(value, dict) and "distribution" in kind:
        value = {key: x for key, x in value.items() if x is not None}
        value = value["mean"] if value["distribution"] == "fixed" else value
    elif isinstance(value, dict) and value:
        return ""
    if isinstance(value, float) and value == round(value):
        value = round(value)
    text = json.dumps(value, ensure_ascii=False).replace('"', "")
    return text if len(text) <= 50 else "see --cfg"
