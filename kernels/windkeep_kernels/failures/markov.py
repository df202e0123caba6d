"""The modes of one component, each of which degrades through stages in continuous time.

Working stages are 0 … K − 1, and K is failure. A mode never improves by itself, so its whole path
to failure is drawn at once, and a change of stage costs the event loop nothing.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import (
    floats,
    fold,
    ints,
    pick,
    record,
    row_numbers,
    settle,
    smallest,
    static,
    take,
)
from windkeep_kernels.clocks import Lanes, time_after
from windkeep_kernels.draws import Bits, Purpose, Stream, exponential, uniform
from windkeep_kernels.failures.copulas import Clayton, CopulaSampler, Gumbel, Independence
from windkeep_kernels.failures.process import (
    AlarmLevels,
    Change,
    Inspection,
    Renewal,
    per_turbine,
    usage,
)

ROUNDING_SLACK = 1e-4  # so that 1/3 + 1/6 counts as a half, and 1/3 reaches a threshold of 1/3


class MarkovState(NamedTuple):
    ticks_left: Array  # [stage, mode, lane] of operation until that stage is left or skipped


@record
class MarkovChains:
    """A table of `edges` holds running probabilities: a uniform above n of them picks outcome n."""

    mean_ticks: Array  # [stage, mode, 1] of a sojourn
    jump_edges: Array  # [edge, stage, mode, 1] the next stage
    initial_edges: Array | None  # [edge, mode, turbine] the stage at commissioning
    detection_edges: Array  # [edge, stage, 1] the stage that is reported
    repair_edges: Array  # [edge, stage, 1] the stage after mending one reported so
    misreading_sticks: Array  # [] the reported stage becomes the true one
    weight: Array  # [mode, 1] in the stage of the whole
    load_factor: Array | None  # [turbine]
    copula: CopulaSampler
    by_clock: bool = static()

    @property
    def modes(self) -> int:
        return len(self.weight)

    @property
    def stages(self) -> int:
        return len(self.mean_ticks)

    def start(self, lanes: Lanes, bits: Bits) -> MarkovState:
        stage = jnp.zeros(bits.first.shape, jnp.int32)
        for edge in () if self.initial_edges is None else self.initial_edges:
            stage += ints(uniform(bits.first) > per_turbine(edge, lanes))
        blank = MarkovState(jnp.zeros((self.stages, *stage.shape), jnp.float32))
        everywhere, now = jnp.ones(stage.shape, bool), jnp.zeros_like(lanes.turbine)
        return self._restart(blank, lanes, now, bits.rows(0), stage, everywhere, everywhere[0])

    def next_change(
        self, state: MarkovState, lanes: Lanes, now: Array, watch: AlarmLevels | None
    ) -> Change:
        to_failure = state.ticks_left[-1]
        if watch is None:
            ticks, mode = smallest(to_failure)
            return Change(time_after(now, ticks), mode, jnp.ones_like(now, bool))
        # Damage is stage/K. An alarm comes in the last working stage at the latest.
        alarm_stage = ints(jnp.ceil(watch.level * self.stages - ROUNDING_SLACK))
        before = jnp.maximum(jnp.minimum(alarm_stage, self.stages - 1) - 1, 0)
        to_alarm = pick(state.ticks_left, jnp.broadcast_to(before, to_failure.shape))
        alarms = settle(watch.active & (to_alarm < to_failure))
        ticks, mode = smallest(settle(jnp.where(alarms, to_alarm, to_failure)))
        return Change(time_after(now, ticks), mode, ~pick(alarms, mode))

    def run(self, state: MarkovState, lanes: Lanes, now: Array, until: Array) -> MarkovState:
        return MarkovState(state.ticks_left - usage(None, lanes, now, until)[None, None])

    def renew(self, state: MarkovState, lanes: Lanes, renewal: Renewal) -> MarkovState:
        where, bits = renewal.where, renewal.bits
        if not renewal.after_failure:  # only the bits of renewed modes are never used again
            bits = Bits(*(fold(jnp.bitwise_xor, jnp.where(where, word, 0)) for word in bits))
        stage = jnp.where(where, 0, self.stage(state))
        visited = fold(jnp.logical_or, where)
        return self._restart(state, lanes, renewal.now, bits, stage, where, visited)

    def inspect(
        self, state: MarkovState, lanes: Lanes, look: Inspection, luck: Bits, spare: Bits
    ) -> tuple[MarkovState, Array, Array]:
        """If the weighted stage calls for it, or a mode has failed, mend all that seem worn."""
        visited, true = settle(fold(jnp.logical_or, look.where)), settle(self.stage(state))
        seen = _outcome(self.detection_edges, true, luck.first)
        failed = jnp.zeros_like(look.where) if look.failed is None else look.failed
        seen = settle(jnp.where(failed, 0, seen))

        whole = fold(jnp.add, self.weight * floats(seen))
        whole = jnp.rint(jnp.rint(whole / ROUNDING_SLACK) / round(1 / ROUNDING_SLACK))
        worn = whole >= jnp.maximum(look.repair_threshold[0] * self.stages - ROUNDING_SLACK, 1)
        mended = settle(visited & (worn | fold(jnp.logical_or, failed)))[None] & (seen > 0)

        target = settle(_outcome(self.repair_edges, seen, luck.second))
        stage = jnp.where(visited & self.misreading_sticks, seen, true)
        stage = settle(jnp.where(mended & (target < seen), jnp.minimum(stage, target), stage))
        changed = (stage != true) | (failed & visited[None])
        state = self._restart(state, lanes, look.now, luck.rows(0), stage, changed, visited)
        damage = jnp.where(visited[None], floats(seen) / self.stages, 0)
        # A repair that achieves nothing is still paid for.
        return state, jnp.where(mended, jnp.maximum(seen - target, 1), 0), damage

    def stage(self, state: MarkovState) -> Array:
        """The working stage of each mode [mode, lane]."""
        return jnp.minimum(fold(jnp.add, ints(state.ticks_left < 1)), self.stages - 1)

    def _restart(
        self,
        state: MarkovState,
        lanes: Lanes,
        now: Array,
        bits: Bits,
        stage: Array,
        changed: Array,
        visited: Array,
    ) -> MarkovState:
        """New paths from `stage` for modes that have `changed`, and for any coupled to them."""
        key, stage, mean_ticks = settle(bits).stream(), settle(stage), self.mean_ticks
        if self.load_factor is not None:
            mean_ticks = mean_ticks / per_turbine(self.load_factor, lanes)[None, None]
        if self.by_clock:
            pending = jnp.where(changed, 0, pick(state.ticks_left, stage))
            paths = self._clock_paths(key, mean_ticks, stage, floats(now), pending, changed)
        else:
            paths = self._paired_paths(key, mean_ticks, stage)
        where = changed if isinstance(self.copula, Independence) else visited
        return MarkovState(settle(jnp.where(settle(where), paths, state.ticks_left)))

    def _paired_paths(self, key: Stream, mean_ticks: Array, stage: Array) -> Array:
        """The modes' sojourns in the same stage are one draw from the copula."""
        stages = row_numbers(self.stages)
        own = key.draw(Purpose.SOJOURN, stages, row_numbers(self.modes)[:, None] + 1)
        sojourns = settle(self.copula.sojourns(own.first, key.draw(Purpose.SOJOURN, stages, 0)))
        ticks, path = jnp.zeros(stage.shape, jnp.float32), []
        for here in range(self.stages):
            ticks += jnp.where(stage == here, mean_ticks[here] * sojourns[:, here], 0)
            luck = uniform(own.second[:, here])[None]
            jump = fold(jnp.add, ints(luck > self.jump_edges[:, here]))
            ticks, stage = settle((ticks, jnp.where(stage == here, jump, stage)))
            path.append(ticks)
        return jnp.stack(path)

    def _clock_paths(
        self, key: Stream, mean_ticks: Array, stage: Array, now: Array, pending: Array, fresh: Array
    ) -> Array:
        """Each of two modes draws a sojourn given the time of the other's next jump, counted from
        commissioning as if that were a sojourn too. This slows degradation; see docs/ageing.md."""
        copula, modes, last = self.copula, row_numbers(2), self.stages - 1
        assert isinstance(copula, Clayton | Gumbel)
        stages = row_numbers(self.stages)[:, None]

        def draw_next(turn: Array, carry: tuple[Array, ...]) -> tuple[Array, ...]:
            paths, stage, pending, fresh = carry
            bits = key.draw(Purpose.SOJOURN, turn, 0)
            _, mover = smallest(jnp.where(fresh, -1, jnp.where(stage > last, jnp.inf, pending)))
            moves = (modes == mover[None]) & (stage <= last)
            row = jnp.minimum(stage, last) * 2 + modes
            luck = uniform(bits.second)[None]
            jump = sum(ints(luck > take(edge, row)) for edge in self.jump_edges)
            stage = settle(jnp.where(moves & ~fresh, jump, stage))

            mean = pick(mean_ticks, stage)
            other = settle(pick((now[None] + pending) / mean, 1 - mover))
            sojourn = jnp.where(other > 0, copula.given(other, bits.first), exponential(bits.first))
            pending += jnp.where(moves & (stage <= last), mean * settle(sojourn)[None], 0)
            return jnp.where(stages >= stage[None], pending, paths), stage, pending, fresh & ~moves

        carry = (jnp.where(stages >= stage[None], pending, 0), stage, pending, fresh)
        paths: Array = lax.fori_loop(0, 2 * self.stages + 2, draw_next, carry)[0]
        return paths


def _outcome(edges: Array, stage: Array, word: Array) -> Array:
    """Draw from the row `stage` [mode, lane] of a table [edge, stage, 1]."""
    return fold(jnp.add, [ints(uniform(word) > pick(edge, stage)) for edge in edges])
