"""How a stretch of lifetimes would be laid out on lanes, found without running a kernel."""

from collections.abc import Hashable
from typing import NamedTuple

import jax
import numpy as np

from windkeep.model.batches import lane_width, lanes_of_a_lifetime, round_spans
from windkeep.model.inputs.model import inputs_for
from windkeep.scenario import Scenario
from windkeep.weather.record import Weather


class LaneUse(NamedTuple):
    kernel: Hashable  # equal for scenarios that share their compiled kernels
    width: int
    used: int
    padded: int  # all lanes of all batches


def lane_use(scenario: Scenario, weather: Weather, calls: list[range]) -> LaneUse:
    """`calls` are the lifetimes of each call of `simulate`."""
    inputs = inputs_for(scenario, weather)
    width = lane_width(inputs, calls[-1] if calls else None)
    lanes_each = lanes_of_a_lifetime(inputs)
    lanes = [len(own) * lanes_each for call in calls for own in round_spans(inputs, call, width)]
    arguments = inputs.model, inputs.sharing, inputs.forecaster
    leaves, structure = jax.tree.flatten(arguments)
    kernel = structure, tuple(map(np.shape, leaves)), width
    return LaneUse(kernel, width, sum(lanes), sum(count + -count % width for count in lanes))
