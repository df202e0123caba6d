"""Balance of plant: when cables and substations fail (Braam et al., 2011, §6.8)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, ints, pick, record, row_numbers, smallest, take
from windkeep_kernels.clocks import NEVER, YEAR, Lanes, time_after
from windkeep_kernels.draws import Purpose, Quantiles, exponential
from windkeep_kernels.entries import NONE
from windkeep_kernels.failures.hazard import ENDLESS, WeibullHazard
from windkeep_kernels.failures.process import Change
from windkeep_kernels.failures.yearly import YearlyHazard

_FIRST_SOURCE = 1 << 16  # keeps the draws of uncertain rates apart from the components'


class ItemClocks(NamedTuple):
    left: Array  # [clock, lane] ticks of operation until each of the item's faults
    renewals: Array  # [lane]
    # Where rates vary by year, `left` is instead the hazard still to build up. In ticks:
    age: Array | None = None  # [clock, lane]
    scale: Array | None = None  # [clock, lane]


@record
class Plant:
    """An item is one cable or substation, with a clock for each class of fault that it can have."""

    fault: Array  # [clock, asset] its class, or NONE
    extent: Array  # [clock, asset] km, for a rate that is by the km; or else 1
    rate_per_year: Quantiles  # [fault] drawn once for each lifetime; of a Weibull law, 1/scale
    shape: Array | None  # [fault] of Weibull laws
    rate_by_year: Array | None  # [year, fault] factors; the last one holds
    first_laid_out: Array  # [] the assets from here on are the layout's
    first_mode: Array  # [] classes of fault follow the turbines' modes,
    first_job: Array  # [] and their jobs follow the turbines' tasks

    def start(self, asset: Array, lanes: Lanes) -> ItemClocks:
        zero = jnp.zeros_like(asset)
        left = self._lives(asset, lanes, zero)
        if self.rate_by_year is None:
            return ItemClocks(left, zero)
        return ItemClocks(left, zero, jnp.zeros_like(left), YEAR / self._rates(asset, lanes))

    def modes(self, asset: Array) -> Array:
        """Those of its clocks [clock, lane], or NONE."""
        fault = self._own(self.fault, asset)
        return jnp.where(fault == NONE, NONE, fault + self.first_mode)

    def job(self, mode: Array) -> Array:
        return mode - self.first_mode + self.first_job

    def next_fault(self, clocks: ItemClocks, asset: Array, now: Array) -> Change:
        if clocks.age is None:
            left, clock = smallest(clocks.left)
            time = jnp.minimum(now + left, NEVER)
        else:
            left, clock = smallest(self._by_year(clocks, asset, now).strikes()[0])
            time = time_after(now, left)
        return Change(time, pick(self.modes(asset), clock), jnp.ones_like(now, bool))

    def run(self, clocks: ItemClocks, asset: Array, now: Array, until: Array) -> ItemClocks:
        if clocks.age is None:
            return clocks._replace(left=clocks.left - (until - now)[None])
        age, left = self._by_year(clocks, asset, now).run(until)
        return clocks._replace(left=left, age=age)

    def renewed(self, clocks: ItemClocks, asset: Array, lanes: Lanes, where: Array) -> ItemClocks:
        """Start the clocks `where` [clock, lane] again."""
        renewals = clocks.renewals + ints(where.any(axis=0))
        left = jnp.where(where, self._lives(asset, lanes, renewals), clocks.left)
        age = None if clocks.age is None else jnp.where(where, 0, clocks.age)
        return ItemClocks(left, renewals, age, clocks.scale)

    def _by_year(self, clocks: ItemClocks, asset: Array, now: Array) -> YearlyHazard:
        factors, fault = self.rate_by_year, jnp.maximum(self._own(self.fault, asset), 0)
        assert factors is not None and clocks.age is not None and clocks.scale is not None
        shape = jnp.float32(1) if self.shape is None else take(self.shape, fault)
        return YearlyHazard(
            law=WeibullHazard(shape, clocks.scale),
            years=len(factors),
            factor_in=lambda year: take(factors[year], fault),
            usage_by=lambda time: floats(time - now),
            now=now,
            used=clocks.age,
            left=clocks.left,
        )

    def _rates(self, asset: Array, lanes: Lanes) -> Array:
        fault = jnp.maximum(self._own(self.fault, asset), 0)
        luck = lanes.farm_stream.draw(Purpose.UNCERTAIN_INPUT, _FIRST_SOURCE + fault, 0)
        rate = self.rate_per_year.at(fault, luck.half(0)) * self._own(self.extent, asset)
        return jnp.maximum(rate, 1e-20)

    def _lives(self, asset: Array, lanes: Lanes, renewals: Array) -> Array:
        own = self._own(self.fault, asset)
        life = exponential(
            lanes.stream.draw(Purpose.RENEWAL, row_numbers(len(own)), renewals).first
        )
        if self.rate_by_year is not None:
            return jnp.where(own == NONE, ENDLESS, life)
        if self.shape is not None:
            life **= 1 / take(self.shape, jnp.maximum(own, 0))
        ticks = time_after(jnp.zeros_like(own), life * YEAR / self._rates(asset, lanes))
        return jnp.where(own == NONE, NEVER, ticks)

    def _own(self, table: Array, asset: Array) -> Array:
        return take(table, row_numbers(len(table)) * table.shape[1] + asset[None])
