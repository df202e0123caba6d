"""From what SCADA data show of each turbine to a scenario."""

import numpy as np
import xarray as xr

from windkeep.errors import InputError, did_you_mean
from windkeep.model.modes import modes_of
from windkeep.operations.estimates.config_file import ConfigTree
from windkeep.operations.names import name_key
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import crew_size, visit_vessel
from windkeep.scenario.work import Phase


def with_load_factors(loads: xr.Dataset, base: Scenario) -> tuple[ConfigTree, list[str]]:
    """Factors average 1, since a scenario's rates are those of the whole farm."""
    first = loads["relative_load"].isel(load=0) if "load" in loads.dims else loads["relative_load"]
    tree = _for_turbines(loads, base)
    tree["farm"]["load_factors"] = (first / first.mean()).to_numpy().round(4).tolist()
    return tree, []


def with_campaign(
    drift: xr.Dataset, base: Scenario, component: str | None
) -> tuple[ConfigTree, list[str]]:
    """One job on each turbine that drifts, in the first summer, with that component's repair."""
    modes = {name_key(mode.label): mode for mode in modes_of(base) if not mode.remote}
    if component is None or name_key(component) not in modes:
        labels = [mode.label for mode in modes.values()]
        hint = did_you_mean(component or "", labels) or f": {', '.join(labels)}"
        raise InputError(f"--component: should say whose repair the campaign does{hint}")
    tree, mode = _for_turbines(drift, base), modes[name_key(component)]
    turbines = np.flatnonzero(drift["drifts"]).tolist()
    if not turbines:
        return tree, ["no turbine drifts, so there is no campaign"]
    repair, crew = mode.remedy.repair, base.crew
    assert repair is not None
    remarks = ["the campaign adds its cost and downtime, but does not lower any failure rate"]
    phases = repair.phases or (
        Phase(
            hours=max(repair.mean_hours(crew.shift_end_hour - crew.shift_start_hour), 0.01),
            technicians=crew_size(base, repair),
            vessel=repair.vessels[0] if repair.vessels else visit_vessel(base),
        ),
    )
    for name in sorted({name for phase in phases for name in phase.vessels}):
        own = base.vessels[name]
        if (own.count is not None or own.is_called) and not own.reserved.campaigns:
            tree["vessels"][name]["reserved"]["campaigns"] = 1
            remarks.append(f"one more {name} is reserved for the campaign")
    tree["campaigns"][f"{mode.name}_drift"] = {
        "phases": [phase.model_dump(exclude={"organisation_hours"}) for phase in phases],
        "parts_cost": mode.remedy.parts_cost,
        "turbines": turbines,
        "start": "05-01",
        "end": "08-31",
    }
    return tree, remarks


def _for_turbines(result: xr.Dataset, base: Scenario) -> ConfigTree:
    count = result.sizes["turbine"]
    if count != base.farm.turbines:
        raise InputError(
            f"farm.turbines: is {base.farm.turbines}, but {result.attrs['file']} has {count}; "
            "turbines are matched by their order, so both need the whole farm"
        )
    return base.model_dump(mode="json")
