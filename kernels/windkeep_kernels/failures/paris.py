"""Fatigue by the Paris law (Ambühl and Sørensen, 2017, §4.1), integrated exactly.

With the load L = Σ 3600·Hs^m/Tz and k = C·(β·xs·√π)^m, damage grows as dD/dL = k·D^(m/2). So a
component at damage D fails after the load gap(D)/k, where gap(D) = (1 − D^a)/a and a = 1 − m/2.
For m = 2 that is −ln D.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, pick, record, row_numbers, settle, smallest, static
from windkeep_kernels.clocks import Clock, Lanes
from windkeep_kernels.draws import Bits, Quantiles
from windkeep_kernels.failures.process import Change, Watch

_NEARLY_TWO = 1e-6  # |a| below which the logarithmic form takes over


class ParisState(NamedTuple):
    load_left: Array  # [mode, lane] in the clock's steps
    load_per_gap: Array | None  # [mode, lane] 1/k; kept only if somebody looks at the damage


@record
class Paris:
    """Modes that share an exponent, and therefore a clock."""

    load: Clock
    exponent: Array  # []
    # 1/k is the product of a draw for the material (C) and one for the stress (xs).
    material: Quantiles  # [mode]
    stress: Quantiles  # [mode]
    initial_gap: Quantiles  # [mode]
    observed: bool = static()

    @property
    def modes(self) -> int:
        return len(self.material.values)

    def start(self, lanes: Lanes, bits: Bits) -> ParisState:
        load_left, load_per_gap = self._new(row_numbers(self.modes), bits)
        return ParisState(load_left, load_per_gap if self.observed else None)

    def next_change(
        self, state: ParisState, lanes: Lanes, now: Array, watch: Watch | None
    ) -> Change:
        load_left = state.load_left
        if watch is not None:
            assert state.load_per_gap is not None
            early = load_left - settle(self._gap(watch.level)) * state.load_per_gap
            load_left = settle(jnp.where(watch.active, early, load_left))
        load, mode = smallest(load_left)
        time = self.load.time_of(lanes, self.load.usage.at(lanes, now), load)
        is_failure = jnp.ones_like(now, bool) if watch is None else ~pick(watch.active, mode)
        return Change(jnp.maximum(time, now), mode, is_failure)

    def run(self, state: ParisState, lanes: Lanes, now: Array, until: Array) -> ParisState:
        load = self.load.usage.at(lanes, until) - self.load.usage.at(lanes, now)
        return state._replace(load_left=state.load_left - settle(floats(load)))

    def renew(self, state: ParisState, mode: Array, bits: Bits, where: Array) -> ParisState:
        load_left, load_per_gap = self._new(mode, bits)
        load_left = jnp.where(where, load_left, state.load_left)
        if state.load_per_gap is None:
            return ParisState(load_left, None)
        return ParisState(load_left, jnp.where(where, load_per_gap, state.load_per_gap))

    def damage(self, state: ParisState) -> Array:
        assert state.load_per_gap is not None
        gap = jnp.maximum(state.load_left, 0) / state.load_per_gap
        a = 1 - self.exponent / 2
        general = jnp.log1p(jnp.maximum(-a * gap, -1)) / a
        return jnp.exp(jnp.where(jnp.abs(a) < _NEARLY_TWO, -gap, general))

    def _gap(self, damage: Array) -> Array:
        a, log_damage = 1 - self.exponent / 2, jnp.log(damage)
        return -jnp.where(jnp.abs(a) < _NEARLY_TWO, log_damage, jnp.expm1(a * log_damage) / a)

    def _new(self, mode: Array, bits: Bits) -> tuple[Array, Array]:
        load_per_gap = self.material.at(mode, bits.half(0)) * self.stress.at(mode, bits.half(1))
        return self.initial_gap.at(mode, bits.half(2)) * load_per_gap, load_per_gap
