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
    by_year: bool
    by_mode: bool
    by_month: bool = False
    by_turbine: bool = False


class Scenario(Section):
    case: str
    seed: Annotated[Whole, Field(ge=0, lt=2**64)]
    farm: Farm
    turbine_types: Annotated[dict[str, TurbineType], ByName, _FEW] = Field(default_factory=dict)
    site: Site
    component_table: None = None  # `config` has merged any file here into `components`
    components: Annotated[
        dict[str, Component], ByName, Field(min_length=1, max_length=MAX_COMPONENTS)
    ]
    balance_of_plant: Annotated[dict[str, PlantFault], ByName, _FEW, Loop.FARM] = Field(
        default_factory=dict
    )
    calendar_work: Annotated[dict[str, PlannedWork], ByName, _FEW, Loop.FARM] = Field(
        default_factory=dict
    )
    campaigns: Annotated[dict[str, Campaign], ByName, _FEW, Loop.FARM] = Field(default_factory=dict)
    paris: ParisDefaults
    vessels: Annotated[dict[str, Vessel], ByName, Field(min_length=1, max_length=MAX_VESSELS)]
    ports: Annotated[dict[str, Port], ByName, Field(max_length=8), Loop.FARM] = Field(
        default_factory=dict
    )
    crew: Crew
    dispatch: Dispatch
    waiting: Waiting | None = None
    strategy: Strategy
    forecast: Forecast
    uncertainty: Uncertainty
    economics: Economics
    breakdown: Breakdown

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
