"""All of a turbine's failure processes as one, with their modes numbered in a row."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import (
    floats,
    ints,
    overwritten,
    pick,
    record,
    row_numbers,
    settle,
    smallest,
)
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.draws import Purpose
from windkeep_kernels.failures.poisson import Poisson
from windkeep_kernels.failures.process import (
    AlarmLevels,
    Change,
    Inspectable,
    Inspection,
    Process,
    Renewal,
)


class WearState(NamedTuple):
    processes: tuple[Any, ...]
    # [mode, lane] A mode's n-th component has the same draws whenever it comes to be fitted.
    renewals: Array


@record
class Wear:
    processes: tuple[Process[Any], ...]

    @property
    def modes(self) -> int:
        return sum(process.modes for process in self.processes)

    def start(self, lanes: Lanes) -> WearState:
        bits = lanes.stream.draw(Purpose.RENEWAL, row_numbers(self.modes), 0)
        states = tuple(process.start(lanes, bits.rows(rows)) for process, rows in self._spans())
        return WearState(states, jnp.zeros(bits.first.shape, jnp.int32))

    def next_change(
        self, state: WearState, lanes: Lanes, now: Array, watch: AlarmLevels | None
    ) -> Change:
        changes = []
        for (process, rows), own in zip(self._spans(), state.processes, strict=True):
            own_watch = (
                None if watch is None else AlarmLevels(watch.level[rows], watch.active[rows])
            )
            change = process.next_change(own, lanes, now, own_watch)
            changes.append(change._replace(time=settle(change.time), mode=change.mode + rows.start))
        times, modes, is_failure = zip(*changes, strict=True)
        time, first = smallest(times)
        return Change(time, settle(pick(modes, first)), pick(is_failure, first))

    def run(self, state: WearState, lanes: Lanes, now: Array, until: Array) -> WearState:
        pairs = zip(self.processes, state.processes, strict=True)
        return state._replace(processes=tuple(p.run(own, lanes, now, until) for p, own in pairs))

    def stand(
        self, state: WearState, lanes: Lanes, now: Array, until: Array, renewed: Array
    ) -> WearState:
        """Let Poisson clocks run through an outage, but for those `renewed` [mode, lane] in it.
        One that expires fires at restart (Braam et al., 2011, §6.4.1)."""
        states = list(state.processes)
        for number, (process, rows) in enumerate(self._spans()):
            if isinstance(process, Poisson):
                left = process.run(states[number], lanes, now, until).ticks_left
                left = jnp.where(renewed[rows], states[number].ticks_left, left)
                states[number] = states[number]._replace(ticks_left=left)
        return state._replace(processes=tuple(states))

    def job_bits(self, state: WearState, lanes: Lanes, mode: Array) -> Array:
        """The 16 bits [lane] that the next renewal of `mode` [lane] will return."""
        number = settle(pick(state.renewals, mode) + 1)
        return lanes.stream.draw(Purpose.RENEWAL, mode, number).half(3)

    def mend_failure(
        self, state: WearState, lanes: Lanes, now: Array, mode: Array, where: Array
    ) -> tuple[WearState, Array]:
        """Mend `mode` [lane]. Also returns 16 bits [lane] for the length of that job."""
        number, renewed = settle(pick(state.renewals, mode) + 1), self.rows_of(mode, where)
        bits = lanes.stream.draw(Purpose.RENEWAL, mode, number)
        states = []
        for (process, rows), own in zip(self._spans(), state.processes, strict=True):
            own_mode = jnp.clip(mode - rows.start, 0, process.modes - 1)
            renewal = Renewal(now, own_mode, bits, renewed[rows], after_failure=True)
            states.append(process.renew(own, lanes, renewal))
        return WearState(tuple(states), overwritten(renewed, number, state.renewals)), bits.half(3)

    def replace(
        self, state: WearState, lanes: Lanes, now: Array, where: Array
    ) -> tuple[WearState, Array]:
        """Renew `where` [mode, lane]. Also returns 16 bits [mode, lane] for the jobs' lengths."""
        bits = lanes.stream.draw(Purpose.RENEWAL, row_numbers(self.modes), state.renewals + 1)
        states = []
        for (process, rows), own in zip(self._spans(), state.processes, strict=True):
            renewal = Renewal(now, row_numbers(process.modes), bits.rows(rows), where[rows])
            states.append(process.renew(own, lanes, renewal))
        return WearState(tuple(states), state.renewals + ints(where)), bits.half(3)

    def inspect(
        self, state: WearState, lanes: Lanes, look: Inspection, number: Array
    ) -> tuple[WearState, Array, Array, Array]:
        """Make each lane's inspection `number`, and mend what is found.

        Also returns the stages that each repair undoes, 16 bits for its length, and the damage that
        was detected [mode, lane].
        """
        results = []
        for (process, rows), own in zip(self._spans(), state.processes, strict=True):
            if not isinstance(process, Inspectable):
                none = jnp.zeros_like(state.renewals[rows])
                results.append((own, none, floats(none), none))
                continue
            modes = row_numbers(self.modes)[rows]
            luck = lanes.stream.draw(Purpose.INSPECTION, modes, number)
            spare = lanes.stream.draw(Purpose.RENEWAL, modes, state.renewals[rows] + 1)
            own_look = jax.tree.map(lambda x, own=rows: x[own] if x.ndim > 1 else x, look)
            results.append((*process.inspect(own, lanes, own_look, luck, spare), spare.half(3)))
        states, stages, damage, halves = zip(*results, strict=True)
        undone = settle(jnp.concatenate(stages))
        state = WearState(states, state.renewals + ints(undone > 0))
        return state, undone, jnp.concatenate(halves), jnp.concatenate(damage)

    def rows_of(self, mode: Array, where: Array) -> Array:
        """`mode` [lane] as a mask [mode, lane]."""
        return row_numbers(self.modes) == settle(jnp.where(where, mode, -1))[None]

    def _spans(self) -> Iterator[tuple[Process[Any], slice]]:
        first = 0
        for process in self.processes:
            yield process, slice(first, first + process.modes)
            first += process.modes
