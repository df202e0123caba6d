"""Find the keys of a scenario that an answer does not account for.

Each answer has a table in the shape of the schema, which names the keys that it knows. A key that
is in no table and is away from its default is reported, so that a new one is never ignored.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from windkeep.scenario import Scenario
from windkeep.scenario.fields import Section


class LeftOut(NamedTuple):
    """Something that an answer lacks, `when` the scenario and the key's value call for it."""

    what: str
    when: Callable[[Scenario, Any], object] = lambda scenario, value: True

    def for_keys(self, names: str) -> dict[str, "LeftOut"]:
        return dict.fromkeys(names.split(), self)


# True for a key that is honoured or has no bearing. The user's own names, and places in lists,
# are no level of a table.
KeyTable = Mapping[str, "bool | LeftOut | KeyTable"]


def known(names: str = "", /, **others: "bool | LeftOut | KeyTable") -> dict[str, Any]:
    """A table from `names` that are honoured or have no bearing, separated by spaces."""
    return dict.fromkeys(names.split(), True) | others


def left_out_keys(
    scenario: Scenario, table: KeyTable, section: Section | None = None, prefix: str = ""
) -> Iterator[tuple[str, str | None]]:
    """Each dotted key that is set and not accounted for, and what is lacking if the table says."""
    section = scenario if section is None else section
    for name, field in type(section).model_fields.items():
        key, value, entry = prefix + name, getattr(section, name), table.get(name)
        if entry is True or value is None or value == field.get_default(call_default_factory=True):
            continue
        if isinstance(entry, LeftOut):
            if entry.when(scenario, value):
                yield key, entry.what
        elif isinstance(entry, Mapping):
            for below, child in _sections(f"{key}.", value):
                yield from left_out_keys(scenario, entry, child, below)
        else:
            yield key, None


def _sections(prefix: str, value: object) -> Iterator[tuple[str, Section]]:
    if isinstance(value, Section):
        yield prefix, value
    elif isinstance(value, dict | tuple):
        for name, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _sections(f"{prefix}{name}.", child)
