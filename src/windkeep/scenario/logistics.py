"""Crews, forecasts and how work is dispatched."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from windkeep.scenario.fields import KeyProblem, Names, NonNegative, Positive, Section, Whole
from windkeep.scenario.vessels import Count, Vessel


class Shift(Section):
    shift_start_hour: Annotated[Whole, Field(ge=0, le=23)]
    shift_end_hour: Annotated[Whole, Field(ge=1, le=24)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.shift_end_hour <= self.shift_start_hour:
            raise KeyProblem("shift_end_hour", "should be later than shift_start_hour")
        return self


class Season(Shift):
    months: Annotated[tuple[Annotated[Whole, Field(ge=1, le=12)], ...], Field(min_length=1)]


class Crew(Shift):
    seasons: dict[str, Season] = Field(default_factory=dict)
    technicians: Count | None = None
    size: Count = 2  # for visits, and for jobs of whole days that name none
    min_useful_hours: Annotated[NonNegative, Field(le=24)] = 2
    cost_per_day: NonNegative
    wage_per_hour: NonNegative = 0
    yearly_cost: NonNegative = 0
    yearly_cost_per_technician: NonNegative = 0

    @model_validator(mode="after")
    def _check_seasons(self) -> Self:
        months = [month for season in self.seasons.values() for month in season.months]
        if twice := {month for month in months if months.count(month) > 1}:
            raise KeyProblem("seasons", f"month {min(twice)} is in more than one")
        return self

    def shifts(self, vessel: Vessel | None) -> list[tuple[int, int]]:
        """Each month's first and last hour of work, for a vessel or for the farm's office."""
        if vessel is not None and vessel.round_the_clock:
            return [(0, 24)] * 12
        special = {month: season for season in self.seasons.values() for month in season.months}
        monthly = (special.get(month, self) for month in range(1, 13))
        return [(shift.shift_start_hour, shift.shift_end_hour) for shift in monthly]


class Dispatch(Section):
    rule: Literal["risk_based", "earliest"]
    vessels: Names | None


class Term(Section):
    """One exponential of an autocorrelation: weight·exp(−lag/hours)."""

    weight: Positive
    hours: Positive


def _check_weights(terms: tuple[Term, ...]) -> tuple[Term, ...]:
    total = sum(term.weight for term in terms)
    if abs(total - 1) > 1e-6:
        raise ValueError(f"weights should sum to 1, got {total:g}")
    return terms


Terms = Annotated[tuple[Term, ...], Field(max_length=8), AfterValidator(_check_weights)]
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

    @property
    def errs(self) -> bool:
        return self.name != "perfect" and self.scale > 0


class Uncertainty(Section):
    access_sd: Annotated[NonNegative, Field(le=1)]
    repair_time_sd: Annotated[NonNegative, Field(le=3)]
