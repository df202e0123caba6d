"""How forecasts err.

At a lead of t hours the forecast is the truth plus growth·t·z(t), where z is a sum of AR(1)
processes with unit variance in all (Ambühl and Sørensen, 2017, §3.1).

Over one day, z is the decayed state at the day's start plus a part that is independent of it. So a
small library of those parts, with a fresh pick and sign for each day of lead, strings together
paths of any length without drawing each hour's noise. The picks for neighbouring issue days are
neighbouring columns, which makes them a slice rather than a gather.

Such a process is the same in reverse, so a path can also be run `backward` from the end of a day.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import apart_on_cpu, floats, fold, ints, record, settle
from windkeep_kernels.draws import Bits, normal

# Issue days planned at once. They fit a core's cache, where rows of 1,024 would collide.
TILE_DAYS = 1040


class LeadDay(NamedTuple):
    """What one day of lead has in common for all the issues of a tile."""

    column: Array  # [] of the library
    sign: Array  # []
    factors: Array  # [1 + term, hour of day] on the library's noise, and on each term's state


@record
class ErrorModel:
    """The forecast error of one variable, and the truth that it blurs."""

    truth: Array  # [hour of day, day + TILE_DAYS + horizon], with any bias, round the record
    growth: Array  # [] standard deviation per hour of lead
    weight: Array  # [term] shares of the variance
    memory_hours: Array  # [term]

    def decay(self) -> Array:
        """What is left of each term's state at each hour of the next day [term, hour of day]."""
        return jnp.exp(-jnp.arange(1.0, 25.0)[None] / self.memory_hours[:, None])

    def library(self, bits: Bits, backward: bool = False) -> Array:
        """Days of noise from a state of zero: their hours, then each term's last value.

        `bits` is [term, 12, TILE_DAYS], and the result [24 + term, 2·TILE_DAYS] holds each twice.
        """
        keep = self.decay()[:, :1]
        kicks = settle(normal(jnp.concatenate(bits, axis=1)))
        size = jnp.sqrt(self.weight[:, None] * (1 - keep**2))

        def step(state: Array, kick: Array) -> tuple[Array, Array]:
            state = keep * state + size * kick
            return state, fold(jnp.add, state)

        last, hours = lax.scan(step, jnp.zeros_like(kicks[:, 0]), kicks.swapaxes(0, 1))
        if backward:  # the last hour is the state itself
            hours = jnp.concatenate([hours[-2::-1], jnp.zeros_like(hours[:1])])
        return jnp.tile(jnp.concatenate([hours, last]), 2)

    def stationary(self, word: Array) -> Array:
        return jnp.sqrt(self.weight)[:, None] * normal(word)

    def leads(self, words: Array, days: Array, backward: bool = False) -> LeadDay:
        """Those `days` of lead, from a random word for each."""
        sign = jnp.where(words >> 31 == 0, 1.0, -1.0)[:, None, None]
        hours = 24 * days[:, None] + jnp.arange(24, dtype=jnp.int32)[None]
        spread = self.growth * floats(hours)[:, None]
        left = self.decay()
        if backward:
            left = jnp.concatenate([left[:, -2::-1], jnp.ones_like(left[:, :1])], axis=1)
        factors = jnp.concatenate([sign * spread, left[None] * spread], axis=1)
        return LeadDay(ints(words % TILE_DAYS), sign[:, 0, 0], factors)


class ForecastDay(NamedTuple):
    """One variable's forecasts for one day of lead."""

    truth: Array
    record_day: Array  # [] of the first issue's forecast
    library: Array
    lead: LeadDay
    state: Array  # [term, issue] at the day's start, or its end if run backward

    def hours(self, first: Array | int, count: int) -> Array:
        """The forecasts [hour, issue]."""
        factors = lax.dynamic_slice_in_dim(self.lead.factors, first, count, 1)[..., None]
        noise = factors[0] * _part(self.library, first, count, self.lead.column)
        carried = fold(jnp.add, factors[1:] * self.state[:, None])
        return _part(self.truth, first, count, self.record_day) + noise + carried

    def peak(self, first: Array, off_shift: Array) -> Array:
        """The shift's highest forecast [issue]."""
        on_shift = apart_on_cpu(self.hours(first, len(off_shift)) + off_shift)
        return settle(fold(jnp.maximum, on_shift))

    def next_state(self, kept: Array) -> Array:
        fresh = _part(self.library, 24, len(self.state), self.lead.column)
        return kept * self.state + self.lead.sign * fresh


def _part(table: Array, first_row: Array | int, rows: int, column: Array) -> Array:
    start, shape = (first_row, column), (rows, TILE_DAYS)
    return lax.dynamic_slice(table, start, shape, allow_negative_indices=False)
