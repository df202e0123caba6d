"""Failures at a constant rate per operating year."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, record, row_numbers, settle, smallest
from windkeep_kernels.clocks import YEAR, Lanes, time_after
from windkeep_kernels.draws import Bits, Purpose, Quantiles, exponential
from windkeep_kernels.failures.process import Change, Watch


class PoissonState(NamedTuple):
    ticks_left: Array  # [mode, lane] of operation
    mean_ticks: Array  # [mode, lane or 1]


@record
class Poisson:
    rate_per_year: Array  # [mode]
    # Where rates are uncertain, each lifetime draws a factor on them. Modes that are shares of
    # one rate have the same `source`, and so the same draw.
    rate_factor: Quantiles | None  # [mode]
    source: Array  # [mode]

    @property
    def modes(self) -> int:
        return len(self.rate_per_year)

    def start(self, lanes: Lanes, bits: Bits) -> PoissonState:
        rate = self.rate_per_year[:, None]
        if self.rate_factor is not None:
            luck = lanes.farm_stream.draw(Purpose.UNCERTAIN_INPUT, self.source[:, None], 0)
            rate = rate * self.rate_factor.at(row_numbers(self.modes), luck.half(0))
        mean_ticks = YEAR / jnp.maximum(rate, 1e-20)
        return PoissonState(mean_ticks * exponential(bits.first), mean_ticks)

    def next_change(
        self, state: PoissonState, lanes: Lanes, now: Array, watch: Watch | None
    ) -> Change:
        ticks, mode = smallest(state.ticks_left)
        return Change(time_after(now, ticks), mode, jnp.ones_like(now, bool))

    def run(self, state: PoissonState, lanes: Lanes, now: Array, until: Array) -> PoissonState:
        return state._replace(ticks_left=state.ticks_left - settle(floats(until - now)))

    def renew(self, state: PoissonState, mode: Array, bits: Bits, where: Array) -> PoissonState:
        life = state.mean_ticks * settle(exponential(bits.first))
        return state._replace(ticks_left=jnp.where(where, life, state.ticks_left))

    def damage(self, state: PoissonState) -> Array:
        return jnp.zeros_like(state.ticks_left)
