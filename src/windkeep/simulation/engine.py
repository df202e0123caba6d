"""Run the kernel over a stretch of lifetimes."""

import jax
import numpy as np
import xarray as xr

from windkeep.scenario import Scenario
from windkeep.simulation.batches import batches, lane_width, rounds, start_years
from windkeep.simulation.inputs.model import Inputs, inputs_for
from windkeep.simulation.layout import filled, layout
from windkeep.simulation.totals import totals
from windkeep.weather.record import Weather
from windkeep_kernels.ledger import Ledger
from windkeep_kernels.turbine import Model, live


def simulate(scenario: Scenario, weather: Weather, first: int, count: int) -> xr.Dataset:
    inputs, lifetimes, width = (
        inputs_for(scenario, weather),
        range(first, first + count),
        lane_width(),
    )
    if not lifetimes:
        return layout(scenario).copy()
    parts = [
        totals(inputs, start_years(inputs, own), _farm_ledgers(inputs, model, own, width))
        for model, own in rounds(inputs, lifetimes, width)
    ]
    values = {name: np.concatenate([part[name] for part in parts], -1) for name in parts[0]}
    return filled(layout(scenario), lifetimes, values)


def _farm_ledgers(inputs: Inputs, model: Model, lifetimes: range, width: int) -> Ledger:
    """Each lifetime's ledger, with lifetimes in place of lanes, in float64 on the host."""
    turbines = inputs.scenario.farm.turbines
    order = np.argsort(start_years(inputs, lifetimes), kind="stable")
    place, turbine = np.repeat(order, turbines), np.tile(np.arange(turbines), len(order))
    ledgers = [live(model, lanes) for lanes in batches(inputs, lifetimes, place, turbine, width)]
    starts, unsorted = np.arange(0, len(place), turbines), np.argsort(order)

    def by_farm(*parts: jax.Array) -> np.ndarray:
        lanes = np.concatenate(parts, -1)[..., : len(place)]
        summed: np.ndarray = np.add.reduceat(lanes.astype(np.float64), starts, -1)[..., unsorted]
        return summed

    farms: Ledger = jax.tree.map(by_farm, *ledgers)
    return farms
