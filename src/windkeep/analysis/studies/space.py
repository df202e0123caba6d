"""A study's parameters, bound to the keys of its scenario."""

import copy
import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from windkeep.analysis.studies.parameter import Parameter, Path, scaled
from windkeep.analysis.studies.settings import Range
from windkeep.config import Config
from windkeep.errors import InputError, WindkeepWarning, did_you_mean
from windkeep.scenario import Scenario


@dataclass(frozen=True)
class Space:
    config: Config
    base: dict[str, Any]  # the validated scenario, before any change
    parameters: tuple[Parameter, ...]
    _bases: dict[str, dict[str, Any]] = field(default_factory=dict)  # under each choice of options

    @classmethod
    def of(cls, config: Config, ranges: Mapping[str, Range]) -> Self:
        base = _validated(config, {})
        unbound = cls(config, base, ())
        parameters: list[Parameter] = []
        for name, values in ranges.items():
            try:
                parameter = unbound._bind(name, values)
            except InputError as error:
                raise InputError(f"study.parameters.{name}: {error}") from None
            for other in parameters:
                if shared := sorted(parameter.targets.keys() & other.targets.keys()):
                    raise InputError(
                        f"study.parameters.{name}: {other.name} sets {'.'.join(shared[0])} too"
                    )
            parameters += [parameter] if parameter.targets else []
        if not parameters:
            raise InputError("study.parameters: none of their keys has a value in this scenario")
        return cls(config, base, tuple(parameters))

    @property
    def names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    def warn_of_unused(self, ranges: Mapping[str, Range]) -> None:
        if unused := [name for name in ranges if name not in self.names]:
            text = f"left out, as this scenario gives them nothing to vary: {', '.join(unused)}"
            warnings.warn(text, WindkeepWarning, stacklevel=2)

    def extremes(self) -> Iterator[Scenario]:
        """The scenario with one parameter at a time at each of its `ends`."""
        for parameter in self.parameters:
            for value in parameter.ends:
                yield self.config.scenario(self.changes({parameter.name: value}))

    def changes(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The settings that give some parameters, by name, these values."""
        sections: dict[str, Any] = {}
        dotted: dict[str, Any] = {}
        given = [parameter for parameter in self.parameters if parameter.name in values]
        base = self._base_under(given, values)
        for parameter in given:
            value, targets = values[parameter.name], parameter.targets
            if base is not self.base:
                targets = _targets(base, parameter.name, parameter.range)
            for path, own in targets.items():
                new = scaled(own, value) if parameter.range.relative else value
                if not any("." in name for name in path):
                    dotted[".".join(path)] = new
                    continue
                # No dotted key reaches a name with a dot in it, so its section is set whole.
                node = sections.setdefault(path[0], copy.deepcopy(base[path[0]]))
                for name in path[1:-1]:
                    node = node[name]
                node[path[-1]] = new
        return sections | dotted

    def _base_under(self, given: Sequence[Parameter], values: Mapping[str, Any]) -> dict[str, Any]:
        """Factors and stars apply to the options chosen for config groups, not to the defaults."""
        options = {
            path[0]: values[parameter.name]
            for parameter in given
            for path in parameter.targets
            if len(path) == 1
            and self.config.composer.selects_group(path[0], values[parameter.name])
        }
        if not options or len(options) == len(given):
            return self.base
        if (key := json.dumps(options)) not in self._bases:
            self._bases[key] = _validated(self.config, options)
        return self._bases[key]

    def _bind(self, name: str, values: Range) -> Parameter:
        targets = _targets(self.base, name, values)
        parameter = Parameter(name, values, targets)
        if not targets:
            return parameter

        alone = Space(self.config, self.base, (parameter,))
        tried = parameter.choices or (parameter.range.low, parameter.range.high)
        scenarios = [self.config.scenario(alone.changes({name: value})) for value in tried]
        if len(tried) > 1 and all(scenario == scenarios[0] for scenario in scenarios):
            raise InputError("all of its values give the same scenario")
        if values.relative or parameter.choices:
            return parameter
        dumped = scenarios[0].model_dump(mode="json")
        whole = any(type(own) is int for path in targets for _, own in _walk(dumped, path, ()))
        if whole and (values.step or 1) % 1:
            raise InputError(f"takes whole numbers, so its step cannot be {values.step:g}")
        return Parameter(name, values, targets, whole)


def _validated(config: Config, changes: Mapping[str, Any]) -> dict[str, Any]:
    base = config.scenario(changes).model_dump(mode="json")
    for name, section in config.values(changes).items():
        if isinstance(section, Mapping) and isinstance(base.get(name), Mapping):
            # An entry that was removed must stay so when its section is set whole.
            base[name] |= {k: None for k in section if k not in base[name]}
    return base


def _targets(base: Mapping[str, Any], name: str, values: Range) -> dict[Path, Any]:
    targets: dict[Path, Any] = {}
    for key in values.keys or [name]:
        path = tuple(key.split("."))
        if key == "seed":
            raise InputError("a study chooses its own seeds from `seed`, so it cannot vary it")
        if values.relative or "*" in path:
            targets |= _matches(base, path, values.relative)
        else:
            targets[path] = None
    return targets


def _matches(base: Mapping[str, Any], pattern: Path, relative: bool) -> dict[Path, Any]:
    """The keys that `pattern` names. A factor leaves alone those that are null or zero."""
    found = dict(_walk(base, pattern, ()))
    if relative:
        found = {path: own for path, own in found.items() if own and scaled(own, 2, path) != own}
    return found


def _walk(node: Any, pattern: Sequence[str], path: Path) -> Iterator[tuple[Path, Any]]:
    if not pattern:
        yield path, node
        return
    if node is None:  # such as the Poisson rate of a component that wears out
        return
    if isinstance(node, list):
        node = {str(place): item for place, item in enumerate(node)}
    children = node if isinstance(node, Mapping) else {}
    if pattern[0] != "*" and pattern[0] not in children:
        hint = did_you_mean(pattern[0], list(children))
        raise InputError(f"{'.'.join([*path, pattern[0]])}: unknown key{hint}")
    for name in children if pattern[0] == "*" else pattern[:1]:
        yield from _walk(children[name], pattern[1:], (*path, name))
