"""The whole scenario, and the checks that span its sections."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import Field, model_validator

from windkeep.scenario.components import Component, ParisDefaults
from windkeep.scenario.consistency import check_lists, check_paris, check_policies, check_waiting
from windkeep.scenario.farm import Economics, Farm
from windkeep.scenario.feasibility import check_feasibility, check_vessel
from windkeep.scenario.fields import KeyProblem, Section, Whole
from windkeep.scenario.layout import TurbineType, check_types
from windkeep.scenario.logistics import Crew, Dispatch, Forecast, Uncertainty
from windkeep.scenario.loops import Loop
from windkeep.scenario.naming import ByName
from windkeep.scenario.plant import PlantFault, check_plant
from windkeep.scenario.ports import Port, check_tows
from windkeep.scenario.reuse import by_parts_read
from windkeep.scenario.site import Site
from windkeep.scenario.strategy import Strategy
from windkeep.scenario.vessels import Vessel
from windkeep.scenario.waiting import Waiting
from windkeep.scenario.work import Campaign, PlannedWork

MAX_COMPONENTS = 500
MAX_VESSELS = 64
_FEW = Field(max_length=100)
SHARED = "shared"  # the label of costs and downtime that belong to no one mode


class Breakdown(Section):
    """Further results, each at some cost in speed and space."""

    by_year: bool
    """Costs, availability and energy by year."""
    by_mode: bool
    """Costs, downtime and failures by failure mode."""
    by_month: bool = False
    """Costs and availability by calendar month."""
    by_turbine: bool = False
    """Costs, downtime and failures by turbine."""


class Scenario(Section):
    """What is simulated."""

    case: str
    """The shipped case, or your own, from which all other keys start."""
    seed: Annotated[Whole, Field(ge=0, lt=2**64)]
    """The same seed gives the same numbers, and a larger run begins with a smaller one's
    lifetimes."""
    farm: Farm
    """The turbines, and how long they run."""
    turbine_types: Annotated[dict[str, TurbineType], ByName, _FEW] = Field(default_factory=dict)
    """Types that rows of the layout can name."""
    site: Site
    """The weather, and the seasons."""
    component_table: None = None
    """A failure sheet in CSV or Excel, which is merged into `components`."""
    components: Annotated[
        dict[str, Component], ByName, Field(min_length=1, max_length=MAX_COMPONENTS)
    ]
    """What can fail, by any names. Null removes one."""
    balance_of_plant: Annotated[dict[str, PlantFault], ByName, _FEW, Loop.FARM] = Field(
        default_factory=dict
    )
    """Faults of cables and substations, by any names."""
    calendar_work: Annotated[dict[str, PlannedWork], ByName, _FEW, Loop.FARM] = Field(
        default_factory=dict
    )
    """Service that comes round again, by any names."""
    campaigns: Annotated[dict[str, Campaign], ByName, _FEW, Loop.FARM] = Field(default_factory=dict)
    """Other planned work, by any names."""
    paris: ParisDefaults
    """What components under the Paris law share."""
    vessels: Annotated[dict[str, Vessel], ByName, Field(min_length=1, max_length=MAX_VESSELS)]
    """Vessels, helicopters and cranes, by any names."""
    ports: Annotated[dict[str, Port], ByName, Field(max_length=8), Loop.FARM] = Field(
        default_factory=dict
    )
    """For towing, by any names."""
    crew: Crew
    """The technicians."""
    dispatch: Dispatch
    """How vessels and days are chosen."""
    waiting: Waiting | None = None
    """Random waits, in place of windows in the weather record."""
    strategy: Strategy
    """Inspection, monitoring and replacement."""
    forecast: Forecast
    """The weather forecast, and its error."""
    uncertainty: Uncertainty
    """What else goes otherwise than planned."""
    economics: Economics
    """Prices and discounting."""
    breakdown: Breakdown
    """Further results."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for check in _CHECKS:
            check(self)
        return self

    def _check_names(self) -> None:
        self._check_vessels("dispatch.vessels", self.dispatch.vessels or ())
        labels = {SHARED}
        for name, component in self.components.items():
            for key, remedy in component.remedies().items():
                vessels = remedy.repair.vessels if remedy.repair else None
                self._check_vessels(f"components.{name}.{key}repair.vessels", vessels or ())
            parts = component.law.own_modes() or component.fault_classes
            for label in (name, *(f"{name}.{part}" for part in ["software", *(parts or ())])):
                if label in labels:
                    problem = f"the name {label} is taken or reserved; choose another"
                    raise KeyProblem(f"components.{name}", problem)
                labels.add(label)
        for section in ("balance_of_plant", "calendar_work", "campaigns"):
            for name in getattr(self, section):
                if name in labels:
                    raise KeyProblem(f"{section}.{name}", "the name is taken; choose another")
                labels.add(name)
        if self.waiting or any(strategy.inspects for strategy in self.strategies.values()):
            self._check_vessels("strategy.vessel", filter(None, [self.strategy.vessel]))

    @property
    @by_parts_read
    def strategies(self) -> dict[str, Strategy]:
        """The strategy as it applies to each component."""
        return {name: own.strategy_under(self.strategy) for name, own in self.components.items()}

    @property
    def needs_weather(self) -> bool:
        if self.waiting is None or self.waiting.capacity_factor is None:
            return True
        if self.economics.price_series is not None:  # which is laid over the weather's hours
            return True
        return any(own.law.needs_weather for own in self.components.values())

    def _check_vessels(self, key: str, names: Iterable[str]) -> None:
        for name in names:
            check_vessel(self, key, name)


_CHECKS = [
    by_parts_read(check)
    for check in (
        check_types,
        Scenario._check_names,
        check_policies,
        check_lists,
        check_waiting,
        check_paris,
        check_feasibility,
        check_plant,
        check_tows,
    )
]
