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
    """How long a job takes, and who does it. Give one of the first three keys."""

    mean_days: Annotated[Positive, Field(le=365)] | None = None
    """The mean length of a job of whole days."""
    hours: Annotated[NonNegative, Field(le=8760)] | None = None
    """The same in hours. A day is one shift, or 24 hours under `waiting`."""
    phases: Annotated[Phases | None, Loop.FARM] = None
    """Work by the hour, in parts that each have their own vessel and crew."""
    cov: NonNegative = 0.5
    """The standard deviation of `mean_days` or `hours`, over their mean."""
    distribution: Literal["lognormal", "gamma", "weibull"] = "lognormal"
    """Of that length."""
    vessels: Names | None = None
    """Those that may do a job of whole days. Null is `dispatch.vessels`."""
    technicians: Technicians = 0
    """In the crew of such a job. 0 is `crew.size`."""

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

    derating: Annotated[Probability | None, Loop.FARM] = None
    """The share of output lost until it is mended. Null is 1, or 0 with a `power_limit`."""
    power_limit: Annotated[Probability | None, Loop.FARM] = None
    """The share of the rating that is still allowed until it is mended."""
    stops_turbine: Annotated[bool | Stopping | None, Loop.FARM] = None
    """When its repair stops a turbine that runs. Null is throughout."""
    recurs: Annotated[bool | None, Loop.FARM] = None
    """Whether the same mode can fail again while it waits for repair. If not, the part's age counts
    from the repair. Null is true only for a constant rate."""
    renews_group: Annotated[bool | None, Loop.FARM] = None
    """Its repair also renews all components with the same `renews_with`."""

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
        return [key for key in Effect.__pydantic_fields__ if getattr(self, key) is not None]


class Remedy(Effect):
    """What mending takes. A key that is null is taken from the component."""

    repair: Repair | None = None
    """How long the work takes, and who does it."""
    parts_cost: Money | None = None
    """The price of the parts for one job."""
    mobilisation_cost: Money | None = None
    """Paid once a job, at the highest among its tasks."""
    lead_days: Annotated[NonNegative, Field(le=3650)] | None = None
    """For which a failed turbine waits before work can be planned."""
    spare: Annotated[Spare | None, Loop.FARM] = None
    """The part's delivery and stock."""
    priority: Whole | None = None
    """The larger is served first, where jobs queue."""

    def over(self, general: "Remedy") -> "Remedy":
        values = {key: getattr(general, key) for key in Remedy.__pydantic_fields__}
        values |= {key: own for key in values if (own := getattr(self, key)) is not None}
        return Remedy.model_construct(**values)
