"""Lengths of time, fixed or drawn for each activity, in ticks."""

import numpy as np

from windkeep.model.inputs.arrays import i32
from windkeep.model.quantiles import mean, table
from windkeep.scenario.distribution import Distribution
from windkeep_kernels.clocks import HOUR, YEAR
from windkeep_kernels.draws import Quantiles
from windkeep_kernels.fleet.tables import Durations

_LONGEST = 101 * YEAR  # outlasts any life, and several of them still add up within an int32


def in_ticks(hours: float) -> int:
    return min(round(hours * HOUR), _LONGEST)


def durations(hours: list[Distribution]) -> Durations:
    fixed = i32([in_ticks(mean(d)) for d in hours])
    if all(d.distribution == "fixed" for d in hours):
        return Durations(fixed, None)
    drawn = np.rint(np.minimum([table(d) * HOUR for d in hours], _LONGEST))
    return Durations(fixed, Quantiles(i32(drawn)))
