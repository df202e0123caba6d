"""Assemble the kernel's model of a scenario."""

import math
from typing import Any, NamedTuple

from windkeep.scenario import Scenario
from windkeep.simulation.inputs.arrays import f32, ticks
from windkeep.simulation.inputs.day_jobs import day_jobs
from windkeep.simulation.inputs.forecast import forecaster
from windkeep.simulation.inputs.policy import upkeep
from windkeep.simulation.inputs.site import SiteTables, site_tables
from windkeep.simulation.inputs.waiting import production, waiting
from windkeep.simulation.modes import modes_of, tasks_of
from windkeep.weather.record import Weather
from windkeep_kernels.clocks import DAY, YEAR
from windkeep_kernels.ledger import Accounts
from windkeep_kernels.logistics.forecast import Forecaster
from windkeep_kernels.logistics.plans import Dispatch
from windkeep_kernels.logistics.protocol import Logistics
from windkeep_kernels.turbine import Model


class Inputs(NamedTuple):
    scenario: Scenario
    site: SiteTables
    model: Model
    dispatch: Dispatch | None  # of jobs in weather windows
    forecaster: Forecaster | None


_last: list[Inputs] = []


def inputs_for(scenario: Scenario, weather: Weather) -> Inputs:
    """The latest are kept, since a worker runs block after block of one point."""
    site = site_tables(weather, scenario.farm.years)
    for inputs in _last:
        if inputs.site is site and inputs.scenario == scenario:
            return inputs
    inputs = _build(scenario, site)
    _last[:] = [inputs]
    return inputs


def _build(scenario: Scenario, site: SiteTables) -> Inputs:
    modes = modes_of(scenario)
    tasks = tasks_of(modes)
    logistics: Logistics[Any]
    if scenario.waiting:
        logistics, dispatch = waiting(scenario, tasks), None
    else:
        logistics, dispatch = day_jobs(scenario, site, tasks)
    accounts = Accounts(
        energy_kwh=production(scenario, site)[0],
        price_per_kwh=f32(scenario.economics.price_per_kwh),
        decay_per_tick=f32(math.log1p(scenario.economics.interest_rate) / YEAR),
        vessels=len(scenario.vessels),
        modes=len(modes),
        by_mode=scenario.breakdown.by_mode,
        by_years=math.ceil(scenario.farm.days / 365) if scenario.breakdown.by_year else 0,
        trace_rows=0,
    )
    model = Model(
        upkeep=upkeep(scenario, site, modes),
        logistics=logistics,
        accounts=accounts,
        end_of_life=ticks(scenario.farm.days, DAY),
    )
    pool = forecaster(scenario, site, dispatch) if dispatch and scenario.forecast.errs else None
    return Inputs(scenario, site, model, dispatch, pool)
