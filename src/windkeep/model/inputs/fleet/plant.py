"""Cables and substations: how they fail, and which turbines depend on each."""

import numpy as np
from jax import Array

from windkeep.model.inputs.arrays import f32, flags, i32, quantiles
from windkeep.model.jobs import JobType
from windkeep.model.plant import Item
from windkeep.model.processes.years import in_years, simulated_years
from windkeep.model.quantiles import table
from windkeep.scenario import Scenario
from windkeep.scenario.layout import turbines_behind
from windkeep.scenario.plant import PlantFault
from windkeep.scenario.sharing import phases_of
from windkeep.scenario.vessels import NO_TIME
from windkeep_kernels.draws import QUANTILE_CELLS
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.grid import Grid, Weakened
from windkeep_kernels.fleet.plant import Plant

_PLACES = 8  # at a time, for the assets that can cut a turbine off, so that shapes rarely change


def plant(scenario: Scenario, jobs: list[JobType], items: list[Item], assets: int) -> Plant | None:
    if not items:
        return None
    faults, factor = list(scenario.balance_of_plant.values()), scenario.farm.failure_rate_factor
    shape = (max(1, *(len(item.faults) for item in items)), assets)
    fault, extent = np.full(shape, NONE), np.ones(shape)
    for asset, item in enumerate(items, start=scenario.farm.turbines):
        for clock, number in enumerate(item.faults):
            fault[clock, asset] = number
            if faults[number].rate_per_km_year is not None:
                extent[clock, asset] = item.km
    shapes = [own.weibull.shape if own.weibull else 1 for own in faults]
    first = next((number for number, job in enumerate(jobs) if job.task is None), 0)
    return Plant(
        fault=i32(fault),
        extent=f32(extent),
        rate_per_year=quantiles([_rates(own, factor) for own in faults] or [table(NO_TIME)]),
        shape=f32(shapes) if any(own.weibull for own in faults) else None,
        rate_by_year=_by_year(scenario, faults),
        first_laid_out=i32(scenario.farm.turbines + sum(item.type is None for item in items)),
        first_mode=i32(jobs[first].mode),
        first_job=i32(first),
    )


def grid(scenario: Scenario, items: list[Item], assets: int) -> Grid:
    turbines = scenario.farm.turbines
    cuts_string = any(phase.cuts_string for *_, phase in phases_of(scenario))
    behind = np.zeros((assets, assets), bool)
    for turbine in range(turbines if cuts_string else 0):
        behind[turbine, turbines_behind(scenario, turbine)] = True
    for asset, item in enumerate(items, start=turbines):
        behind[asset, list(item.turbines)] = True
    most = behind.sum(axis=0).max()
    ahead = np.full((_PLACES * max(1, -(-most // _PLACES)), assets), NONE)
    for turbine, own in enumerate(map(np.flatnonzero, behind.T)):
        ahead[: len(own), turbine] = own
    return Grid(flags(behind), i32(ahead), _weakened(scenario, items, assets))


def _by_year(scenario: Scenario, faults: list[PlantFault]) -> Array | None:
    stated = max((len(fault.rate_by_year or ()) for fault in faults), default=0)
    if not (years := min(stated, simulated_years(scenario.farm))):
        return None
    return f32(np.transpose([in_years(fault.rate_by_year, years) for fault in faults]))


def _rates(fault: PlantFault, factor: float) -> np.ndarray:
    if (law := fault.weibull) is not None:
        return np.full(QUANTILE_CELLS, factor ** (1 / law.shape) / law.scale_years)
    return table(fault.rate_per_year or fault.rate_per_km_year or NO_TIME) * factor


def _weakened(scenario: Scenario, items: list[Item], assets: int) -> Weakened | None:
    faults = list(scenario.balance_of_plant.values())
    weak = [n for n, item in enumerate(items) if any(faults[x].lowers_output for x in item.faults)]
    if not weak:
        return None
    # Power meets the item with the fewest turbines first. Those of one stage have none in common.
    weak.sort(key=lambda n: (len(items[n].turbines), -items[n].links_to_grid))
    met, next_stage = np.full((len(weak), assets), len(weak)), np.zeros(assets, int)
    for place, number in enumerate(weak):
        behind = list(items[number].turbines)
        stage = next_stage[behind].max(initial=0)
        met[stage, behind], next_stage[behind] = place, stage + 1
    components = (x for own in scenario.components.values() for x in own.remedies().values())
    return Weakened(
        asset=i32([scenario.farm.turbines + number for number in weak]),
        met=i32(met[: max(1, next_stage.max())]),
        is_hourly=any(x.power_limit is not None for x in (*faults, *components)),
    )
