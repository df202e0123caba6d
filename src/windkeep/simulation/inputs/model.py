"""Assemble the kernel's model of a scenario."""

import math
from typing import NamedTuple

from windkeep.scenario import Scenario
from windkeep.simulation.inputs.arrays import f32, ticks
from windkeep.simulation.inputs.day_jobs import day_jobs
from windkeep.simulation.inputs.failures import wear
from windkeep.simulation.inputs.forecast import forecaster
from windkeep.simulation.inputs.policy import policy
from windkeep.simulation.inputs.site import SiteTables, site_tables
from windkeep.simulation.modes import modes_of
from windkeep.weather.record import Weather
from windkeep_kernels.clocks import DAY, YEAR
from windkeep_kernels.ledger import Accounts
from windkeep_kernels.logistics.forecast import Forecaster
from windkeep_kernels.logistics.plans import Dispatch
from windkeep_kernels.turbine import Model


class Inputs(NamedTuple):
    scenario: Scenario
    site: SiteTables
    model: Model
    dispatch: Dispatch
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
    logistics, dispatch = day_jobs(scenario, site, modes)
    accounts = Accounts(
        energy_kwh=site.energy(scenario.farm.power_curve)[0],
        price_per_kwh=f32(scenario.economics.price_per_kwh),
        decay_per_tick=f32(math.log1p(scenario.economics.interest_rate) / YEAR),
        vessels=len(scenario.vessels),
        modes=len(modes),
        by_mode=scenario.breakdown.by_mode,
        by_years=math.ceil(scenario.farm.days / 365) if scenario.breakdown.by_year else 0,
        trace_rows=0,
    )
    model = Model(
        wear=wear(scenario, site, modes),
        policy=policy(scenario, modes),
        logistics=logistics,
        accounts=accounts,
        end_of_life=ticks(scenario.farm.days, DAY),
    )
    pool = forecaster(scenario, site, dispatch) if scenario.forecast.errs else None
    return Inputs(scenario, site, model, dispatch, pool)
