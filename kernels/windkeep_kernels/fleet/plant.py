"""Balance of plant: cables and substations, whose faults cut turbines off (Braam et al., §6.8).

A turbine that is cut off counts as down for that cause only while it is not down for its own.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import apart_on_cpu, floats, record, row_numbers, take
from windkeep_kernels.clocks import NEVER, YEAR, time_after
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
    stops: Array  # [item, asset] whether it cuts that turbine off

    def next_fault(
        self, item: Array, stream: Stream, farm_stream: Stream, faults: Array, now: Array
    ) -> Array:
        fault = take(self.fault, item)
        luck = farm_stream.draw(Purpose.UNCERTAIN_INPUT, _FIRST_SOURCE + fault, 0)
        rate = jnp.maximum(self.rate_per_year.at(fault, luck.half(0)), 1e-20)
        life = exponential(stream.draw(Purpose.RENEWAL, 0, faults).first)
        return time_after(now, life * YEAR / rate)


class Cuts(NamedTuple):
    """Each turbine's latest stretch without its plant. Arrays are [asset, lane]."""

    faults: Array  # that cut it off now
    mode: Array  # of the one that began the stretch
    start: Array
    end: Array  # NEVER while it lasts

    def changed(
        self, plant: Plant, item: Array, mode: Array, now: Array, change: Array
    ) -> tuple["Cuts", Array, Array]:
        """An item fails where `change` [lane] is 1, and is mended where it is −1.

        Also returns the turbines [asset, lane] whose stretch begins, and those whose stretch ends.
        """
        assets = plant.stops.shape[1]
        behind = take(plant.stops, item[None] * assets + row_numbers(assets))
        faults = apart_on_cpu(self.faults + jnp.where(behind, change[None], 0))
        begins, ends = (self.faults == 0) & (faults > 0), (self.faults > 0) & (faults == 0)
        cuts = Cuts(
            faults,
            jnp.where(begins, mode[None], self.mode),
            jnp.where(begins, now[None], self.start),
            jnp.where(begins, NEVER, jnp.where(ends, now[None], self.end)),
        )
        return cuts, begins, ends


def cut_off(turbine: Array, mode: Array, start: Array, end: Array, where: Array) -> Entry:
    """A stretch in which a turbine would otherwise have run."""
    where &= start < end
    start, end = jnp.where(where, start, 0), jnp.where(where, end, 0)
    return Entry(
        kind=jnp.where(where, Kind.CUT_OFF, Kind.NOTHING),
        mode=mode,
        vessel=jnp.full_like(start, NONE),
        start=start,
        end=end,
        vessel_days=floats(jnp.zeros_like(start)),
        downtime={"balance_of_plant": end - start},
        cost={},
        counts={},
        turbine=turbine,
    )
