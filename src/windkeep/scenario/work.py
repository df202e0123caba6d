"""Work in hourly phases, its spare parts, and the work that is planned for the whole farm."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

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
# From the crew's first arrival to the job's end; while it is worked on, which is true; or never.
Stopping = Literal["throughout", "during_work", "never"]
_TOW_KEYS = ("port", "disconnect_hours", "reconnect_hours", "tugs", "cuts_string")
TurbineNumbers = tuple[Annotated[Whole, Field(ge=0)], ...]


class ReplacementStep(Section):
    """Part of a replacement."""

    kind: Literal["preparation", "positioning", "hoisting", "finalisation"]
    """What is done, which chooses among a vessel's `limits_for`."""
    hours: Annotated[Hours, Field(le=1000)]
    """How long it takes."""
    equipment: Annotated[Names, Field(max_length=3)] | None = None
    """Up to three vessels or cranes that it needs, beside the crew's own."""


class Phase(Section):
    """One part of a job. Phases follow each other."""

    kind: Literal["inspection", "repair", "replacement", "remote", "tow"] = "repair"
    """Inspections and repairs are split over shifts. A replacement or a tow is not."""
    organisation_hours: Distribution = NO_TIME
    """Before it can begin."""
    hours: FixedOrDrawnHours | None = None
    """Of work. For a tow, those at the quay."""
    steps: Annotated[tuple[ReplacementStep, ...], Field(min_length=1, max_length=4)] | None = None
    """Of a replacement, in place of `hours`."""
    technicians: CrewSize = 0
    """In the crew. A fraction is drawn up or down for each job."""
    vessel: Carriers | None = None
    """That carries the crew. From a list, each visit takes the one that gives most work."""
    port: str | None = None
    """Of a tow: one of `ports`."""
    disconnect_hours: Annotated[NonNegative, Field(le=1000)] = 0
    """Of a tow: to unmoor the turbine."""
    reconnect_hours: Annotated[NonNegative, Field(le=1000)] = 0
    """Of a tow: to moor it again."""
    tugs: Annotated[Whole, Field(ge=1, le=7)] = 1
    """Of a tow: how many each leg takes."""
    cuts_string: bool = False
    """Of a tow: the turbines behind are cut off while this one is away."""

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
        if self.kind != "tow":
            for key in _TOW_KEYS:
                if getattr(self, key) != type(self).model_fields[key].default:
                    raise KeyProblem(key, f"does not apply to a phase of kind {self.kind}")
        elif self.port is None:
            raise KeyProblem("port", "is required in a phase of kind tow")
        elif len(self.carriers) > 1:
            raise KeyProblem("vessel", "should be one kind of tug; `tugs` says how many go")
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
    """Which phase: the tow or replacement, or failing that the first repair."""
    kinds = [phase.kind for phase in phases]
    return next((kinds.index(x) for x in ("tow", "replacement", "repair") if x in kinds), None)


def stopping(stated: Stopping | bool | None) -> Stopping:
    if isinstance(stated, bool):
        return "during_work" if stated else "never"
    return stated or "throughout"


Phases = Annotated[tuple[Phase, ...], Field(min_length=1, max_length=16)]


class Spare(Section):
    """The part that a repair needs."""

    delivery_hours: Distribution = NO_TIME
    """From the warehouse to the harbour."""
    stock: Annotated[Whole, Field(ge=0, le=256)] | None = None
    """How many parts are kept. Each request takes the part that is first in the warehouse, and
    orders another. One that finds none is a stock-out. Null is no shortage."""
    reorder_hours: Distribution = NO_TIME
    """From the order of a part until it is in the warehouse. Required with a stock."""
    yearly_cost: NonNegative = 0
    """Of keeping the stock, as a lump sum."""
    yearly_cost_per_part: NonNegative = 0
    """Of keeping each part of the stock."""
    buy_stock: bool = False
    """The first stock is paid for, at `parts_cost` each, when the reported years begin."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stock is not None and self.reorder_hours.is_zero:
            raise KeyProblem("reorder_hours", "is required with a stock")
        for key in ("yearly_cost_per_part", "buy_stock"):
            if getattr(self, key) and self.stock is None:
                raise KeyProblem(key, "needs a stock")
        return self


class OnPlant(Section):
    """A section that can apply to types of plant. YAML reads its key `on` as true."""

    on: Names | None = None
    """The types of substation or cable in the layout that it applies to."""

    @model_validator(mode="before")
    @classmethod
    def _spell_on(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        stated = {key: value for key, value in data.items() if key is not True}
        return ({"on": data[True]} if len(stated) < len(data) else {}) | stated


def _no_organisation(phases: tuple[Phase, ...]) -> tuple[Phase, ...]:
    if not all(phase.organisation_hours.is_zero for phase in phases):
        raise ValueError("planned work is organised ahead, so takes no organisation_hours")
    return phases


class PlannedWork(OnPlant):
    """Rounds of service, each with one job on each of some turbines."""

    phases: Annotated[Phases, AfterValidator(_no_organisation)]
    """What one job takes."""
    parts_cost: NonNegative = 0
    """Of one job."""
    jobs: Distribution | None = None
    """In each round, on turbines 0, 1 and so on. Null is one on each."""
    turbines: Annotated[TurbineNumbers, Field(min_length=1)] | None = None
    """Those that get a job, numbered from 0. Null is all."""
    first_year: Annotated[Whole, Field(ge=1)] = 1
    """Of operation, in which the first round opens."""
    every_years: Annotated[Whole, Field(ge=1)] | None = 1
    """From one round to the next. Null is only once."""
    start: Date = "01-01"
    """The day on which a round opens."""
    end: Date = "12-31"
    """The day by which it should be done. Later jobs count as late."""
    first_date: Date | None = None
    """On which the first round opens, in place of `start` and `end`."""
    every_days: Annotated[Whole, Field(ge=1, le=36_500)] | None = None
    """From one round to the next, in place of `every_years`."""
    every_months: Annotated[Whole, Field(ge=1, le=1200)] | None = None
    """From one round to the next, in place of `every_years`."""
    stops_turbine: bool | Stopping = True
    """When the turbine stands. True is during_work, and false is never."""
    calls_vessel: bool = False
    """Its jobs use and call vessels as repairs do, so need no reserved ones."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.jobs is not None and self.turbines is not None:
            raise KeyProblem("jobs", "and turbines are both set; make one null")
        if self.on and (self.jobs is not None or self.turbines is not None):
            raise KeyProblem("on", "gives one job on each item, so takes no jobs or turbines")
        intervals = [key for key in ("every_days", "every_months") if getattr(self, key)]
        if len(intervals) + ((self.every_years or 1) > 1) > 1:
            other = intervals[1] if intervals[1:] else "every_years"
            raise KeyProblem(intervals[0], f"and {other} are both set; make one null")
        if (intervals or self.first_date) and (self.start, self.end) != ("01-01", "12-31"):
            key = intervals[0] if intervals else "first_date"
            raise KeyProblem(key, "gives rounds that follow each other, so takes no start or end")
        return self

    @property
    def follows_on(self) -> bool:
        """Whether each round is due until the next opens, rather than within a season."""
        return bool(self.first_date or self.every_days or self.every_months)


class Campaign(PlannedWork):
    """Planned work that comes once unless it says otherwise, and has vessels of its own."""

    every_years: Annotated[Whole, Field(ge=1)] | None = None
    priority: Whole = 0
    """Among campaigns. The larger is served first."""
