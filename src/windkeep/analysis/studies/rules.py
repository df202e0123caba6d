"""A maintenance strategy with its settings for each component, and the keys that state it."""

import json
from collections import Counter
from typing import Any, NamedTuple

from windkeep.errors import InputError, did_you_mean
from windkeep.scenario import Scenario
from windkeep.scenario.strategy import INSPECTING


class Care(NamedTuple):
    """How one component is looked after."""

    every: int = 0  # it is inspected at every so many of the rule's dates, or at none
    alarm: float | None = None  # its sensor's threshold, if it has one
    threshold: float = 0.0  # the least damage that is renewed, unless `reviewed`
    reviewed: bool = False  # under risk_based

    @property
    def policies(self) -> list[str]:
        applies = {"risk_based": self.reviewed, "inspection": self.every, "monitoring": self.alarm}
        return [name for name, is_on in applies.items() if is_on]


class Rule(NamedTuple):
    interval_years: float
    cares: tuple[Care, ...]  # of `open_components`

    def with_all(self, **changes: Any) -> "Rule":
        """For each component that has such a setting."""
        return self._replace(
            cares=tuple(
                care._replace(**{k: x for k, x in changes.items() if k != "alarm" or care.alarm})
                for care in self.cares
            )
        )

    def with_one(self, place: int, **changes: Any) -> "Rule":
        own = self.cares[place]._replace(**changes)
        return self._replace(cares=(*self.cares[:place], own, *self.cares[place + 1 :]))

    @property
    def policies(self) -> set[str]:
        return {policy for care in self.cares for policy in care.policies}

    def keys(self, base: Scenario) -> dict[str, Any]:
        """The changes to `base` that give it: the commonest values, and then each exception."""
        kept = [policy for policy in base.strategy.policies if policy not in INSPECTING]
        own = dict(zip(open_components(base), map(self._settings, self.cares), strict=True))
        changes: dict[str, Any] = {}
        for key in ("policies", "interval_years", "repair_threshold", "alarm_threshold"):
            values = {name: settings[key] for name, settings in own.items() if key in settings}
            if key == "policies":
                values = {name: [*policies, *kept] for name, policies in values.items()}
            if not values:
                continue
            commonest = json.loads(Counter(map(json.dumps, values.values())).most_common(1)[0][0])
            changes[f"strategy.{key}"] = commonest
            for name, value in values.items():
                is_stated = getattr(base.components[name].strategy, key, None) is not None
                if value != commonest or is_stated:
                    changes[f"components.{name}.strategy.{key}"] = value
            # A component that the study leaves alone must not follow the general setting.
            for name, component in base.components.items():
                follows = name not in own and getattr(component.strategy, key, None) is None
                if key != "policies" and follows and base.strategies[name].inspects:
                    changes[f"components.{name}.strategy.{key}"] = getattr(base.strategy, key)
        return changes

    def _settings(self, care: Care) -> dict[str, Any]:
        settings: dict[str, Any] = {"policies": care.policies}
        if care.every:
            settings["interval_years"] = round(care.every * self.interval_years, 9)
        if care.policies and not care.reviewed:
            settings["repair_threshold"] = care.threshold
        return settings | ({"alarm_threshold": care.alarm} if care.alarm else {})


def open_components(scenario: Scenario) -> list[str]:
    """Those with damage to see, unless they state policies of their own."""
    return [
        name
        for name, component in scenario.components.items()
        if component.visible and getattr(component.strategy, "policies", None) is None
    ]


def check_choice(scenario: Scenario, drawn: str | None) -> None:
    """Refuse a scenario whose strategy cannot be chosen."""
    cracking = [name for name in open_components(scenario) if scenario.components[name].paris]
    if not cracking:
        raise InputError(
            "study: strategy_choice needs a component that cracks by the paris law, and that "
            "states no policies of its own"
        )
    if drawn is not None and drawn not in cracking:
        hint = did_you_mean(drawn, cracking) or f"; choose from {', '.join(cracking)}"
        raise InputError(f"study.component: risk_based does not look after {drawn!r}{hint}")
    if any(strategy.failures != "at_once" for strategy in scenario.strategies.values()):
        raise InputError(
            "strategy.failures: at_inspection needs fixed dates, which most strategies of "
            "strategy_choice lack"
        )
