"""All of a turbine's failure processes as one, with their modes numbered in a row."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, pick, record, row_numbers, settle, smallest
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.draws import Bits, Purpose
from windkeep_kernels.failures.process import Change, Process, Watch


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
        states = tuple(process.start(lanes, _rows(bits, rows)) for process, rows in self._spans())
        return WearState(states, jnp.zeros(bits.first.shape, jnp.int32))

    def next_change(
        self, state: WearState, lanes: Lanes, now: Array, watch: Watch | None
    ) -> Change:
        changes = []
        for (process, rows), own in zip(self._spans(), state.processes, strict=True):
            own_watch = None if watch is None else Watch(watch.level[rows], watch.active[rows])
            change = process.next_change(own, lanes, now, own_watch)
            changes.append(change._replace(time=settle(change.time), mode=change.mode + rows.start))
        times, modes, is_failure = zip(*changes, strict=True)
        time, first = smallest(times)
        return Change(time, settle(pick(modes, first)), pick(is_failure, first))

    def run(self, state: WearState, lanes: Lanes, now: Array, until: Array) -> WearState:
        pairs = zip(self.processes, state.processes, strict=True)
        return state._replace(processes=tuple(p.run(own, lanes, now, until) for p, own in pairs))

    def renew_one(
        self, state: WearState, lanes: Lanes, mode: Array, where: Array
    ) -> tuple[WearState, Array]:
        """Renew `mode` [lane]. Also returns 16 bits [lane] for the length of that job."""
        bits = lanes.stream.draw(Purpose.RENEWAL, mode, settle(pick(state.renewals, mode) + 1))
        renewed = row_numbers(self.modes) == settle(jnp.where(where, mode, -1))
        states = tuple(
            process.renew(
                own, jnp.clip(mode - rows.start, 0, process.modes - 1), bits, renewed[rows]
            )
            for (process, rows), own in zip(self._spans(), state.processes, strict=True)
        )
        return WearState(states, state.renewals + ints(renewed)), bits.half(3)

    def renew(self, state: WearState, lanes: Lanes, where: Array) -> tuple[WearState, Array]:
        """Renew `where` [mode, lane]. Also returns 16 bits [mode, lane] for the jobs' lengths."""
        bits = lanes.stream.draw(Purpose.RENEWAL, row_numbers(self.modes), state.renewals + 1)
        states = tuple(
            process.renew(own, row_numbers(process.modes), _rows(bits, rows), where[rows])
            for (process, rows), own in zip(self._spans(), state.processes, strict=True)
        )
        return WearState(states, state.renewals + ints(where)), bits.half(3)

    def damage(self, state: WearState) -> Array:
        pairs = zip(self.processes, state.processes, strict=True)
        return jnp.concatenate([settle(process.damage(own)) for process, own in pairs])

    def _spans(self) -> Iterator[tuple[Process[Any], slice]]:
        first = 0
        for process in self.processes:
            yield process, slice(first, first + process.modes)
            first += process.modes


def _rows(bits: Bits, rows: slice) -> Bits:
    return Bits(bits.first[rows], bits.second[rows])
