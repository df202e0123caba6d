"""Hazards with a factor for each year of the farm's life, whatever the component's age.

What is stopped does not age while the years go by, so the time of a failure cannot be fixed when it
is drawn. What is kept is the hazard still to build up, and each look ahead spends it year by year.
"""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import ints, pick, record, settle, smallest, take
from windkeep_kernels.clocks import YEAR, Lanes
from windkeep_kernels.draws import Bits, exponential, uniform
from windkeep_kernels.failures.hazard import (
    ENDLESS,
    Causes,
    CausesState,
    PiecewiseHazard,
    WeibullHazard,
)
from windkeep_kernels.failures.process import next_time, usage


class YearlyHazard(NamedTuple):
    """Some clocks [clock, lane] as they stand at `now`."""

    law: WeibullHazard | PiecewiseHazard
    years: int  # that have a factor; the last one holds
    factor_in: Callable[[Array], Array]  # [clock, lane or 1]
    usage_by: Callable[[Array], Array]  # [lane] from `now` until a later time
    now: Array  # [lane]
    used: Array  # since it was new
    left: Array  # the hazard until it strikes, or ENDLESS

    def strikes(self) -> tuple[Array, Array]:
        """The further usage after which each does, or ENDLESS; and the year of that factor."""

        def spend(year: Array, carry: tuple[Array, ...]) -> tuple[Array, ...]:
            left, before, further, found = carry
            factor, after = self.factor_in(year), self._usage_by((year + 1) * YEAR)
            beyond = self.law.further(self.used + before, jnp.maximum(left, 0) / factor)
            strikes = (beyond < after - before) | (year == self.years - 1)
            strikes &= (factor > 0) & (further == ENDLESS) & (self.left < ENDLESS)
            return (
                left - factor * self.law.between(self.used + before, self.used + after),
                after,
                jnp.where(strikes, jnp.minimum(before + beyond, ENDLESS), further),
                jnp.where(strikes, year, found),
            )

        zero = jnp.zeros_like(self.used)
        start = self.left, zero[:1], zero + ENDLESS, ints(zero)
        *_, further, year = lax.fori_loop(0, self.years, spend, start)
        return further, year

    def run(self, until: Array) -> tuple[Array, Array]:
        """`used` and `left` then."""

        def spend(year: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
            left, before = carry
            end = jnp.where(year == self.years - 1, until, jnp.minimum((year + 1) * YEAR, until))
            after = self._usage_by(end)
            spent = self.factor_in(year) * self.law.between(self.used + before, self.used + after)
            return jnp.where((after > before) & (left < ENDLESS), left - spent, left), after

        start = self.left, jnp.zeros_like(self.used[:1])
        left, passed = lax.fori_loop(0, self.years, spend, start)
        return self.used + passed, left

    def _usage_by(self, time: Array) -> Array:
        return self.usage_by(jnp.maximum(time, self.now))[None]


@record
class YearlyCauses(Causes):
    """In its state, `left` is a hazard, and `mode` holds the bits that will choose the class."""

    factor: Array  # [year, cause, 1]
    class_edges_by_year: Array  # [class − 1, cause, year]

    @property
    def needs_age(self) -> bool:
        return True

    def drawn(self, bits: Bits, used: Array | None, load: Array | float) -> CausesState:
        luck = self.luck(bits)
        hazard = settle(exponential(luck.first)) / (self.weight * load)
        left = jnp.where(self.weight > 0, jnp.minimum(hazard, ENDLESS), ENDLESS)
        return CausesState(settle(left), used, lax.bitcast_convert_type(luck.second, jnp.int32))

    def next_failure(self, state: CausesState, lanes: Lanes, now: Array) -> tuple[Array, Array]:
        further, year = self._hazard(state, lanes, now).strikes()
        soonest, cause = smallest(further)
        share = uniform(lax.bitcast_convert_type(pick(state.mode, cause), jnp.uint32))
        mode, cell = pick(self.first_modes, cause), cause * len(self.factor) + pick(year, cause)
        for edges in self.class_edges_by_year:
            mode += ints(share > take(edges, cell))
        return settle(next_time(self.clock, lanes, now, soonest)), mode

    def run(self, state: CausesState, lanes: Lanes, now: Array, until: Array) -> CausesState:
        used, left = self._hazard(state, lanes, now).run(until)
        return CausesState(left, used, state.mode)

    def _hazard(self, state: CausesState, lanes: Lanes, now: Array) -> YearlyHazard:
        assert state.used is not None
        return YearlyHazard(
            law=self.law,
            years=len(self.factor),
            factor_in=lambda year: self.factor[year],
            usage_by=lambda time: usage(self.clock, lanes, now, time),
            now=now,
            used=state.used,
            left=state.left,
        )
