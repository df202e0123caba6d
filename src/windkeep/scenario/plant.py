"""Faults in the balance of plant: cables and substations."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from windkeep.errors import did_you_mean
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import KeyProblem, NonNegative, Section, Whole
from windkeep.scenario.hazard import Scale, Shape
from windkeep.scenario.law import RateByYear
from windkeep.scenario.layout import plant_items
from windkeep.scenario.remedy import Effect
from windkeep.scenario.sharing import PLANNED_SECTIONS
from windkeep.scenario.vessels import Count
from windkeep.scenario.work import OnPlant, Phases, Spare, TurbineNumbers

if TYPE_CHECKING:
    from windkeep.scenario.root import Scenario

_LAWS = ("rate_per_year", "rate_per_km_year", "weibull")


class PhasedRepair(Section):
    """A repair of plant."""

    phases: Phases
    """Its parts, in order."""


class PlantWeibull(Section):
    """The cumulative hazard (age/scale)^shape."""

    shape: Shape
    """Above 1, the item wears out."""
    scale_years: Scale
    """The age by which 63% have failed."""


class PlantFault(Effect, OnPlant):
    """One class of fault in the balance of plant, such as that of a cable or a transformer."""

    rate_per_year: Distribution | None = None
    """Of each item."""
    rate_per_km_year: Distribution | None = None
    """Of each cable of the layout, in place of `rate_per_year`."""
    weibull: PlantWeibull | None = None
    """A law that ages, in place of either rate."""
    rate_by_year: RateByYear | None = None
    """Factors on its hazard, by the farm's year. The last holds for the rest."""
    items: Annotated[Count, Field(ge=1, le=1000)] = 1
    """How many there are, if it is not `on` the layout."""
    stops: Literal["all"] | Count | TurbineNumbers = "all"
    """The turbines that each cuts off: all, a list, or the next so many in turn."""
    repair: PhasedRepair
    """What mending it takes."""
    parts_cost: NonNegative = 0
    """Of one repair."""
    spare: Spare | None = None
    """The part's delivery and stock."""
    priority: Whole | None = None
    """As a turbine's. Null puts a fault that cuts turbines off before all others."""
    limits_add: bool = False
    """Its `power_limit` adds to others of the kind, so that two halves leave nothing."""
    renews_with: str | None = None
    """The name of a group of one item's faults, for `renews_group`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [key for key in _LAWS if getattr(self, key) is not None]
        if not given:
            raise KeyProblem("rate_per_year", "is required, or else rate_per_km_year or weibull")
        if len(given) > 1:
            raise KeyProblem(given[1], f"and {given[0]} are both set; make one null")
        if self.on and (self.items, self.stops) != (1, "all"):
            raise KeyProblem("on", "takes the place of items and stops; the layout gives both")
        if self.rate_per_km_year is not None and not self.on:
            raise KeyProblem("rate_per_km_year", "needs `on`, a type of cable in farm.layout")
        if self.limits_add and self.power_limit is None:
            raise KeyProblem("limits_add", "needs a power_limit")
        if self.renews_group and self.renews_with is None:
            raise KeyProblem("renews_group", "needs renews_with, to name the group")
        return self

    def stopped_by(self, item: int, turbines: int) -> list[int]:
        if isinstance(self.stops, int):
            return list(range(item * self.stops, min((item + 1) * self.stops, turbines)))
        return list(range(turbines) if self.stops == "all" else self.stops)


def check_plant(scenario: "Scenario") -> None:
    """Faults and planned work name types that the layout has."""
    items = plant_items(scenario)
    types = list(dict.fromkeys(item.type for item in items if item.type))
    for section in ("balance_of_plant", *PLANNED_SECTIONS):
        for name, own in getattr(scenario, section).items():
            for kind in own.on or ():
                if kind not in types:
                    problem = f"farm.layout has no substation or cable of type {kind}"
                    raise KeyProblem(f"{section}.{name}.on", problem + did_you_mean(kind, types))
    for name, fault in scenario.balance_of_plant.items():
        for item in items if fault.rate_per_km_year is not None else ():
            if item.type in (fault.on or ()) and item.km is None:
                lack = "is a substation" if item.kind == "substation" else "has no cable_km"
                problem = f"needs a length, but {item.id} in farm.layout {lack}"
                raise KeyProblem(f"balance_of_plant.{name}.rate_per_km_year", problem)
