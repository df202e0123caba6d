"""A study's parameters, bound to the keys of its scenario."""

import copy
import json
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from windkeep.analysis.studies.settings import Range, is_number
from windkeep.config import Config
from windkeep.errors import InputError, WindkeepWarning, did_you_mean

DEFAULT_STEPS = 20
# The parameters of a distribution that are in the units of its quantity.
_SCALED_FIELDS = ("mean", "scale", "low", "mode", "high")

Path = tuple[str, ...]


@dataclass(frozen=True)
class Parameter:
    """It takes `count` values, of which an optimiser picks one by its index."""

    name: str
    range: Range
    targets: Mapping[Path, Any]  # each key, with its value in the scenario
    whole: bool = False

    @cached_property
    def choices(self) -> tuple[Any, ...]:
        """The listed values, in rising order if they are numbers."""
        values = self.range.values or ()
        return tuple(sorted(values)) if self.is_numeric else values

    @cached_property
    def is_numeric(self) -> bool:
        return all(map(is_number, self.range.values or ()))

    @property
    def step(self) -> float | None:
        """The distance between neighbouring values, where it is the same throughout."""
        low, high = self.range.low, self.range.high
        if low is None or high is None or self.range.log:
            return None
        return self.range.step or (1 if self.whole else (high - low) / DEFAULT_STEPS)

    @property
    def count(self) -> int:
        low, high = self.range.low, self.range.high
        if low is None or high is None:
            return len(self.choices)
        return (
            math.floor((high - low) / self.step + 1e-9) + 1 if self.step else len(self._logarithmic)
        )

    def value(self, index: int) -> Any:
        if self.range.low is None:
            return self.choices[index]
        if self.step is None:
            return self._logarithmic[index]
        return self._tidy(self.range.low + index * self.step)

    def at(self, share: float) -> Any:
        """The value below which lies this share of the range."""
        low, high = self.range.low, self.range.high
        if low is None or high is None or self.range.step or (self.whole and self.step):
            return self.value(min(int(share * self.count), self.count - 1))
        return self._tidy(
            low * (high / low) ** share if self.range.log else low + (high - low) * share
        )

    def label(self, value: Any) -> float | str:
        """`value` as a coordinate, whose entries must all be numbers or all be text."""
        if self.is_numeric:
            return value if isinstance(value, int) else float(value)
        return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    def text(self, value: Any) -> str:
        if not self.is_numeric:
            return str(self.label(value))
        return f"{'x' * self.range.relative}{value:.6g}"

    @property
    def range_text(self) -> str:
        if self.choices:
            return ", ".join(map(self.text, self.choices))
        return f"{self.text(self.at(0))} to {self.text(self.at(1))}"

    @cached_property
    def _logarithmic(self) -> list[float]:
        """Fewer values, where rounding to whole numbers makes some the same."""
        return sorted({self.at(index / DEFAULT_STEPS) for index in range(DEFAULT_STEPS + 1)})

    def _tidy(self, value: float) -> float:
        # So that a result is selected with 0.3, and not with 0.30000000000000004.
        return round(value) if self.whole else float(f"{value:.12g}")


@dataclass(frozen=True)
class Space:
    config: Config
    base: dict[str, Any]  # the validated scenario, before any change
    parameters: tuple[Parameter, ...]

    @classmethod
    def of(cls, config: Config, ranges: Mapping[str, Range]) -> Self:
        base = config.scenario().model_dump(mode="json")
        for name, section in config.values().items():
            if isinstance(section, Mapping) and isinstance(base.get(name), Mapping):
                # An entry that was removed must stay so when its section is set whole.
                base[name] |= {k: None for k in section if k not in base[name]}
        if "case" not in ranges:
            config = _with_files_read(config, base)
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

    def changes(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The settings that give some parameters, by name, these values."""
        sections: dict[str, Any] = {}
        dotted: dict[str, Any] = {}
        for parameter in self.parameters:
            if parameter.name not in values:
                continue
            value = values[parameter.name]
            for path, own in parameter.targets.items():
                new = _scaled(own, value) if parameter.range.relative else value
                if not any("." in name for name in path):
                    dotted[".".join(path)] = new
                    continue
                # No dotted key reaches a name with a dot in it, so its section is set whole.
                node = sections.setdefault(path[0], copy.deepcopy(self.base[path[0]]))
                for name in path[1:-1]:
                    node = node[name]
                node[path[-1]] = new
        return sections | dotted

    def _bind(self, name: str, values: Range) -> Parameter:
        targets: dict[Path, Any] = {}
        for key in values.keys or [name]:
            path = tuple(key.split("."))
            if key == "seed":
                raise InputError("a study chooses its own seeds from `seed`, so it cannot vary it")
            if values.relative or "*" in path:
                targets |= _matches(self.base, path, values.relative)
            else:
                targets[path] = None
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


def _with_files_read(config: Config, base: Mapping[str, Any]) -> Config:
    """Files would be read again for every point, and a table would undo the study's changes."""
    values = config.values()
    read: dict[str, Any] = {}
    if values.get("component_table") is not None:
        read |= {"component_table": None, "components": base["components"]}
    if isinstance(values["farm"].get("power_curve"), str):
        read["farm.power_curve"] = base["farm"]["power_curve"]
    return config.updated(read)


def _matches(base: Mapping[str, Any], pattern: Path, relative: bool) -> dict[Path, Any]:
    """The keys that `pattern` names. A factor leaves alone those that are null or zero."""
    found = dict(_walk(base, pattern, ()))
    if relative:
        found = {path: own for path, own in found.items() if own and _scaled(own, 2, path) != own}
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


def _scaled(own: Any, factor: float, path: Path = ()) -> Any:
    if isinstance(own, Mapping) and "distribution" in own:
        scaled = {k: own[k] * factor for k in _SCALED_FIELDS if own.get(k) is not None}
        return {**own, **scaled}
    if not is_number(own):
        raise InputError(f"{'.'.join(path)} is not a number, so it cannot be scaled")
    return round(own * factor) if isinstance(own, int) else own * factor
