"""Hazards with a factor for each year of the farm's life, whatever the component's age.

A stopped turbine does not age while the years go by, so the time of a failure cannot be fixed when
it is drawn. What is kept is the hazard still to build up, and each look ahead spends it year by
year.
"""

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import ints, pick, record, settle, smallest
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.draws import Bits, exponential, uniform
from windkeep_kernels.failures.hazard import ENDLESS, Causes, CausesState
from windkeep_kernels.failures.process import next_time, usage


@record
class YearlyCauses(Causes):
    """A period is a run of years with one factor, and the last has no end.

    In its state, `left` is a hazard, and `mode` holds the bits that will choose the class.
    """

    starts: Array  # [period] ticks, from 0
    factor: Array  # [period, cause, 1]
    class_edges_by_period: Array  # [period, class − 1, cause, 1]

    @property
    def needs_age(self) -> bool:
        return True

    def drawn(self, bits: Bits, used: Array | None, load: Array | float) -> CausesState:
        luck = self.luck(bits)
        hazard = settle(exponential(luck.first)) / (self.weight * load)
        left = jnp.where(self.weight > 0, jnp.minimum(hazard, ENDLESS), ENDLESS)
        return CausesState(settle(left), used, lax.bitcast_convert_type(luck.second, jnp.int32))

    def next_failure(self, state: CausesState, lanes: Lanes, now: Array) -> tuple[Array, Array]:
        used, last = state.used, len(self.starts) - 1
        assert used is not None
        share = settle(uniform(lax.bitcast_convert_type(state.mode, jnp.uint32)))

        def spend(period: Array, carry: tuple[Array, ...]) -> tuple[Array, ...]:
            left, before, further, mode = carry
            factor, end = self.factor[period], self.starts[jnp.minimum(period + 1, last)]
            after = self._usage_by(lanes, now, end)
            beyond = self.law.further(used + before, jnp.maximum(left, 0) / factor)
            strikes = (beyond < after - before) | (period == last)
            strikes &= (factor > 0) & (further == ENDLESS) & (left < ENDLESS)
            own = self.first_modes + ints(share[None] > self.class_edges_by_period[period]).sum(0)
            return (
                left - factor * self.law.between(used + before, used + after),
                after,
                jnp.where(strikes, jnp.minimum(before + beyond, ENDLESS), further),
                jnp.where(strikes, own, mode),
            )

        none = jnp.zeros_like(used[:1]), jnp.full_like(used, ENDLESS), jnp.zeros_like(state.mode)
        *_, further, mode = lax.fori_loop(0, last + 1, spend, (state.left, *none))
        soonest, cause = smallest(further)
        return settle(next_time(self.clock, lanes, now, soonest)), pick(mode, cause)

    def run(self, state: CausesState, lanes: Lanes, now: Array, until: Array) -> CausesState:
        used, last = state.used, len(self.starts) - 1
        assert used is not None

        def spend(period: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
            left, before = carry
            end = jnp.where(period == last, until, self.starts[jnp.minimum(period + 1, last)])
            after = self._usage_by(lanes, now, jnp.minimum(end, until))
            spent = self.factor[period] * self.law.between(used + before, used + after)
            return jnp.where((after > before) & (left < ENDLESS), left - spent, left), after

        left, passed = lax.fori_loop(0, last + 1, spend, (state.left, jnp.zeros_like(used[:1])))
        return CausesState(left, used + passed, state.mode)

    def _usage_by(self, lanes: Lanes, now: Array, time: Array) -> Array:
        """From now on [1, lane]."""
        return usage(self.clock, lanes, now, jnp.maximum(time, now))[None]
