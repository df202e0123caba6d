"""Assemble the kernel's model of a scenario."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import jax
import numpy as np

from windkeep.model.inputs.accounts import accounts
from windkeep.model.inputs.arrays import ticks
from windkeep.model.inputs.day_jobs import PerfectForecast, day_jobs, perfect_forecast
from windkeep.model.inputs.fleet.room import Roominess
from windkeep.model.inputs.fleet.sharing import sharing
from windkeep.model.inputs.forecast import forecaster
from windkeep.model.inputs.policy import maintenance
from windkeep.model.inputs.site import SiteTables, site_tables
from windkeep.model.inputs.waiting import waiting
from windkeep.model.modes import modes_of, tasks_of
from windkeep.model.production import at_mean_price
from windkeep.scenario import Scenario
from windkeep.scenario.reuse import by_parts_read, forget_results
from windkeep.scenario.sharing import shares_resources
from windkeep.weather.record import Weather
from windkeep_kernels.clocks import DAY
from windkeep_kernels.farm import Lives
from windkeep_kernels.fleet.state import Sharing
from windkeep_kernels.logistics.forecast import Forecaster
from windkeep_kernels.logistics.plans import DispatchRule
from windkeep_kernels.logistics.protocol import Logistics
from windkeep_kernels.turbine import Model


class Inputs(NamedTuple):
    scenario: Scenario
    site: SiteTables
    model: Model
    dispatch: DispatchRule | None  # of jobs in weather windows
    forecaster: Forecaster | None
    sharing: Sharing | None
    room: Roominess
    perfect_forecast: PerfectForecast | None


_REUSED_BYTES = 1 << 26

_last: list[Inputs] = []
_reused: dict[int, int] = {}  # the bytes of each array that the functions below may be keeping
_accounts, _maintenance = by_parts_read(accounts), by_parts_read(maintenance)
_waiting = by_parts_read(waiting)


def inputs_for(scenario: Scenario, weather: Weather) -> Inputs:
    """The latest are kept, since a worker runs block after block of one point."""
    site = site_tables(weather, scenario.farm.simulated_days / 365)
    for inputs in _last:
        if inputs.site is site and inputs.scenario == scenario:
            return inputs
    if sum(_reused.values()) > _REUSED_BYTES or any(x.site is not site for x in _last):
        forget_results()
        _reused.clear()
    inputs = _build(at_mean_price(scenario, weather), site)._replace(scenario=scenario)
    fresh = (x for x in jax.tree.leaves(inputs.model) if id(x) not in _reused)
    _reused.update({id(x): x.nbytes for x in fresh})
    _last[:] = [inputs]
    return inputs


def room_lacked(batches: Iterable[Lives]) -> int:
    return int(np.bitwise_or.reduce([lives.overflows for lives in batches], axis=None))


def with_more_room(inputs: Inputs, lacking: int) -> Inputs:
    """For a farm whose kernel has run out of the kinds of `Room` that are `lacking`."""
    room = inputs.room.enlarged(lacking)
    scenario = at_mean_price(inputs.scenario, inputs.site.weather)
    shared = sharing(scenario, inputs.site, inputs.model.maintenance, room)
    _last[:] = [inputs._replace(sharing=shared, room=room)]
    return _last[0]


def _build(scenario: Scenario, site: SiteTables) -> Inputs:
    modes = modes_of(scenario)
    tasks, whole_farms = tasks_of(modes), shares_resources(scenario)
    logistics: Logistics[Any]
    if scenario.waiting:
        logistics, dispatch = _waiting(scenario, tasks), None
    else:
        logistics, dispatch = day_jobs(scenario, site, tasks, whole_farms)
    wear_and_policies = _maintenance(scenario, site, modes)
    room = Roominess.at_first()
    shared = sharing(scenario, site, wear_and_policies, room) if whole_farms else None
    model = Model(
        maintenance=wear_and_policies,
        logistics=logistics,
        accounts=_accounts(scenario, site, shared),
        end_of_life=ticks(scenario.farm.simulated_days, DAY),
    )
    pool = truth = None
    if dispatch and any(not task.repair.phases for task in tasks):
        if scenario.forecast.errs:
            pool = forecaster(scenario, site, dispatch)
        else:
            truth = perfect_forecast(scenario, site, tasks)
    return Inputs(scenario, site, model, dispatch, pool, shared, room, truth)
