"""The one queue: every open job of a farm, and which of them come next."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, row_numbers, settle
from windkeep_kernels.clocks import DAY, NEVER
from windkeep_kernels.fleet.jobs import JOB_BITS, Job
from windkeep_kernels.fleet.rows import Words, least, own, read, with_own, write
from windkeep_kernels.fleet.tables import (
    ANY_TIME,
    DESK_KEY,
    FIRST_CREWED_KEY,
    NO_KEY,
    NO_TURBINE,
    OFFICE_KEY,
    Fleet,
    Phase,
    Stage,
)

Needs = tuple[Array, ...]  # by word

_BLOCK = 8  # assets, where a farm is large enough to search its blocks first


class Turns(NamedTuple):
    """The next jobs, each on an asset of its own. Arrays are [turn, lane]."""

    key: Array  # NO_KEY if there are no more
    asset: Array
    layer: Array
    has_sibling: Array  # another job on that asset is on offer too
    just_ready: Array


class Queue(NamedTuple):
    """Only the arrays [slot, lane] are read densely. A slot is layer·assets + asset."""

    jobs: Array  # [lane·slot, word]
    ready: Array  # [slot, lane] when it is next looked at
    order: tuple[Array, ...]  # [slot, lane] its key, and anything that breaks ties
    needs: Needs  # [slot, lane] 0 in an empty slot
    free: Array  # [asset, lane] when the last crew has left

    def job(self, slot: Array) -> Job:
        """From `slot` [..., lane], flattened."""
        row = self._row(slot)
        return _words(row).unpacked(read(self.jobs, row))

    def with_job(
        self,
        slot: Array,
        job: Job,
        ready: Array,
        order: Sequence[Array],
        needs: Needs,
        where: Array,
    ) -> "Queue":
        """All but `slot` are flat."""

        def placed(table: Array, value: Array) -> Array:
            return with_own(table, slot, value.reshape(slot.shape), where.reshape(slot.shape))

        row = self._row(slot)
        return self._replace(
            jobs=write(self.jobs, row, _words(row).packed(job), where),
            ready=placed(self.ready, ready),
            order=tuple(map(placed, self.order, order)),
            needs=tuple(map(placed, self.needs, needs)),
        )

    def turns(self, now: Array, starting: Needs, listening: Needs, count: int) -> Turns:
        """The first `count` jobs on offer: those that are ready and need something `starting`,
        and those that become ready just now and need something that is `listening`."""
        best: list[Array] = []
        for layer in range(len(self.ready) // len(self.free)):
            time, needs, order = self._layer(layer)
            just = time == now[None]
            masks = [
                jnp.where(just, (a | b)[None], a[None])
                for a, b in zip(starting, listening, strict=True)
            ]
            offered = (time <= now[None]) & meets(needs, masks)
            new = [jnp.where(offered, order[0], NO_KEY), *order[1:], layer << 2 | ints(just)]
            if not best:
                best = new
                continue
            both, wins = offered & (best[0] < NO_KEY), _before(new[:-1], best[:-1])
            sibling = (best[-1] & 2) | ints(both) << 1
            best = [jnp.where(wins, a, b) for a, b in zip(new, best, strict=True)]
            best[-1] |= sibling
        *order, about = settle(best)
        key, asset = _first(order, count)
        about = own(about, asset)
        return Turns(key, asset, about >> 2, about & 2 != 0, about & 1 != 0)

    def next_ready(self, now: Array, listening: Needs, until: Array) -> Array:
        """When a job next becomes ready that is looked at then: at any time, or before `until` by
        something that is `listening`."""
        times = []
        for layer in range(len(self.ready) // len(self.free)):
            time, needs, _ = self._layer(layer)
            heard = meets(needs, [x[None] for x in listening]) & (time < until[None])
            looked_at = (time > now[None]) & (heard | (needs[0] & ANY_TIME != 0))
            times.append(jnp.where(looked_at, time, NEVER))
        return least(settle(fold(jnp.minimum, times)))

    def _layer(self, layer: int) -> tuple[Array, list[Array], list[Array]]:
        rows = slice(layer * len(self.free), (layer + 1) * len(self.free))
        ready, needs = self.ready[rows], [x[rows] for x in self.needs]
        time = jnp.where(needs[0] & NO_TURBINE != 0, ready, jnp.maximum(ready, self.free))
        return time, needs, [x[rows] for x in self.order]

    def _row(self, slot: Array) -> Array:
        lane = lax.broadcasted_iota(jnp.int32, slot.shape, slot.ndim - 1)
        return settle(lane * len(self.ready) + slot).ravel()


def stored(job: Job) -> Array:
    """Jobs [lane·slot] as `Queue.jobs`."""
    return jnp.stack(_words(job.since).packed(job), axis=1)


def meets(needs: Sequence[Array], masks: Sequence[Array]) -> Array:
    return fold(jnp.bitwise_or, [a & b for a, b in zip(needs, masks, strict=True)]) != 0


def needs_of(job: Job, phase: Phase) -> Needs:
    pairs = zip(phase.needs_with_one_more, phase.needs, strict=True)
    first, *others = (jnp.where(job.one_more, more, usual) for more, usual in pairs)
    return jnp.where(job.to_order, ANY_TIME | NO_TURBINE, first), *others


def order_of(
    fleet: Fleet, job: Job, phase: Phase, stopped: Array | bool, place: Array | int
) -> tuple[Array, ...]:
    """Where a job stands in the queue. `place` orders the turbines of a round of planned work.

    Planned work that has begun goes by the work that it has left, before that which has not.
    """
    ticks = jnp.where(phase.stage == Stage.DAYS, job.left * (DAY // 2), job.left)
    left = jnp.minimum(ticks + phase.work_after, fleet.key_span - 1)
    age = jnp.clip(job.requested + place, 0, fleet.key_span - 1)
    begun = phase.is_planned & (job.begun | ~phase.is_first)
    rank = jnp.where(stopped | begun, phase.key_if_stopped, phase.key_if_running)
    rank = jnp.where(job.carried & stopped, FIRST_CREWED_KEY, rank)
    by_work = begun | ~phase.is_planned if fleet.shortest_first else begun
    key = jnp.where(phase.stage >= Stage.REMOTE, DESK_KEY, rank + jnp.where(by_work, left, age))
    key = jnp.where(job.to_order, OFFICE_KEY, key)
    return (key, jnp.where(phase.is_planned, 0, age)) if fleet.shortest_first else (key,)


def _words(like: Array) -> Words[Job]:
    return Words(Job.new(like, like), JOB_BITS)


def _before(first: Sequence[Array], second: Sequence[Array]) -> Array:
    """Whether one comes strictly before the other, comparing each pair in turn."""
    before = first[-1] < second[-1]
    for a, b in zip(first[-2::-1], second[-2::-1], strict=True):
        before = (a < b) | ((a == b) & before)
    return before


def _first(order: list[Array], count: int) -> tuple[Array, Array]:
    """The key and the row [turn, lane] of the `count` first of `order` [row, lane]."""
    rows, lanes = order[0].shape
    row = jnp.broadcast_to(row_numbers(rows), (rows, lanes))
    columns = [*order, row]
    if rows >= 4 * _BLOCK * count and rows % _BLOCK == 0:
        # The first few rows lie within the first few blocks, which saves a pass over all for each.
        blocks = rows // _BLOCK
        best = _earliest([x.reshape(_BLOCK, blocks, lanes) for x in columns], None)
        key, *_, chosen = _in_turn(best, count)
        within = lax.rem(chosen, blocks)[None] + blocks * row_numbers(_BLOCK)[:, None]
        row = settle(within.reshape(-1, lanes))
        columns = [*(own(x, row) for x in order), row]
        columns[0] = settle(jnp.where(jnp.tile(key, (_BLOCK, 1)) < NO_KEY, columns[0], NO_KEY))
    key, *_, chosen = _in_turn(columns, count, rows_in_order=len(row) == rows)
    return key, chosen


def _in_turn(columns: list[Array], count: int, rows_in_order: bool = False) -> list[Array]:
    def following(last: list[Array], _: None) -> tuple[list[Array], list[Array]]:
        own = list(columns)
        if rows_in_order:  # a loop would read them from memory
            own[-1] = lax.broadcasted_iota(jnp.int32, own[0].shape, 0)
        first = _earliest(own, _before([x[None] for x in last], own))
        return first, first

    start = [jnp.full_like(x[0], -(2**31)) for x in columns]
    unroll = jax.default_backend() != "cpu"
    *order, row = lax.scan(following, start, length=count, unroll=unroll)[1]
    return [*order, jnp.where(order[0] < NO_KEY, row, 0)]


def _earliest(columns: list[Array], among: Array | None) -> list[Array]:
    """The entries of the row that comes first, of those `among`."""
    if jax.default_backend() != "cpu":  # where one launch counts for more than the work in it

        def earlier(a: list[Array], b: list[Array]) -> list[Array]:
            return [jnp.where(_before(a, b), x, y) for x, y in zip(a, b, strict=True)]

        masked = columns if among is None else [jnp.where(among, x, NO_KEY) for x in columns]
        return list(lax.reduce(masked, [jnp.int32(NO_KEY)] * len(columns), earlier, (0,)))
    found = []
    for column in columns:
        found.append(least(column if among is None else jnp.where(among, column, NO_KEY)))
        same = column == found[-1][None]
        among = same if among is None else among & same
    return found
