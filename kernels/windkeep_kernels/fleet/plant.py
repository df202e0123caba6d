"""Balance of plant: cables and substations, whose faults cut turbines off (Braam et al., §6.8).

A turbine that is cut off counts as down for that cause only while it is not down for its own.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, record, take
from windkeep_kernels.clocks import YEAR, time_after
from windkeep_kernels.draws import Purpose, Quantiles, Stream, exponential
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.vocabulary import Kind

_FIRST_SOURCE = 1 << 16  # keeps the draws of uncertain rates apart from the components'


@record
class Plant:
    """An item is one cable or transformer with one class of fault."""

    fault: Array  # [item] its class
    rate_per_year: Quantiles  # [fault] drawn once for each lifetime
    job: Array  # [fault]
    stops: Array  # [item, place] turbines, and then −1 at least once

    def next_fault(
        self, item: Array, stream: Stream, farm_stream: Stream, faults: Array, now: Array
    ) -> Array:
        fault = take(self.fault, item)
        luck = farm_stream.draw(Purpose.UNCERTAIN_INPUT, _FIRST_SOURCE + fault, 0)
        rate = jnp.maximum(self.rate_per_year.at(fault, luck.half(0)), 1e-20)
        life = exponential(stream.draw(Purpose.RENEWAL, 0, faults).first)
        return time_after(now, life * YEAR / rate)


class Outage(NamedTuple):
    """Of an item, while the lane goes round the turbines that it stops. Arrays are [lane]."""

    place: Array  # in `Plant.stops`, flattened; the last of a row once there are no more
    mode: Array
    start: Array
    end: Array


class CutOff(NamedTuple):
    """The latest stretch for which a turbine is cut off. Arrays are [lane]."""

    mode: Array
    start: Array  # moves on as the time is entered
    end: Array

    def extended(self, outage: Outage) -> "CutOff":
        start = jnp.where(outage.start > self.end, outage.start, self.start)
        mode = jnp.where(outage.end > self.end, outage.mode, self.mode)
        return CutOff(mode, start, jnp.maximum(self.end, outage.end))

    def entered(
        self, turbine: Array, runs_from: Array, runs_until: Array, where: Array
    ) -> tuple["CutOff", Entry]:
        """Enter what falls in a time in which the turbine would otherwise run."""
        start, end = jnp.maximum(self.start, runs_from), jnp.minimum(self.end, runs_until)
        where &= start < end
        start, end = jnp.where(where, start, 0), jnp.where(where, end, 0)
        entry = Entry(
            kind=jnp.where(where, Kind.CUT_OFF, Kind.NOTHING),
            mode=self.mode,
            vessel=jnp.full_like(start, NONE),
            start=start,
            end=end,
            vessel_days=floats(jnp.zeros_like(start)),
            downtime={"balance_of_plant": end - start},
            cost={},
            counts={},
            turbine=turbine,
        )
        return self._replace(start=jnp.maximum(self.start, end)), entry
