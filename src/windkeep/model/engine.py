"""Run the kernel over a stretch of lifetimes."""

from typing import Any, TypeVar

import jax
import numpy as np
import xarray as xr

from windkeep.model.batches import batches, lane_width, rounds, start_years, whole_farms
from windkeep.model.inputs.model import Inputs, inputs_for, with_more_room
from windkeep.model.layout import filled, layout
from windkeep.model.totals import totals
from windkeep.scenario import Scenario
from windkeep.weather.record import Weather
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.farm import Lives, live_together
from windkeep_kernels.ledger import Ledger
from windkeep_kernels.turbine import Model, live

T = TypeVar("T")

# Lifetimes' ledgers, and their use of stock. Lifetimes stand in place of lanes, in float64.
_Farms = tuple[Ledger, dict[str, Any]]


def simulate(scenario: Scenario, weather: Weather, first: int, count: int) -> xr.Dataset:
    if not count:
        return layout(scenario).copy()
    inputs, lifetimes = inputs_for(scenario, weather), range(first, first + count)
    width, parts = lane_width(inputs, lifetimes), []
    for model, own in rounds(inputs, lifetimes, width):
        if inputs.sharing is None:
            ledger, stock = _apart(inputs, model, own, width)
        else:
            inputs, (ledger, stock) = _together(inputs, model, own, width)
        parts.append(totals(inputs, start_years(inputs, own), ledger) | stock)
    values = {name: np.concatenate([part[name] for part in parts], -1) for name in parts[0]}
    return filled(layout(scenario), lifetimes, values)


def _apart(inputs: Inputs, model: Model, lifetimes: range, width: int) -> _Farms:
    """Turbines that share nothing each take a lane, and are summed afterwards."""
    turbines = inputs.scenario.farm.turbines
    order = np.argsort(start_years(inputs, lifetimes), kind="stable")
    place, turbine = np.repeat(order, turbines), np.tile(np.arange(turbines), len(order))
    parts = [live(model, lanes) for lanes in batches(inputs, lifetimes, place, turbine, width)]
    unsorted = np.argsort(order)
    each: Ledger = jax.tree.map(
        lambda x: x.reshape(*x.shape[:-1], -1, turbines), _joined(parts, len(place))
    )
    ledger: Ledger = jax.tree.map(lambda x: np.einsum("...t->...", x)[..., unsorted], each)
    by_turbine = {}
    if inputs.scenario.breakdown.by_turbine:
        own = {
            "cost": each.cost,
            "downtime": each.downtime,
            "failures": {"": each.counts["failures"]},
        }
        by_turbine = {name: np.sum(list(x.values()), 0)[unsorted].T for name, x in own.items()}
    levels = {name: x / turbines for name, x in ledger.price_level.items()}
    return ledger._replace(by_turbine=by_turbine, price_level=levels), {}


def live_with_room(inputs: Inputs, model: Model, everyone: Lanes) -> tuple[Inputs, Lives]:
    """Run a batch of whole farms, and again with more room for as long as any has too little."""
    while True:
        assert inputs.sharing is not None
        lives = jax.device_get(live_together(model, inputs.sharing, everyone))
        if not lives.overflows.any():
            return inputs, lives
        inputs = with_more_room(inputs)


def _together(inputs: Inputs, model: Model, lifetimes: range, width: int) -> tuple[Inputs, _Farms]:
    def summed(turns: Any, office: Any) -> Any:
        return office + turns.reshape(*office.shape[:-1], -1, width).sum(axis=-2, dtype=float)

    parts = []
    for everyone in whole_farms(inputs, lifetimes, width):
        inputs, lives = live_with_room(inputs, model, everyone)
        ledger = jax.tree.map(summed, lives.trips, lives.office)
        parts.append((ledger._replace(price_level=lives.office.price_level), lives.stock))
    ledger, stock = _joined(parts, len(lifetimes))
    names = {"used": "parts_used", "stock_outs": "stock_outs", "lowest": "lowest_stock"}
    return inputs, (ledger, {names[name]: x for name, x in stock.items()})


def _joined(parts: list[T], lanes: int) -> T:
    """Batches' results side by side on the host, without their padding."""
    joined: T = jax.tree.map(lambda *x: np.concatenate(x, -1, dtype=float)[..., :lanes], *parts)
    return joined
