"""Logistics by a distribution of waiting times, in place of windows in a weather record."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import KeyProblem, NonNegative, Probability, Section, Whole
from windkeep.scenario.naming import ByName
from windkeep.scenario.remedy import Technicians

Hours = Annotated[NonNegative, Field(le=8760)]


class WaitingSeason(Section):
    """What differs in some months. A key that is null is as in the rest of the year."""

    months: Annotated[tuple[Annotated[Whole, Field(ge=1, le=12)], ...], Field(min_length=1)]
    """Those of the season, with 1 for January."""
    wait_probability: Probability | None = None
    wait_hours: Distribution | None = None
    capacity_factor: Probability | None = None
    visit_hours: Hours | None = None


class Waiting(Section):
    """Random waits, in place of windows in the weather record."""

    wait_probability: Probability = 1
    """The chance that a job has to wait."""
    wait_hours: Distribution = Distribution(distribution="fixed", mean=0)
    """How long a job waits, if it does."""
    capacity_factor: Probability | None = None
    """Mean output over the rating. Null takes production from the weather record."""
    visit_hours: Hours = 0
    """The length of an inspection by `strategy.vessel`, with its travel."""
    visit_technicians: Technicians = 0
    """The size of an inspection's crew."""
    seasons: Annotated[dict[str, WaitingSeason], ByName] = Field(default_factory=dict)
    """Months with other waits or another capacity factor."""
    inspect_first: bool = False
    """An inspection comes before the repair of each failure."""
    pay_for_wait: bool = True
    """The vessel and the crew are paid while they wait."""
    travel_is_downtime: bool = True
    """The turbine stands while they travel."""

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
