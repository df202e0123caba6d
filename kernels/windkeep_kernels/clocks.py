"""Time, and the running sums over the weather record that stand in for stepping through it.

Both are integers. Differences of float32 sums lose their digits over centuries of weather; these
do not, and hours of downtime add up exactly.
"""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from windkeep_kernels.arrays import floats, ints, record, settle, take_pair, with_rank_of
from windkeep_kernels.draws import Stream

# Time is counted in ticks of about 14 s from commissioning, at midnight on 1 January.
HOUR_BITS = 8
HOUR = 1 << HOUR_BITS
DAY = 24 * HOUR
YEAR = 365 * DAY
NEVER = 1 << 29  # 239 years, and three of them still fit an int32

_FULL_SCALE = 1 << 30


class Lanes(NamedTuple):
    """Who each lane is."""

    turbine: Array  # [lane]
    origin_hour: Array  # [lane] the hour of the record at which the lifetime starts
    stream: Stream  # the turbine's own
    farm_stream: Stream  # shared by the turbines of a lifetime
    first_plan: Array  # [lane] the first column of the plan table that the lifetime may use
    used: Array  # [lane] false where a batch is padded


def day_of(time: Array) -> Array:
    return lax.div(time, jnp.int32(DAY))


def day_of_year(day: Array) -> Array:
    return lax.rem(day, jnp.int32(365))


def into_period(time: Array, period: Array) -> Array:
    """`time % period`, for periods of an hour or more. A CPU cannot vectorise integer division."""
    time = with_rank_of(time, period)
    rest = time - ints(floats(time) * (1 / floats(period))) * period  # off by a period at most
    return rest + jnp.where(rest < 0, period, jnp.where(rest < period, 0, -period))


def time_after(now: Array, ticks: Array) -> Array:
    """`now` plus a float count of ticks, which may be huge or a rounding error below zero."""
    return jnp.minimum(now + ints(jnp.clip(ticks + 0.5, 0, NEVER)), NEVER)


@record
class RunningSum:
    """The sum of an hourly series up to any time. Each value holds for the hour that follows."""

    total: Array  # [hour + 1] in steps of `unit`
    unit: Array  # []

    def at(self, lanes: Lanes, time: Array) -> Array:
        hour = lanes.origin_hour + (time >> HOUR_BITS)
        before, after = take_pair(self.total, hour)
        return settle(before + ints(floats(after - before) * (floats(time & (HOUR - 1)) / HOUR)))


@record
class Clock:
    """A running sum that wears components out, with the table that inverts it."""

    usage: RunningSum
    time_at: Array  # [cell + 1] ticks into the record, modulo 2^32, on a uniform grid of the sum

    def time_of(self, lanes: Lanes, reading: Array, more: Array) -> Array:
        """When the sum, now at `reading`, has grown by `more` of its steps."""
        target = reading + ints(jnp.clip(more, 0, _FULL_SCALE - 128))
        width = _FULL_SCALE // (len(self.time_at) - 1)
        cell = jnp.minimum(target, _FULL_SCALE - 1) >> (width.bit_length() - 1)
        before, after = take_pair(self.time_at, cell)
        within = ints(floats(after - before) * (floats(target & (width - 1)) / width))
        time = before + within - (lanes.origin_hour << HOUR_BITS)
        # The record runs on past the end of any life, and may be too long for an int32 of ticks.
        too_far = (target >= _FULL_SCALE) | (time < -YEAR) | (time > NEVER)
        return jnp.where(too_far, NEVER, time)


def running_sum(hourly: NDArray[np.float64]) -> RunningSum:
    """Tabulate a series that is nowhere negative."""
    total = np.concatenate([[0], np.cumsum(hourly)])
    unit = total[-1] / _FULL_SCALE or 1.0
    return RunningSum(jnp.asarray(np.rint(total / unit), jnp.int32), jnp.float32(unit))


def clock(hourly: NDArray[np.float64]) -> Clock:
    """Tabulate a series that is nowhere negative, and not zero throughout."""
    usage = running_sum(hourly)
    total = np.asarray(usage.total, np.float64)
    # No cell holds more than a mean hour's usage, which bounds the error of interpolating in it.
    grid = np.linspace(0, _FULL_SCALE, (1 << len(hourly).bit_length()) + 1)
    ticks = np.rint(np.interp(grid, total, np.arange(len(total)) * float(HOUR)))
    return Clock(usage, jnp.asarray(ticks.astype(np.int64).astype(np.int32)))
