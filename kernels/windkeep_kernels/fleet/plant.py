"""Balance of plant: when cables and substations fail (Braam et al., 2011, §6.8)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, pick, record, row_numbers, smallest, take
from windkeep_kernels.clocks import NEVER, YEAR, Lanes, time_after
from windkeep_kernels.draws import Purpose, Quantiles, exponential
from windkeep_kernels.entries import NONE
from windkeep_kernels.failures.process import Change

_FIRST_SOURCE = 1 << 16  # keeps the draws of uncertain rates apart from the components'


class ItemClocks(NamedTuple):
    left: Array  # [clock, lane] ticks of operation until each of the item's faults
    renewals: Array  # [lane]


@record
class Plant:
    """An item is one cable or substation, with a clock for each class of fault that it can have."""

    fault: Array  # [clock, asset] its class, or NONE
    extent: Array  # [clock, asset] km, for a rate that is by the km; or else 1
    rate_per_year: Quantiles  # [fault] drawn once for each lifetime; of a Weibull law, 1/scale
    shape: Array | None  # [fault] of Weibull laws
    first_laid_out: Array  # [] the assets from here on are the layout's
    first_mode: Array  # [] classes of fault follow the turbines' modes,
    first_job: Array  # [] and their jobs follow the turbines' tasks

    def start(self, asset: Array, lanes: Lanes) -> ItemClocks:
        zero = jnp.zeros_like(asset)
        return ItemClocks(self._lives(asset, lanes, zero), zero)

    def modes(self, asset: Array) -> Array:
        """Those of its clocks [clock, lane], or NONE."""
        fault = self._own(self.fault, asset)
        return jnp.where(fault == NONE, NONE, fault + self.first_mode)

    def job(self, mode: Array) -> Array:
        return mode - self.first_mode + self.first_job

    def next_fault(self, clocks: ItemClocks, asset: Array, now: Array) -> Change:
        left, clock = smallest(clocks.left)
        time = jnp.minimum(now + left, NEVER)
        return Change(time, pick(self.modes(asset), clock), jnp.ones_like(now, bool))

    def renewed(self, clocks: ItemClocks, asset: Array, lanes: Lanes, where: Array) -> ItemClocks:
        """Start the clocks `where` [clock, lane] again."""
        renewals = clocks.renewals + ints(where.any(axis=0))
        return ItemClocks(
            jnp.where(where, self._lives(asset, lanes, renewals), clocks.left), renewals
        )

    def _lives(self, asset: Array, lanes: Lanes, renewals: Array) -> Array:
        own = self._own(self.fault, asset)
        fault = jnp.maximum(own, 0)
        luck = lanes.farm_stream.draw(Purpose.UNCERTAIN_INPUT, _FIRST_SOURCE + fault, 0)
        rate = self.rate_per_year.at(fault, luck.half(0)) * self._own(self.extent, asset)
        life = exponential(
            lanes.stream.draw(Purpose.RENEWAL, row_numbers(len(own)), renewals).first
        )
        if self.shape is not None:
            life **= 1 / take(self.shape, fault)
        ticks = time_after(jnp.zeros_like(own), life * YEAR / jnp.maximum(rate, 1e-20))
        return jnp.where(own == NONE, NEVER, ticks)

    def _own(self, table: Array, asset: Array) -> Array:
        return take(table, row_numbers(len(table)) * table.shape[1] + asset[None])
