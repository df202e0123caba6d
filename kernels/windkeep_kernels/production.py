"""What each turbine produces and earns between two times, if it is sound and never stops.

`turbine`, `start` and `end` broadcast against each other, and may have axes before the lanes'.
A number that is no turbine's reads the nearest one's series.
"""

from collections.abc import Iterable

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from windkeep_kernels.arrays import (
    floats,
    ints,
    record,
    settle,
    static,
    take,
    take_pair,
    with_rank_of,
)
from windkeep_kernels.clocks import HOUR, HOUR_BITS, NEVER, Lanes, RunningSum

_FULL_SCALE = (1 << 30) - 1  # so that two differences add up within an int32
_LIFE_BITS = 20  # of the hours in any life


@record
class TurbineSums:
    """Running sums of hourly series that differ between turbines, or that may fall.

    Each holds the record only once, and a life that outlasts it goes round in laps.
    """

    total: Array  # [series · (hour + 1)] in steps of `unit`
    unit: Array  # []
    series: Array  # [turbine]
    hours: int = static()  # of the record

    def steps(self, lanes: Lanes, turbine: Array, start: Array, end: Array) -> Array:
        first = take(self.series, jnp.clip(turbine, 0, len(self.series) - 1)) * (self.hours + 1)
        (laps_before, before), (laps, after) = (self._at(lanes, first, t) for t in (start, end))
        laps, lap = laps - laps_before, take(self.total, first + self.hours)
        # One lap is added as an integer, so that a short stretch across the join keeps its digits.
        one = jnp.clip(laps, -1, 1)
        return settle(floats(after - before + one * lap) + floats(laps - one) * floats(lap))

    def time_after(self, lanes: Lanes, turbine: Array, now: Array, steps: Array) -> Array:
        """When a sum that never falls has grown by `steps`, found by halving the hours."""

        def grown_by(hour: Array) -> Array:
            return self.steps(lanes, turbine, now, hour << HOUR_BITS)

        def halve(number: Array, hour: Array) -> Array:
            trial = hour + ((1 << (_LIFE_BITS - 1)) >> number)
            return jnp.where(grown_by(trial) < steps, trial, hour)

        hour = lax.fori_loop(0, _LIFE_BITS, halve, now >> HOUR_BITS)
        before, after = grown_by(hour), grown_by(hour + 1)
        within = jnp.clip((steps - before) / jnp.maximum(after - before, 1), 0, 1)
        time = jnp.clip((hour << HOUR_BITS) + ints(within * HOUR + 0.5), now, NEVER)
        return jnp.where(after < steps, NEVER, time)

    def _at(self, lanes: Lanes, first: Array, time: Array) -> tuple[Array, Array]:
        hour = with_rank_of(lanes.origin_hour, time) + (time >> HOUR_BITS)
        laps = settle(ints(floats(hour) * (1 / self.hours)))  # off by one at most
        rest = hour - laps * self.hours
        laps += ints(rest >= self.hours) - ints(rest < 0)
        before, after = take_pair(self.total, first + hour - laps * self.hours)
        return laps, before + ints(floats(after - before) * (floats(time & (HOUR - 1)) / HOUR))


@record
class Production:
    energy_kwh: RunningSum | TurbineSums  # the first where all turbines are alike
    price_per_kwh: Array  # [] the mean, weighted by output
    worth: TurbineSums | None  # where prices change by the hour

    def kwh(self, lanes: Lanes, turbine: Array, start: Array, end: Array) -> Array:
        return floats(self.steps(lanes, turbine, start, end)) * self.energy_kwh.unit

    def income(self, lanes: Lanes, turbine: Array, start: Array, end: Array) -> Array:
        """Before price factors and discounting."""
        if self.worth is None:
            return self.kwh(lanes, turbine, start, end) * self.price_per_kwh
        return self.worth.steps(lanes, *_of_one_rank(turbine, start, end)) * self.worth.unit

    def steps(self, lanes: Lanes, turbine: Array, start: Array, end: Array) -> Array:
        """The energy in steps of `energy_kwh.unit`. They are integers if `is_whole`."""
        turbine, start, end = _of_one_rank(turbine, start, end)
        if isinstance(self.energy_kwh, TurbineSums):
            return self.energy_kwh.steps(lanes, turbine, start, end)
        lanes = lanes._replace(origin_hour=with_rank_of(lanes.origin_hour, start))
        steps = self.energy_kwh.at(lanes, end) - self.energy_kwh.at(lanes, start)
        return jnp.broadcast_to(steps, jnp.broadcast_shapes(steps.shape, turbine.shape))

    @property
    def is_whole(self) -> bool:
        """Whether one turbine's steps over a life fit an int32."""
        return isinstance(self.energy_kwh, RunningSum)

    def kwh_within(
        self, lanes: Lanes, turbine: Array, start: Array, end: Array, edges: Array
    ) -> Array:
        """The part [period, lane] between each two `edges` [edge, 1], which are whole hours."""
        if isinstance(self.energy_kwh, TurbineSums):
            return self.kwh(lanes, turbine, *_parts(start, end, edges))
        before, after = self.energy_kwh.at(lanes, start), self.energy_kwh.at(lanes, end)
        at_edge = take(self.energy_kwh.total, lanes.origin_hour[None] + edges // HOUR)
        steps = jnp.minimum(after[None], at_edge[1:]) - jnp.maximum(before[None], at_edge[:-1])
        return floats(jnp.maximum(steps, 0)) * self.energy_kwh.unit

    def income_within(
        self, lanes: Lanes, turbine: Array, start: Array, end: Array, edges: Array
    ) -> Array:
        """Likewise."""
        return self.income(lanes, turbine, *_parts(start, end, edges))


def _parts(start: Array, end: Array, edges: Array) -> tuple[Array, Array]:
    cuts = jnp.clip(edges, start[None], end[None])
    return cuts[:-1], cuts[1:]


def _of_one_rank(*values: Array) -> list[Array]:
    """With at least the lanes' axis."""
    rank = max(1, *map(jnp.ndim, values))
    return [jnp.expand_dims(x, range(rank - jnp.ndim(x))) for x in values]


def turbine_sums(
    hourly: Iterable[NDArray[np.float64]], series: NDArray[np.int64], hours: int, most: float
) -> TurbineSums:
    """Tabulate one series after another. In none do the absolute values sum to more than `most`."""
    total, unit = np.zeros((series.max() + 1, hours + 1), np.int32), most / _FULL_SCALE or 1.0
    for row, values in zip(total, hourly, strict=True):
        row[1:] = np.rint(np.cumsum(values) / unit)
    on_device = jax.device_put(total.ravel())
    return TurbineSums(on_device, jnp.float32(unit), jnp.asarray(series, jnp.int32), hours)
