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
    shift_end_hour: Annotated[EndHour | None, Loop.EITHER] = None
    months: Annotated[
        tuple[Annotated[Whole, Field(ge=1, le=12)], ...], Field(min_length=1), Loop.EITHER
    ]
    technicians: Count | None = None


class Crew(Resource):
    shift_start_hour: Annotated[StartHour, Loop.EITHER]
    shift_end_hour: Annotated[EndHour, Loop.EITHER]
    seasons: Annotated[dict[str, CrewSeason], Loop.EITHER] = Field(default_factory=dict)
    technicians: Count | None = None
    size: Annotated[Count, Loop.EITHER] = 2  # for visits, and jobs of whole days that name none
    min_useful_hours: Annotated[NonNegative, Field(le=24), Loop.EITHER] = 2
    cost_per_day: Annotated[NonNegative, Loop.EITHER]
    wage_per_hour: Annotated[NonNegative, Loop.FARM_OR_WAITING] = 0
    yearly_cost: NonNegative = 0
    yearly_cost_per_technician: NonNegative = 0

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
    rule: Annotated[Literal["risk_based", "earliest"], Loop.EITHER]
    vessels: Annotated[Names | None, Loop.EITHER]
    order: Literal["oldest", "shortest"] = "oldest"  # among ready jobs of one rank


class ExponentialTerm(Section):
    """One exponential of an autocorrelation: weight·exp(−lag/hours)."""

    weight: Positive
    hours: Positive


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
    name: Literal["perfect", "commit", "rolling"]
    horizon_days: Annotated[Whole, Field(ge=1, le=365)]
    scale: NonNegative
    wave_error_m_per_hour: NonNegative
    wind_error_ms_per_hour: NonNegative
    wave_autocorrelation: Autocorrelation
    wind_autocorrelation: Autocorrelation
    wave_bias_m: Annotated[Number, Field(ge=-10, le=10)] = 0  # the mean of forecast less truth
    wind_bias_ms: Annotated[Number, Field(ge=-50, le=50)] = 0  # likewise, at hub height

    @property
    def errs(self) -> bool:
        return self.name != "perfect" and self.scale > 0


class Uncertainty(Section):
    access_sd: Annotated[NonNegative, Field(le=1)]
    repair_time_sd: Annotated[NonNegative, Field(le=3)]
    repair_time_mean: Annotated[Number, Field(ge=0.1, le=10)] = 1  # real length over expected

    @property
    def overruns(self) -> bool:
        """Whether a repair's real length can differ from the expected one."""
        return bool(self.repair_time_sd) or self.repair_time_mean != 1
