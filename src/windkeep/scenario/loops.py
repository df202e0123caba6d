"""Which of the two loops can honour a key, as each key declares in its annotation."""

from collections.abc import Iterator, Mapping
from enum import Enum, auto
from typing import ClassVar

from windkeep.scenario.fields import Section


class Loop(Enum):
    EITHER = auto()
    FARM = auto()  # set away from its default, it has the farm simulated as a whole
    FARM_OR_WAITING = auto()  # the same, unless waiting times stand in for the weather


class Resource(Section):
    """A section about what turbines can share. A key that declares no loop needs the farm's, so
    that a new one is never silently ignored."""

    undeclared: ClassVar[Loop] = Loop.FARM


def keys_needing(loop: Loop, section: Section, prefix: str = "") -> Iterator[str]:
    """The dotted keys at or below `section` that are set, and that declare `loop`."""
    otherwise = section.undeclared if isinstance(section, Resource) else Loop.EITHER
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        declared = next((x for x in field.metadata if isinstance(x, Loop)), otherwise)
        if declared is loop and value != field.get_default(call_default_factory=True):
            yield prefix + name
        elif declared is Loop.EITHER:
            yield from _below(loop, value, f"{prefix}{name}.")


def _below(loop: Loop, value: object, prefix: str) -> Iterator[str]:
    if isinstance(value, Section):
        yield from keys_needing(loop, value, prefix)
    elif isinstance(value, Mapping | tuple):
        for name, own in value.items() if isinstance(value, Mapping) else enumerate(value):
            if isinstance(own, Section):
                yield from keys_needing(loop, own, f"{prefix}{name}.")
