"""A turbine's power at each wind speed."""

import itertools
from typing import Annotated, Self

from pydantic import Field, model_validator

from windkeep.scenario.fields import KeyProblem, NonNegative, Section


class PowerCurve(Section):
    """A turbine's power, linear between the points and zero outside them."""

    wind_ms: tuple[Annotated[NonNegative, Field(le=100)], ...] = Field(min_length=2)
    """At the hub, rising."""
    power_kw: tuple[NonNegative, ...]
    """At each of those speeds."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.power_kw) != len(self.wind_ms):
            raise KeyProblem("power_kw", f"should have {len(self.wind_ms)} values, as wind_ms has")
        if any(low >= high for low, high in itertools.pairwise(self.wind_ms)):
            raise KeyProblem("wind_ms", "should rise from each value to the next")
        if not any(self.power_kw):
            raise KeyProblem("power_kw", "is zero throughout")
        return self

    @property
    def rated_kw(self) -> float:
        return max(self.power_kw)
