"""Work in hourly phases, its spare parts, and the work that is planned for the whole farm."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from windkeep.scenario.dates import Date
from windkeep.scenario.distribution import Distribution, PositiveDistribution
from windkeep.scenario.fields import KeyProblem, Names, NonNegative, Positive, Section, Whole
from windkeep.scenario.vessels import NO_TIME, Count

Hours = Annotated[Positive, Field(ge=0.01, le=8760)]
FixedOrDrawnHours = Annotated[
    Annotated[Hours, Tag("fixed")] | Annotated[PositiveDistribution, Tag("drawn")],
    Discriminator(lambda value: "drawn" if isinstance(value, dict | Distribution) else "fixed"),
]
# A fraction is drawn up or down for each job. Whole numbers stay whole, as stores have them.
CrewSize = Annotated[
    Annotated[Count, Tag("whole")] | Annotated[NonNegative, Field(le=10_000), Tag("fraction")],
    Discriminator(lambda x: "fraction" if isinstance(x, float) and x % 1 else "whole"),
]
Carriers = Annotated[
    Annotated[str, Tag("one")] | Annotated[Names, Field(max_length=8), Tag("any")],
    Discriminator(lambda value: "any" if isinstance(value, list | tuple) else "one"),
]
TurbineNumbers = tuple[Annotated[Whole, Field(ge=0)], ...]


class ReplacementStep(Section):
    """Part of a replacement."""

    kind: Literal["preparation", "positioning", "hoisting", "finalisation"]
    hours: Annotated[Hours, Field(le=1000)]
    equipment: Annotated[Names, Field(max_length=3)] | None = None


class Phase(Section):
    kind: Literal["inspection", "repair", "replacement", "remote"] = "repair"
    organisation_hours: Distribution = NO_TIME
    hours: FixedOrDrawnHours | None = None
    steps: Annotated[tuple[ReplacementStep, ...], Field(min_length=1, max_length=4)] | None = None
    technicians: CrewSize = 0
    vessel: Carriers | None = None  # from a list, each visit takes the one that gives most work

    @model_validator(mode="after")
    def _check(self) -> Self:
        wanted, other = ("steps", "hours") if self.kind == "replacement" else ("hours", "steps")
        if getattr(self, wanted) is None:
            raise KeyProblem(wanted, f"is required in a phase of kind {self.kind}")
        if getattr(self, other) is not None:
            raise KeyProblem(other, f"does not apply to a phase of kind {self.kind}")
        if self.kind == "remote" and (self.vessel or self.technicians):
            raise KeyProblem("kind", "remote work takes no vessel and no technicians")
        if self.kind != "remote" and self.vessel is None:
            raise KeyProblem("vessel", "is required, to carry the crew")
        if self.steps and len(self.carriers) > 1:
            raise KeyProblem("vessel", "should be one vessel: a replacement is laid out for it")
        return self

    @property
    def carriers(self) -> tuple[str, ...]:
        """The vessels, any one of which may carry the crew."""
        names = (self.vessel,) if isinstance(self.vessel, str) else self.vessel or ()
        return tuple(dict.fromkeys(names))

    @property
    def work_hours(self) -> Distribution:
        if isinstance(self.hours, Distribution):
            return self.hours
        hours = self.hours or sum(step.hours for step in self.steps or ())
        return Distribution(distribution="fixed", mean=hours)

    @property
    def vessels(self) -> list[str]:
        """The crew's carriers first, and each only once."""
        equipment = [name for step in self.steps or () for name in step.equipment or ()]
        return list(dict.fromkeys([*self.carriers, *equipment]))


def needs_spare(phases: tuple[Phase, ...]) -> int | None:
    """Which phase: the replacement, or failing that the first repair."""
    kinds = [phase.kind for phase in phases]
    return next((kinds.index(kind) for kind in ("replacement", "repair") if kind in kinds), None)


Phases = Annotated[tuple[Phase, ...], Field(min_length=1, max_length=16)]


class Spare(Section):
    delivery_hours: Distribution = NO_TIME
    stock: Annotated[Whole, Field(ge=0, le=256)] | None = None
    reorder_hours: Distribution = NO_TIME
    yearly_cost: NonNegative = 0
    yearly_cost_per_part: NonNegative = 0  # of the stock
    buy_stock: bool = False  # at commissioning, at the price of the part

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stock is not None and self.reorder_hours.is_zero:
            raise KeyProblem("reorder_hours", "is required with a stock")
        for key in ("yearly_cost_per_part", "buy_stock"):
            if getattr(self, key) and self.stock is None:
                raise KeyProblem(key, "needs a stock")
        return self


class PhasedRepair(Section):
    phases: Phases


class PlantFault(Section):
    """One class of fault in the balance of plant, such as that of a cable or a transformer."""

    rate_per_year: Distribution  # of each item
    items: Annotated[Count, Field(ge=1, le=1000)] = 1
    # By each item. With a number n, item i stops turbines i·n to (i + 1)·n − 1.
    stops: Literal["all"] | Count | TurbineNumbers = "all"
    repair: PhasedRepair
    parts_cost: NonNegative = 0
    spare: Spare | None = None

    def stopped_by(self, item: int, turbines: int) -> list[int]:
        if isinstance(self.stops, int):
            return list(range(item * self.stops, min((item + 1) * self.stops, turbines)))
        return list(range(turbines) if self.stops == "all" else self.stops)


def _no_organisation(phases: tuple[Phase, ...]) -> tuple[Phase, ...]:
    if not all(phase.organisation_hours.is_zero for phase in phases):
        raise ValueError("planned work is organised ahead, so takes no organisation_hours")
    return phases


class PlannedWork(Section):
    """Calendar service or a condition-based campaign: one job on each of some turbines."""

    phases: Annotated[Phases, AfterValidator(_no_organisation)]
    parts_cost: NonNegative = 0
    jobs: Distribution | None = None  # on turbines 0, 1, …; null is one on each
    turbines: Annotated[TurbineNumbers, Field(min_length=1)] | None = None
    first_year: Annotated[Whole, Field(ge=1)] = 1
    every_years: Annotated[Whole, Field(ge=1)] | None = 1
    start: Date = "01-01"
    end: Date = "12-31"
    # Rounds at any interval, in place of a season. Each is due until the next one opens.
    first_date: Date | None = None  # in first_year; null is 01-01
    every_days: Annotated[Whole, Field(ge=1, le=36_500)] | None = None
    every_months: Annotated[Whole, Field(ge=1, le=1200)] | None = None
    stops_turbine: bool = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.jobs is not None and self.turbines is not None:
            raise KeyProblem("jobs", "and turbines are both set; make one null")
        intervals = [key for key in ("every_days", "every_months") if getattr(self, key)]
        if len(intervals) + ((self.every_years or 1) > 1) > 1:
            other = intervals[1] if intervals[1:] else "every_years"
            raise KeyProblem(intervals[0], f"and {other} are both set; make one null")
        if (intervals or self.first_date) and (self.start, self.end) != ("01-01", "12-31"):
            key = intervals[0] if intervals else "first_date"
            raise KeyProblem(key, "gives rounds that follow each other, so takes no start or end")
        return self


class Campaign(PlannedWork):
    every_years: Annotated[Whole, Field(ge=1)] | None = None
    priority: Whole = 0
