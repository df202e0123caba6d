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
    """One hazard. The keys that it has say which law it follows."""

    shape: Shape | None = None
    """Of a Weibull law, with one of the two scales."""
    scale_years: Scale | None = None
    """Of a Weibull law in age."""
    scale_gwh: Scale | None = None
    """Of a Weibull law in the energy produced since the component was new."""
    rate_per_year: Rate | None = None
    """A constant hazard."""
    above_wind_ms: NonNegative | None = None
    """The rate is then for each m/s by which the wind exceeds this."""
    ages_years: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=64)] | None = None
    """Of a curve, from 0. Each rate holds from its age until the next."""
    rates_per_year: tuple[Rate, ...] | None = None
    """Of that curve, one for each age."""
    weights: Annotated[dict[str, NonNegative], ByName] | None = None
    """How its failures split over the fault classes, in place of their shares."""
    total_weight: Positive | None = None
    """What the weights are divided by. Null is their sum."""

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
    """Hazards that add up."""

    has_hazard = True

    causes: Annotated[dict[str, Cause], ByName, Field(min_length=1, max_length=32)]
    """By any names."""
    renews: bool = True
    """A repair leaves the component new, or else keeps its age."""
    life_ending: Names | None = None
    """Only these fault classes happen. Each takes the component's own repair."""
    mean_wind_ms: Annotated[NonNegative, Field(le=100)] | None = None
    """A constant wind, in place of the weather record."""
    gwh_per_year: Annotated[NonNegative, Field(le=1e6)] | None = None
    """A constant production, in place of the record and the power curve."""

    @property
    def needs_weather(self) -> bool:
        return any(map(self.follows_weather, self.causes.values()))

    def follows_weather(self, cause: Cause) -> bool:
        constant = {"age": 0, "energy": self.gwh_per_year, "wind": self.mean_wind_ms}
        return constant[cause.driver] is None


class Weibull(FailureLaw):
    """The cumulative hazard (age/scale)^shape."""

    has_hazard = True

    shape: Shape
    """Above 1, the component wears out."""
    scale_years: Scale
    """The age by which 63% have failed."""
    renews: bool = True
    """A repair leaves the component new, or else keeps its age."""

    def as_hazard(self) -> Hazard:
        cause = Cause(shape=self.shape, scale_years=self.scale_years)
        return Hazard(causes={"age": cause}, renews=self.renews)
