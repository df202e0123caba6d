"""Validating many scenarios, each of which differs from the others in only a few sections."""

from collections import OrderedDict
from contextlib import suppress
from typing import Any

from windkeep.config.trees import Tree
from windkeep.errors import InputError
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

_KEPT = 256


class ValidParts:
    """Sections as they were lately validated, by what was written for them."""

    def __init__(self) -> None:
        self._valid: OrderedDict[tuple[str, str], Any] = OrderedDict()

    def scenario(self, values: Tree) -> Scenario:
        """The checks that span sections are made for every scenario."""
        keys = {name: (name, repr(x)) for name, x in values.items() if isinstance(x, dict)}
        found = {name: self._valid.pop(key, None) for name, key in keys.items()}
        known = {name: section for name, section in found.items() if section is not None}
        scenario = None
        if known:
            with suppress(InputError):  # whose message needs the keys as they were written
                scenario = parse(Scenario, values | known)
        scenario = scenario or parse(Scenario, values)
        self._valid.update({key: getattr(scenario, name) for name, key in keys.items()})
        while len(self._valid) > _KEPT:
            self._valid.popitem(last=False)
        return scenario
