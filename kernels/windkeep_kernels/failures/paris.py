"""Fatigue by the Paris law (Ambühl and Sørensen, 2017, §4.1), integrated exactly.

With the load L = Σ 3600·Hs^m/Tz and k = C·(β·xs·√π)^m, damage grows as dD/dL = k·D^(m/2). So a
component at damage D fails after the load gap(D)/k, where gap(D) = (1 − D^a)/a and a = 1 − m/2.
For m = 2 that is −ln D.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import (
    ints,
    overwritten,
    pick,
    record,
    row_numbers,
    settle,
    smallest,
    static,
    with_rank_of,
)
from windkeep_kernels.clocks import Clock, Lanes
from windkeep_kernels.draws import Bits, Purpose, Quantiles, uniform
from windkeep_kernels.failures.process import (
    AlarmLevels,
    Change,
    Inspection,
    Renewal,
    next_time,
    per_turbine,
    usage,
)

_NEARLY_TWO = 1e-6  # |a| below which the logarithmic form takes over
_SURVIVOR_DRAWS = 64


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
    endurance: Array | None  # [turbine] a factor on 1/k, where turbines' loads differ
    # Where the farm is not new: the load that each component has survived, and its gap if known.
    load_so_far: Array | None  # [mode, turbine]
    gap_now: Array | None  # [mode, turbine] negative if not
    observed: bool = static()

    @property
    def modes(self) -> int:
        return len(self.material.values)

    def start(self, lanes: Lanes, bits: Bits) -> ParisState:
        load_left, load_per_gap = self._new(lanes, row_numbers(self.modes), bits)
        if self.load_so_far is not None:
            survived = per_turbine(self.load_so_far, lanes)
            load_left, load_per_gap = self._survivor(lanes, bits, survived, load_left, load_per_gap)
        if self.gap_now is not None:
            gap = per_turbine(self.gap_now, lanes)
            load_left = jnp.where(gap < 0, load_left, gap * load_per_gap)
        return ParisState(load_left, load_per_gap if self.observed else None)

    def next_change(
        self, state: ParisState, lanes: Lanes, now: Array, watch: AlarmLevels | None
    ) -> Change:
        load_left = state.load_left
        if watch is not None:
            assert state.load_per_gap is not None
            early = load_left - settle(self._gap(watch.level)) * state.load_per_gap
            load_left = settle(jnp.where(watch.active, early, load_left))
        load, mode = smallest(load_left)
        is_failure = jnp.ones_like(now, bool) if watch is None else ~pick(watch.active, mode)
        return Change(next_time(self.load, lanes, now, load), mode, is_failure)

    def run(self, state: ParisState, lanes: Lanes, now: Array, until: Array) -> ParisState:
        passed = usage(self.load, lanes, now, until)
        return state._replace(load_left=state.load_left - passed[None])

    def renew(self, state: ParisState, lanes: Lanes, renewal: Renewal) -> ParisState:
        where = renewal.where
        load_left, load_per_gap = self._new(lanes, renewal.mode, renewal.bits)
        load_left = jnp.where(where, load_left, state.load_left)
        if state.load_per_gap is None:
            return ParisState(load_left, None)
        return ParisState(load_left, overwritten(where, load_per_gap, state.load_per_gap))

    def inspect(
        self, state: ParisState, lanes: Lanes, look: Inspection, luck: Bits, spare: Bits
    ) -> tuple[ParisState, Array, Array]:
        modes, damage = row_numbers(self.modes), settle(self.damage(state))
        scale = look.detection_scale.at(modes, luck.half(2))
        detected = uniform(luck.first) < look.detection_ceiling * (1 - jnp.exp(-damage / scale))
        found = settle(look.where & detected & (damage >= look.repair_threshold))
        state = self.renew(state, lanes, Renewal(look.now, modes, spare, found))
        return state, ints(found), jnp.where(look.where & detected, damage, 0)

    def damage(self, state: ParisState) -> Array:
        """From 0, to 1 at failure [mode, lane]."""
        assert state.load_per_gap is not None
        gap = jnp.maximum(state.load_left, 0) / state.load_per_gap
        a = 1 - self.exponent / 2
        general = jnp.log1p(jnp.maximum(-a * gap, -1)) / a
        return jnp.exp(jnp.where(jnp.abs(a) < _NEARLY_TWO, -gap, general))

    def _gap(self, damage: Array) -> Array:
        a, log_damage = 1 - self.exponent / 2, jnp.log(damage)
        return -jnp.where(jnp.abs(a) < _NEARLY_TWO, log_damage, jnp.expm1(a * log_damage) / a)

    def _new(self, lanes: Lanes, mode: Array, bits: Bits) -> tuple[Array, Array]:
        load_per_gap = self.material.at(mode, bits.half(0)) * self.stress.at(mode, bits.half(1))
        if self.endurance is not None:
            load_per_gap *= with_rank_of(per_turbine(self.endurance, lanes), load_per_gap)
        return self.initial_gap.at(mode, bits.half(2)) * load_per_gap, load_per_gap

    def _survivor(
        self, lanes: Lanes, bits: Bits, survived: Array, life: Array, load_per_gap: Array
    ) -> tuple[Array, Array]:
        """Draw again until a component outlasts its past. Failing that, it fails at once."""

        def again(carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
            attempt, life, load_per_gap = carry
            other = bits.stream().draw(Purpose.INITIAL_STATE, 0, attempt)
            new = self._new(lanes, row_numbers(self.modes), other)
            kept = life >= survived
            return attempt + 1, jnp.where(kept, life, new[0]), jnp.where(kept, load_per_gap, new[1])

        _, life, load_per_gap = lax.while_loop(
            lambda carry: (carry[0] < _SURVIVOR_DRAWS) & jnp.any(carry[1] < survived),
            again,
            (jnp.int32(0), life, load_per_gap),
        )
        return jnp.maximum(life - survived, 0), load_per_gap
