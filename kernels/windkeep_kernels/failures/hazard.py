"""Components that fail by a sum of hazards, driven by age or by the weather (Haring, 2018, §3.1).

The causes compete: each has its own next failure, found by inverting its cumulative hazard from
the usage so far. After any repair they are all drawn again, which the past cannot bias.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import fold, ints, pick, record, settle, smallest, static
from windkeep_kernels.clocks import Clock, Lanes
from windkeep_kernels.draws import Bits, Purpose, exponential, uniform
from windkeep_kernels.failures.process import (
    AlarmLevels,
    Change,
    Renewal,
    next_time,
    per_turbine,
    usage,
)
from windkeep_kernels.production import TurbineSums

ENDLESS = 1e30


@record
class WeibullHazard:
    """The cumulative hazard (usage/scale)^shape."""

    shape: Array  # [cause, 1]
    scale: Array  # [cause, 1]

    def further(self, used: Array | None, hazard: Array) -> Array:
        """The usage beyond `used` over which `hazard` builds up."""
        if used is None:
            return self.scale * hazard ** (1 / self.shape)
        past = (used / self.scale) ** self.shape
        young = self.scale * (past + hazard) ** (1 / self.shape) - used
        # The same, without the difference of two large numbers.
        old = used * jnp.expm1(jnp.log1p(hazard / past) / self.shape)
        return jnp.where(past > 1, old, young)

    def between(self, used: Array, later: Array) -> Array:
        """The hazard that builds up."""
        before, after = (
            jnp.minimum((x / self.scale) ** self.shape, ENDLESS) for x in (used, later)
        )
        return after - before


@record
class PiecewiseHazard:
    """A hazard that is constant between `edges` of usage."""

    edges: Array  # [step + 1, cause, 1]
    rate: Array  # [step, cause, 1] above zero

    def further(self, used: Array | None, hazard: Array) -> Array:
        edges = self.edges if used is None else jnp.maximum(self.edges, used[None])
        total = jnp.zeros_like(hazard)
        for step in range(len(self.rate)):
            width = edges[step + 1] - edges[step]
            total += jnp.clip(hazard / self.rate[step], 0, width)
            hazard -= width * self.rate[step]
        return total

    def between(self, used: Array, later: Array) -> Array:
        edges = jnp.clip(self.edges, used[None], later[None])
        return fold(jnp.add, (edges[1:] - edges[:-1]) * self.rate)


class CausesState(NamedTuple):
    left: Array  # [cause, lane] usage until it strikes
    used: Array | None  # [cause, lane] since the component was new
    mode: Array  # [cause, lane] the class of that fault


@record
class Causes:
    """Causes that share a clock, in whose steps usage is counted; without one, in ticks."""

    clock: Clock | TurbineSums | None
    law: WeibullHazard | PiecewiseHazard
    weight: Array  # [cause, 1] a factor on the hazard
    class_edges: Array  # [class − 1, cause, 1] the running share of the component's modes
    used_so_far: Array | None  # [cause, turbine] at commissioning
    number: Array  # [cause, 1] within its component
    modes: tuple[range, ...] = static()  # [cause] those of its component

    @property
    def needs_age(self) -> bool:
        """Even where every repair renews."""
        return False

    @property
    def first_modes(self) -> Array:
        """[cause, 1]"""
        return jnp.array([own.start for own in self.modes], jnp.int32)[:, None]

    def luck(self, bits: Bits) -> Bits:
        """From `bits` [lane], or [mode, lane] of which each component's first row counts."""
        if bits.first.ndim == 2:
            bits = Bits(*(jnp.stack([word[own.start] for own in self.modes]) for word in bits))
        return bits.stream().draw(Purpose.CAUSE, self.number, 0)

    def drawn(self, bits: Bits, used: Array | None, load: Array | float) -> CausesState:
        luck = self.luck(bits)
        hazard = settle(exponential(luck.first)) / (self.weight * load)
        left = jnp.minimum(self.law.further(used, hazard), ENDLESS)
        left = settle(jnp.where(self.weight > 0, left, ENDLESS))
        mode = jnp.broadcast_to(self.first_modes, left.shape)
        for edge in self.class_edges:
            mode += ints(uniform(luck.second) > edge)
        return CausesState(left, used, mode)

    def next_failure(self, state: CausesState, lanes: Lanes, now: Array) -> tuple[Array, Array]:
        """Its time and its mode [lane]."""
        left, cause = smallest(state.left)
        return settle(next_time(self.clock, lanes, now, left)), pick(state.mode, cause)

    def run(self, state: CausesState, lanes: Lanes, now: Array, until: Array) -> CausesState:
        passed = usage(self.clock, lanes, now, until)[None]
        used = None if state.used is None else state.used + passed
        return CausesState(state.left - passed, used, state.mode)

    def touched(self, where: Array) -> Array:
        """The causes [cause, lane] of the components of the modes `where` [mode, lane]."""
        return jnp.stack([fold(jnp.logical_or, where[own.start : own.stop]) for own in self.modes])


HazardState = tuple[CausesState, ...]


@record
class CompetingRisks:
    """A component's fault classes are neighbouring modes."""

    causes: tuple[Causes, ...]
    renews: Array | None  # [mode, 1] if any repair is minimal, and leaves the age as it was
    load_factor: Array | None  # [turbine]
    modes: int = static()

    def start(self, lanes: Lanes, bits: Bits) -> HazardState:
        states = []
        for causes in self.causes:
            used = jnp.zeros((len(causes.modes), len(lanes.turbine)), jnp.float32)
            if causes.used_so_far is not None:
                used = per_turbine(causes.used_so_far, lanes)
            state = causes.drawn(bits, used, self._load(lanes))
            ages = self.renews is not None or causes.needs_age
            states.append(state._replace(used=used if ages else None))
        return tuple(states)

    def next_change(
        self, state: HazardState, lanes: Lanes, now: Array, watch: AlarmLevels | None
    ) -> Change:
        pairs = zip(self.causes, state, strict=True)
        times, modes = zip(*(x.next_failure(own, lanes, now) for x, own in pairs), strict=True)
        time, first = smallest(times)
        return Change(time, pick(modes, first), jnp.ones_like(now, bool))

    def run(self, state: HazardState, lanes: Lanes, now: Array, until: Array) -> HazardState:
        pairs = zip(self.causes, state, strict=True)
        return tuple(causes.run(own, lanes, now, until) for causes, own in pairs)

    def renew(self, state: HazardState, lanes: Lanes, renewal: Renewal) -> HazardState:
        as_new = renewal.where
        if renewal.after_failure and self.renews is not None:
            as_new &= self.renews
        states = []
        for causes, own in zip(self.causes, state, strict=True):
            used = None if own.used is None else jnp.where(causes.touched(as_new), 0, own.used)
            new = causes.drawn(renewal.bits, settle(used), self._load(lanes))
            where = settle(causes.touched(renewal.where))
            left, mode = jnp.where(where, new.left, own.left), jnp.where(where, new.mode, own.mode)
            states.append(CausesState(left, used, mode))
        return tuple(states)

    def _load(self, lanes: Lanes) -> Array | float:
        return 1.0 if self.load_factor is None else per_turbine(self.load_factor, lanes)[None]
