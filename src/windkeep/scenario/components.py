"""What can fail, by which law, and what mending it takes."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from windkeep.scenario.distribution import Distribution, refuse_zero
from windkeep.scenario.fields import Names, NonNegative, Positive, Probability, Section

PositiveDistribution = Annotated[Distribution, AfterValidator(refuse_zero)]
Exponent = Annotated[Positive, Field(le=20)]


class ParisDefaults(Section):
    """The `paris` key: what Paris-law components share unless they say otherwise."""

    exponent: Exponent
    geometry_factor: Positive
    initial_damage: PositiveDistribution
    total_rate_per_year: Positive | None


class ParisLaw(Section):
    coefficient: PositiveDistribution
    stress_factor: PositiveDistribution
    exponent: Exponent | None = None
    geometry_factor: Positive | None = None
    initial_damage: PositiveDistribution | None = None
    rate_per_year: Positive | None = None


class PoissonRate(Section):
    rate_per_year: Distribution
    software_share: Probability = 0


class Repair(Section):
    mean_days: Annotated[Positive, Field(le=365)]
    cov: NonNegative = 0.5
    distribution: Literal["lognormal", "gamma", "weibull"] = "lognormal"
    vessels: Names | None = None


class Component(Section):
    paris: ParisLaw | None = None
    poisson: PoissonRate | None = None
    repair: Repair
    parts_cost: NonNegative = 0

    @model_validator(mode="after")
    def _one_law(self) -> Self:
        if (self.paris is None) == (self.poisson is None):
            raise ValueError("needs exactly one failure process: paris or poisson")
        return self
