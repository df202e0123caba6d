"""The values that one parameter of a study takes."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from windkeep.analysis.studies.settings import Range, is_number
from windkeep.errors import InputError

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

    def place(self, value: Any) -> float:
        """Where `value` lies in the range, from 0 to 1. Named choices lie in the order given."""
        if not self.is_numeric:
            return self.choices.index(value) / max(1, self.count - 1)
        points = [value, self.at(0), self.at(1)]
        own = list(self.targets.values())
        if self.range.relative and all(isinstance(x, int) for x in own):  # which get rounded
            points = [sum(scaled(x, factor) for x in own) for factor in points]
        if self.range.log and min(points) > 0:
            points = list(map(math.log, points))
        at, low, high = points
        return float((at - low) / (high - low)) if high != low else 0.0

    @property
    def ends(self) -> tuple[Any, ...]:
        """Both ends of the range, or every named choice."""
        return (self.at(0), self.at(1)) if self.is_numeric else self.choices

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


def scaled(own: Any, factor: float, path: Path = ()) -> Any:
    if isinstance(own, Mapping) and "distribution" in own:
        scaled = {k: own[k] * factor for k in _SCALED_FIELDS if own.get(k) is not None}
        return {**own, **scaled}
    if not is_number(own):
        raise InputError(f"{'.'.join(path)} is not a number, so it cannot be scaled")
    return round(own * factor) if isinstance(own, int) else own * factor
