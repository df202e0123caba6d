"""Logistics by a distribution of waiting times, in place of windows in a weather record."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import KeyProblem, NonNegative, Probability, Section, Whole
from windkeep.scenario.naming import ByName
from windkeep.scenario.remedy import Technicians

Hours = Annotated[NonNegative, Field(le=8760)]


class WaitingSeason(Section):
    """What differs in some months."""

    months: Annotated[tuple[Annotated[Whole, Field(ge=1, le=12)], ...], Field(min_length=1)]
    wait_probability: Probability | None = None
    wait_hours: Distribution | None = None
    capacity_factor: Probability | None = None
    visit_hours: Hours | None = None


class Waiting(Section):
    wait_probability: Probability = 1
    wait_hours: Distribution = Distribution(distribution="fixed", mean=0)
    capacity_factor: Probability | None = None  # null takes production from the weather record
    visit_hours: Hours = 0
    visit_technicians: Technicians = 0
    seasons: Annotated[dict[str, WaitingSeason], ByName] = Field(default_factory=dict)
    inspect_first: bool = False
    pay_for_wait: bool = True
    travel_is_downtime: bool = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        owners: dict[int, str] = {}
        for name, season in self.seasons.items():
            for month in season.months:
                if owners.setdefault(month, name) != name:
                    raise KeyProblem(f"seasons.{name}.months", f"{month} is in {owners[month]} too")
            if season.capacity_factor is not None and self.capacity_factor is None:
                raise KeyProblem("capacity_factor", f"is required, since {name} has one")
        return self

    def in_month(self, month: int) -> "Waiting":
        """With the values of that month's season, from 1 for January."""
        for season in self.seasons.values():
            if month in season.months:
                own = {key: value for key, value in season if value is not None and key != "months"}
                return self.model_copy(update=own)
        return self
