"""What a fault does to output, and what mending it takes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from windkeep.scenario.fields import (
    KeyProblem,
    Names,
    NonNegative,
    Positive,
    Probability,
    Section,
    Whole,
)
from windkeep.scenario.loops import Loop
from windkeep.scenario.work import Phases, Spare, Stopping

Money = Annotated[NonNegative, Field(le=1e15)]
Technicians = Annotated[Whole, Field(ge=0, le=10_000)]


class Repair(Section):
    mean_days: Annotated[Positive, Field(le=365)] | None = None
    hours: Annotated[NonNegative, Field(le=8760)] | None = None  # the mean, in place of days
    phases: Annotated[Phases | None, Loop.FARM] = None  # in place of either
    cov: NonNegative = 0.5
    distribution: Literal["lognormal", "gamma", "weibull"] = "lognormal"
    vessels: Names | None = None
    technicians: Technicians = 0

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        given = [key for key in ("mean_days", "hours", "phases") if getattr(self, key) is not None]
        if not given:
            raise KeyProblem("mean_days", "is required, or else hours or phases")
        if len(given) > 1:
            raise KeyProblem(given[1], f"and {given[0]} are both set; make one null")
        if self.phases and (self.vessels or self.technicians):
            raise KeyProblem(
                "phases", "name their own vessel and technicians; make the others null"
            )
        return self

    def mean_hours(self, hours_per_day: float) -> float:
        return (self.mean_days or 0) * hours_per_day if self.hours is None else self.hours


class Effect(Section):
    """What a fault does until it is mended. With none of these, it stops the turbine."""

    derating: Annotated[Probability | None, Loop.FARM] = None  # the share of output that is lost
    power_limit: Annotated[Probability | None, Loop.FARM] = None  # the share of the rating left
    stops_turbine: Annotated[bool | Stopping | None, Loop.FARM] = None  # null is throughout
    # It can fail again while it waits. Null is true for a constant rate, and otherwise false.
    recurs: Annotated[bool | None, Loop.FARM] = None
    renews_group: Annotated[bool | None, Loop.FARM] = None  # all with the same `renews_with`

    @property
    def share_left(self) -> float:
        if self.derating is None:
            return 0.0 if self.power_limit is None else 1.0
        return 1 - self.derating

    @property
    def stops_output(self) -> bool:
        return self.share_left == 0 or self.power_limit == 0

    @property
    def lowers_output(self) -> bool:
        """Without stopping it."""
        return not self.stops_output and (self.share_left < 1 or self.power_limit is not None)

    @property
    def stated_effects(self) -> list[str]:
        return [key for key in Effect.model_fields if getattr(self, key) is not None]


class Remedy(Effect):
    """A key that is null is taken from the more general remedy, in the end the component's."""

    repair: Repair | None = None
    parts_cost: Money | None = None
    mobilisation_cost: Money | None = None
    lead_days: Annotated[NonNegative, Field(le=3650)] | None = None  # after a failure
    spare: Annotated[Spare | None, Loop.FARM] = None
    priority: Whole | None = None  # the larger is served first

    def over(self, general: "Remedy") -> "Remedy":
        values = {key: getattr(general, key) for key in Remedy.model_fields}
        values |= {key: own for key in values if (own := getattr(self, key)) is not None}
        return Remedy.model_construct(**values)
