"""The whole scenario, and the checks that span its sections."""

import copy
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from windkeep.errors import InputError
from windkeep.scenario.components import Component, ParisDefaults
from windkeep.scenario.farm import Economics, Farm
from windkeep.scenario.fields import KeyProblem, Section, Whole, did_you_mean, leaf_keys
from windkeep.scenario.logistics import Crew, Dispatch, Forecast, Uncertainty, Vessel
from windkeep.scenario.site import Site
from windkeep.scenario.strategy import Strategy

MAX_COMPONENTS = 500
MAX_VESSELS = 64
SHARED = "shared"  # the label of costs and downtime that belong to no one mode


class Breakdown(Section):
    by_year: bool
    by_mode: bool


class Scenario(Section):
    case: str
    seed: Annotated[Whole, Field(ge=0, lt=2**64)]
    farm: Farm
    site: Site
    component_table: None = None  # a file here has been merged into `components`
    components: dict[str, Component] = Field(min_length=1, max_length=MAX_COMPONENTS)
    paris: ParisDefaults
    vessels: dict[str, Vessel] = Field(min_length=1, max_length=MAX_VESSELS)
    crew: Crew
    dispatch: Dispatch
    strategy: Strategy
    forecast: Forecast
    uncertainty: Uncertainty
    economics: Economics
    breakdown: Breakdown

    @model_validator(mode="before")
    @classmethod
    def _merge_component_table(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("component_table") is None:
            return data
        from windkeep.tables import read_component_table  # late, since it needs pandas

        try:
            table = read_component_table(str(data["component_table"]), leaf_keys(Component))
        except InputError as error:
            raise KeyProblem("component_table", str(error)) from None
        components = copy.deepcopy(data.get("components") or {})
        for name, cells in table.items():
            for key, value in cells.items():
                _set(components, [name, *key.split(".")], value)
        return data | {"component_table": None, "components": components}

    @field_validator("components", "vessels", mode="before")
    @classmethod
    def _by_name(cls, named: Any) -> Any:
        """Null removes an entry. Sorting makes results independent of the order in a file."""
        if not isinstance(named, dict):
            return named
        return {
            str(name): named[name] for name in sorted(named, key=str) if named[name] is not None
        }

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        self._check_vessels("dispatch.vessels", self.dispatch.vessels or ())
        for name, component in self.components.items():
            self._check_vessels(f"components.{name}.repair.vessels", component.repair.vessels or ())
            if name == SHARED or name.removesuffix(".software") in self.components.keys() - {name}:
                raise KeyProblem(f"components.{name}", "this name is reserved; choose another")
        if self.strategy.policies:
            self._check_vessels("strategy.vessel", filter(None, [self.strategy.vessel]))
            if not any(component.paris for component in self.components.values()):
                problem = (
                    f"{self.strategy.name} needs a component with damage to see, such as paris"
                )
                raise KeyProblem("strategy", problem)
        return self

    def _check_vessels(self, key: str, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.vessels:
                hint = did_you_mean(name, list(self.vessels))
                raise KeyProblem(key, f"there is no vessel {name!r}{hint}")


def _set(tree: dict[str, Any], path: list[str], value: object) -> None:
    for key in path[:-1]:
        if not isinstance(tree.get(key), dict):
            tree[key] = {}
        tree = tree[key]
    tree[path[-1]] = value
