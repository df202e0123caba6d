"""Hazards that depend on a component's age, on the energy it has produced or on the wind."""

import itertools
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windkeep.scenario.fields import KeyProblem, Names, NonNegative, Positive, Section
from windkeep.scenario.law import FailureLaw
from windkeep.scenario.naming import ByName

Shape = Annotated[Positive, Field(ge=0.05, le=50)]
Scale = Annotated[Positive, Field(ge=1e-6, le=1e12)]
Rate = Annotated[NonNegative, Field(le=1e6)]
Driver = Literal["age", "energy", "wind"]

_FORMS = (
    ("shape", "scale_years"),
    ("shape", "scale_gwh"),
    ("rate_per_year",),
    ("rate_per_year", "above_wind_ms"),
    ("ages_years", "rates_per_year"),
)


class Cause(Section):
    """Its keys say which law it follows."""

    shape: Shape | None = None
    scale_years: Scale | None = None
    scale_gwh: Scale | None = None
    rate_per_year: Rate | None = None
    above_wind_ms: NonNegative | None = None  # the rate is then for each m/s above this
    # A curve: each rate holds from its age until the next.
    ages_years: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=64)] | None = None
    rates_per_year: tuple[Rate, ...] | None = None
    # How its faults split over the classes, in place of their shares.
    weights: Annotated[dict[str, NonNegative], ByName] | None = None
    total_weight: Positive | None = None  # null is their sum

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key, value in self if value is not None} - {"weights", "total_weight"}
        if given not in map(set, _FORMS):
            wanted = "; or ".join(" and ".join(keys) for keys in _FORMS)
            raise ValueError(f"takes {wanted}; but has {', '.join(sorted(given)) or 'none'}")
        if self.ages_years is not None and self.rates_per_year is not None:
            ages = self.ages_years
            if len(self.rates_per_year) != len(ages):
                raise KeyProblem("rates_per_year", f"should have {len(ages)} values, one an age")
            if ages[0] != 0 or any(a >= b for a, b in itertools.pairwise(ages)):
                raise KeyProblem("ages_years", "should start at 0 and rise")
        if self.weights is not None and not any(self.weights.values()):
            raise KeyProblem("weights", "are all zero")
        if self.weights is None and self.total_weight is not None:
            raise KeyProblem("total_weight", "needs weights")
        return self

    @property
    def driver(self) -> Driver:
        if self.scale_gwh is not None:
            return "energy"
        return "age" if self.above_wind_ms is None else "wind"


class Hazard(FailureLaw):
    has_hazard = True

    causes: Annotated[dict[str, Cause], ByName, Field(min_length=1, max_length=32)]
    renews: bool = True  # or else a repair is minimal, and keeps the age
    # Only these fault classes count. Each takes the component's own repair, and renews it.
    life_ending: Names | None = None
    # Constants in place of the weather record.
    mean_wind_ms: Annotated[NonNegative, Field(le=100)] | None = None
    gwh_per_year: Annotated[NonNegative, Field(le=1e6)] | None = None

    @property
    def needs_weather(self) -> bool:
        return any(map(self.follows_weather, self.causes.values()))

    def follows_weather(self, cause: Cause) -> bool:
        constant = {"age": 0, "energy": self.gwh_per_year, "wind": self.mean_wind_ms}
        return constant[cause.driver] is None


class Weibull(FailureLaw):
    """Short for a hazard with one cause."""

    has_hazard = True

    shape: Shape
    scale_years: Scale
    renews: bool = True

    def as_hazard(self) -> Hazard:
        cause = Cause(shape=self.shape, scale_years=self.scale_years)
        return Hazard(causes={"age": cause}, renews=self.renews)
