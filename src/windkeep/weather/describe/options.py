"""What a description of weather is asked for."""

from typing import Self

from pydantic import Field, model_validator

from windkeep.scenario.fields import KeyProblem, Number, Positive, Section, Whole
from windkeep.scenario.site import Site


class DescribeOptions(Section):
    site: Site
    hub_height_m: Number = Field(default=100, ge=1, le=1000)
    max_wave_m: Positive | None = None
    max_wind_ms: Positive | None = None  # at the hub
    shift: tuple[Whole, Whole] = (6, 18)

    @property
    def limits(self) -> dict[str, float]:
        """The highest workable value of each quantity: a crew boat's Hs, if none is given."""
        given = {"wave_height": self.max_wave_m, "wind_speed": self.max_wind_ms}
        return {name: limit for name, limit in given.items() if limit} or {"wave_height": 1.5}

    @model_validator(mode="after")
    def _within_a_day(self) -> Self:
        if not 0 <= self.shift[0] < self.shift[1] <= 24:
            raise KeyProblem("shift", f"should be hours of one day, start first, got {self.shift}")
        return self
