"""What a description of weather is asked for."""

from typing import Any, Self

from pydantic import Field, model_validator

from windkeep.scenario.fields import KeyProblem, Number, Positive, Section, Whole
from windkeep.scenario.site import Site


class Request(Section):
    site: Site
    hub_height_m: Number = Field(default=100, ge=1, le=1000)
    max_wave_m: Positive | None = None
    max_wind_ms: Positive | None = None  # at the hub
    shift: tuple[Whole, Whole] = (6, 18)

    @model_validator(mode="before")
    @classmethod
    def _boat_by_default(cls, data: Any) -> Any:
        unlimited = data.get("max_wave_m") is None and data.get("max_wind_ms") is None
        return data | {"max_wave_m": 1.5} if unlimited else data

    @model_validator(mode="after")
    def _within_a_day(self) -> Self:
        if not 0 <= self.shift[0] < self.shift[1] <= 24:
            raise KeyProblem("shift", f"should be hours of one day, start first, got {self.shift}")
        return self
