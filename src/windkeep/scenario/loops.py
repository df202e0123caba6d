"""Which of the two loops can honour a key, as each key declares in its annotation."""

import functools
from collections.abc import Callable, Container, Iterator
from enum import Enum, auto
from typing import ClassVar

from windkeep.scenario.fields import Section
from windkeep.scenario.reuse import by_identity

_PLAIN = {type(None), bool, int, float, str}


class Loop(Enum):
    EITHER = auto()
    FARM = auto()  # set away from its default, it has the farm simulated as a whole
    FARM_OR_WAITING = auto()  # the same, unless waiting times stand in for the weather


Declared = list[tuple[str, Loop]]
_EITHER = Loop.EITHER  # an enumeration is slow to look in


class Resource(Section):
    """A section about what turbines can share. A key that declares no loop needs the farm's, so
    that a new one is never silently ignored."""

    undeclared: ClassVar[Loop] = Loop.FARM


def keys_needing(loop: Loop, section: Section) -> Iterator[str]:
    """The dotted keys at or below `section` that are set, and that declare `loop`."""
    return (key for key, declared in declared_keys(section) if declared is loop)


def declared_keys(section: Section) -> Declared:
    """The same for every loop but `EITHER`, each with its own."""
    return _keys(section, section.__class__.__pydantic_fields__, _of_part)


def _keys(
    section: Section, stated: Container[str], below: Callable[[object], Declared]
) -> Declared:
    keys, kind = [], section.__class__
    for name, declared, default in _declarations(kind, len(kind.__pydantic_fields__)):
        if name not in stated:
            continue
        value = getattr(section, name)
        if declared is not _EITHER:
            if value != default:
                keys.append((name, declared))
        elif type(value) not in _PLAIN and (found := below(value)):
            keys += [(f"{name}.{key}", loop) for key, loop in found]
    return keys


def _below(value: object) -> Declared:
    if isinstance(value, dict | tuple):
        named = value.items() if isinstance(value, dict) else enumerate(value)
        sections = ((name, own) for name, own in named if isinstance(own, Section))
        return [(f"{name}.{key}", loop) for name, own in sections for key, loop in _below(own)]
    if isinstance(value, Section):
        return _keys(value, value.__pydantic_fields_set__, _below)
    return []


_of_part = by_identity(_below)


@functools.cache
def _declarations(kind: type[Section], _fields: int) -> list[tuple[str, Loop, object]]:
    """Each key with its loop and its default. A registered process adds to the count of fields."""
    otherwise = kind.undeclared if issubclass(kind, Resource) else Loop.EITHER
    return [
        (
            name,
            next((x for x in field.metadata if isinstance(x, Loop)), otherwise),
            field.get_default(call_default_factory=True),
        )
        for name, field in kind.model_fields.items()
    ]
