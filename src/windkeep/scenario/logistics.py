"""Crews, forecasts and how work is dispatched."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from windkeep.scenario.fields import (
    KeyProblem,
    Names,
    NonNegative,
    Number,
    Positive,
    Section,
    Whole,
)
from windkeep.scenario.loops import Loop, Resource
from windkeep.scenario.vessels import Count, EndHour, StartHour, Vessel


class CrewSeason(Resource):
    """A key that is null is as in the rest of the year."""

    shift_start_hour: Annotated[StartHour | None, Loop.EITHER] = None
    """When the working day begins, for work in phases."""
    shift_end_hour: Annotated[EndHour | None, Loop.EITHER] = None
    """When it ends."""
    months: Annotated[
        tuple[Annotated[Whole, Field(ge=1, le=12)], ...], Field(min_length=1), Loop.EITHER
    ]
    """Those of the season, with 1 for January."""
    technicians: Count | None = None
    """The head count, which is paid pro rata."""


class Crew(Resource):
    """The technicians, their hours and their pay."""

    shift_start_hour: Annotated[StartHour, Loop.EITHER]
    """When the working day begins. Travel falls inside it."""
    shift_end_hour: Annotated[EndHour, Loop.EITHER]
    """When the working day ends."""
    seasons: Annotated[dict[str, CrewSeason], Loop.EITHER] = Field(default_factory=dict)
    """Months with another head count or another shift."""
    technicians: Count | None = None
    """The head count. Null is as many as are wanted."""
    size: Annotated[Count, Loop.EITHER] = 2
    """The size of the crew for a visit, or for a job of whole days that states none."""
    min_useful_hours: Annotated[NonNegative, Field(le=24), Loop.EITHER] = 2
    """A crew does not sail for less work than this."""
    cost_per_day: Annotated[NonNegative, Loop.EITHER]
    """For each crew that goes out."""
    wage_per_hour: Annotated[NonNegative, Loop.FARM_OR_WAITING] = 0
    """For each technician who is travelling or at work."""
    yearly_cost: NonNegative = 0
    """For the staff as a whole."""
    yearly_cost_per_technician: NonNegative = 0
    """With no head count, each day of a technician pays a 365th."""

    @model_validator(mode="after")
    def _check_seasons(self) -> Self:
        months = [month for season in self.seasons.values() for month in season.months]
        if twice := {month for month in months if months.count(month) > 1}:
            raise KeyProblem("seasons", f"month {min(twice)} is in more than one")
        for key, season in {
            "": None,
            **{f"seasons.{k}.": x for k, x in self.seasons.items()},
        }.items():
            start, end = self._shift(season)
            if end <= start:
                raise KeyProblem(f"{key}shift_end_hour", "should be later than shift_start_hour")
            if season and season.technicians is not None and self.technicians is None:
                raise KeyProblem(f"{key}technicians", "needs crew.technicians for the other months")
        return self

    def shifts(self, vessel: Vessel | None) -> list[tuple[int, int]]:
        """Each month's first and last hour of work, for a vessel or for the farm's office."""
        if vessel is not None and vessel.round_the_clock:
            return [(0, 24)] * 12
        usual = [self._shift(season) for season in self._monthly()]
        return [_in_place_of(shift, vessel) for shift in usual]

    @property
    def head_counts(self) -> list[int] | None:
        """Each month's technicians, if they are limited."""
        if self.technicians is None:
            return None
        own = (season.technicians if season else None for season in self._monthly())
        return [self.technicians if count is None else count for count in own]

    def _monthly(self) -> list[CrewSeason | None]:
        special = {month: season for season in self.seasons.values() for month in season.months}
        return [special.get(month) for month in range(1, 13)]

    def _shift(self, season: CrewSeason | None) -> tuple[int, int]:
        return _in_place_of((self.shift_start_hour, self.shift_end_hour), season)


def _in_place_of(shift: tuple[int, int], own: CrewSeason | Vessel | None) -> tuple[int, int]:
    start, end = (own.shift_start_hour, own.shift_end_hour) if own else (None, None)
    return shift[0] if start is None else start, end or shift[1]


class Dispatch(Resource):
    """How vessels and days are chosen for jobs."""

    rule: Annotated[Literal["risk_based", "earliest"], Loop.EITHER]
    """For a job of whole days: the least hire plus lost revenue, or the earliest finish."""
    vessels: Annotated[Names | None, Loop.EITHER]
    """Those that may go to a job of whole days that names none. Null is all."""
    order: Literal["oldest", "shortest"] = "oldest"
    """Which goes first among ready jobs of one rank: the oldest, or that with least work left."""


class ExponentialTerm(Section):
    """One exponential of an autocorrelation: weight·exp(−lag/hours)."""

    weight: Positive
    """Its share of the variance."""
    hours: Positive
    """In which it falls to 37%."""


def _check_weights(terms: tuple[ExponentialTerm, ...]) -> tuple[ExponentialTerm, ...]:
    total = sum(term.weight for term in terms)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"weights should sum to 1, got {total:g}")
    return terms


Terms = Annotated[tuple[ExponentialTerm, ...], Field(max_length=8), AfterValidator(_check_weights)]
Autocorrelation = Annotated[
    Annotated[Literal["fitted"], Tag("word")] | Annotated[Terms, Tag("terms")],
    Discriminator(lambda value: "word" if isinstance(value, str) else "terms"),
]


class Forecast(Section):
    """The weather forecast on which jobs are planned."""

    name: Literal["perfect", "commit", "rolling"]
    """Perfect has no error. Commit keeps its plan, and rolling plans again each day."""
    horizon_days: Annotated[Whole, Field(ge=1, le=365)]
    """How far ahead a planner looks."""
    scale: NonNegative
    """A factor on both errors."""
    wave_error_m_per_hour: NonNegative
    """How fast the error's standard deviation grows with the lead."""
    wind_error_ms_per_hour: NonNegative
    """The same for the wind."""
    wave_autocorrelation: Autocorrelation
    """Of the error from hour to hour, as terms; or fitted to the record."""
    wind_autocorrelation: Autocorrelation
    """The same for the wind."""
    wave_bias_m: Annotated[Number, Field(ge=-10, le=10)] = 0
    """By which the forecast lies above the truth, on average."""
    wind_bias_ms: Annotated[Number, Field(ge=-50, le=50)] = 0
    """The same for the wind."""

    @property
    def errs(self) -> bool:
        return self.name != "perfect" and self.scale > 0


class Uncertainty(Section):
    """What goes otherwise than planned."""

    access_sd: Annotated[NonNegative, Field(le=1)]
    """The standard deviation of a factor on a vessel's limits, drawn for each day."""
    repair_time_sd: Annotated[NonNegative, Field(le=3)]
    """The standard deviation of a factor on a job's expected length."""
    repair_time_mean: Annotated[Number, Field(ge=0.1, le=10)] = 1
    """The mean of that factor on a job's length. At 1.2, jobs overrun by a fifth on average."""

    @property
    def overruns(self) -> bool:
        """Whether a repair's real length can differ from the expected one."""
        return bool(self.repair_time_sd) or self.repair_time_mean != 1
