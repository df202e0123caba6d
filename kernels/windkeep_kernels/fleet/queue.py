"""The one queue: every open job of a farm, and which of them come next."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, on_cpu, row_numbers
from windkeep_kernels.clocks import DAY, NEVER
from windkeep_kernels.fleet.jobs import JOB_BITS, Job
from windkeep_kernels.fleet.pool import Pool
from windkeep_kernels.fleet.records import Records
from windkeep_kernels.fleet.rows import least, own, with_own
from windkeep_kernels.fleet.tables import (
    ANY_TIME,
    DESK_KEY,
    FIRST_CREWED_KEY,
    NO_KEY,
    NO_TURBINE,
    OFFICE_KEY,
    Fleet,
    PhaseRow,
    Stage,
)

Needs = tuple[Array, ...]  # by word


class Turns(NamedTuple):
    """The next jobs. Arrays are [turn, lane]."""

    key: Array  # NO_KEY if there are no more
    asset: Array
    layer: Array
    slot: Array
    repeats: Array | None  # an earlier turn's asset, as only the pool can make it
    has_sibling: Array  # another job in that asset's own slots is on offer too
    just_ready: Array
    following: Array  # [lane] the key of the job after them


class _Slots(NamedTuple):
    """Some of one layer's. Arrays are [slot, lane]."""

    ready: Array
    needs: Needs
    order: tuple[Array, ...]
    free: Array  # its asset


class _OnOffer(NamedTuple):
    now: Array  # [1, lane]
    starting: Needs
    listening: Needs | None
    woken: Sequence[bool]

    def best(self, layers: Mapping[int, _Slots]) -> tuple[list[Array], Array]:
        """The order of the best job on offer in each row of `layers`, and what else is known of it:
        its layer << 2 | whether there is another << 1 | whether it is ready just now."""
        best, about = list[Array](), jnp.int32(0)
        for layer, slots in layers.items():
            offered, just = self._offered(slots, self.woken[layer])
            new, own = [jnp.where(offered, slots.order[0], NO_KEY), *slots.order[1:]], layer << 2
            if not best:
                best, about = new, own | ints(just)
                continue
            wins, sibling = _before(new, best), ints(offered & (best[0] < NO_KEY)) << 1
            about = jnp.where(wins, own | ints(just) | about & 2, about) | sibling
            ties = (jnp.where(wins, a, b) for a, b in zip(new[1:], best[1:], strict=True))
            best = [jnp.minimum(new[0], best[0]), *ties]
        return best, about

    def _offered(self, slots: _Slots, is_woken: bool) -> tuple[Array, Array]:
        masks, just = [x[None] for x in self.starting], jnp.zeros(slots.ready.shape, bool)
        if self.listening is not None and is_woken:
            just = (slots.ready == self.now) | (slots.free == self.now)
            masks = [
                a | jnp.where(just, b[None], 0) for a, b in zip(masks, self.listening, strict=True)
            ]
        masks = [
            jnp.where(slots.free > self.now, NO_TURBINE * (n == 0), x) for n, x in enumerate(masks)
        ]
        return (slots.ready <= self.now) & meets(slots.needs, masks), just


class Queue(NamedTuple):
    """Only the arrays [slot, lane] are read densely. A slot is layer·assets + asset."""

    jobs: Array  # [lane·slot, word]
    ready: Array  # [slot, lane] when it is next looked at
    order: tuple[Array, ...]  # [slot, lane] its key, and anything that breaks ties
    needs: Needs  # [slot, lane] 0 in an empty slot
    free: Array  # [asset, lane] when the last crew has left
    pool: Pool | None  # whose places take up the layers after the first

    @property
    def assets(self) -> int:
        return len(self.free)

    @property
    def pooled(self) -> range:
        """Layers."""
        return range(1, 1 + (0 if self.pool is None else self.pool.places // self.assets))

    def asset_of(self, slot: Array) -> Array:
        asset = lax.rem(slot, self.assets)
        if self.pool is None:
            return asset
        place = slot - self.assets
        owner = own(self.pool.owner, jnp.clip(place, 0, self.pool.places - 1))
        return jnp.where((place >= 0) & (place < self.pool.places), owner, asset)

    def job(self, slot: Array) -> Job:
        """From `slot` [..., lane], flattened."""
        row = self._row(slot)
        return _records(row).read(self.jobs, row)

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
        row = self._row(slot)
        old, new = (self.ready, self.order, self.needs), (ready, tuple(order), needs)
        new, at = jax.tree.map(lambda x: x.reshape(slot.shape), (new, where))
        dense = with_own(old, slot, new, at)
        jobs = _records(row).written(self.jobs, row, job, where)
        return self._replace(jobs=jobs, ready=dense[0], order=dense[1], needs=dense[2])

    def with_free(self, asset: Array, time: Array, worked: Array, taken: Array) -> "Queue":
        """After turns [turn, lane], of which those that `worked` leave their `asset` at `time`."""
        free = with_own(self.free, asset, time, worked)
        pool = self.pool and self.pool.with_free(asset, own(free, asset), taken)
        return self._replace(free=free, pool=pool)

    def turns(
        self,
        now: Array,
        starting: Needs,
        listening: Needs | None,
        count: int,
        woken: Sequence[bool],
    ) -> Turns:
        """The first `count` jobs on offer: those that are ready and need something `starting`,
        and those that become ready just now and need something that is `listening`."""
        on_offer, assets = _OnOffer(now[None], starting, listening, woken), self.assets
        layers = [n for n in range(len(woken)) if n not in self.pooled]
        # Each asset has a column, which its best job stands for, and so has each place of the pool.
        columns = [on_offer.best({n: self._layer(n) for n in layers})[0]]
        columns += [on_offer.best({n: self._layer(n)})[0] for n in self.pooled]
        order = [jnp.concatenate(x) for x in zip(*columns, strict=True)]
        key, column, following = _first(order, count)
        asset = column if self.pool is None else self.asset_of(column)

        # The rest is worked out again for those few, which beats a second pass over all.
        def chosen(slot: Array) -> _Slots:
            return self._slots(lambda x: own(x, slot), own(self.free, asset))

        about, repeats = on_offer.best({n: chosen(n * assets + asset) for n in layers})[1], None
        slot = (about >> 2) * assets + asset
        if self.pool is not None:
            about = jnp.where(column < assets, about, on_offer.best({1: chosen(column)})[1])
            slot = jnp.where(column < assets, slot, column)
            repeats = after_any([asset[n][None] == asset for n in range(count)])
        return Turns(
            key, asset, about >> 2, slot, repeats, about & 2 != 0, about & 1 != 0, following
        )

    def next_ready(
        self, now: Array, listening: Needs | None, until: Array, woken: Sequence[bool]
    ) -> tuple[Array, Needs]:
        """When a job next becomes ready that is looked at then: at any time, or before `until` by
        something that is `listening`. Also all the needs of the layers that are `woken`."""
        times, layers = [], [self._layer(layer) for layer, x in enumerate(woken) if x]
        for ready, needs, _, free in layers:
            time = jnp.where(needs[0] & NO_TURBINE != 0, ready, jnp.maximum(ready, free))
            wakes = needs[0] & ANY_TIME != 0
            if listening is not None:
                wakes |= (time < until[None]) & meets(needs, [x[None] for x in listening])
            times.append(jnp.where((time > now[None]) & wakes, time, NEVER))
        words = (fold(jnp.bitwise_or, x) for x in zip(*(x.needs for x in layers), strict=True))
        return least(fold(jnp.minimum, times)), tuple(lax.reduce_or(x, (0,)) for x in words)

    def _layer(self, layer: int) -> _Slots:
        rows, free = slice(layer * self.assets, (layer + 1) * self.assets), self.free
        if self.pool is not None and layer in self.pooled:
            free = self.pool.free[rows.start - self.assets : rows.start]
        return self._slots(lambda x: x[rows], free)

    def _slots(self, rows_of: Callable[[Array], Array], free: Array) -> _Slots:
        ready, needs, order = jax.tree.map(rows_of, (self.ready, self.needs, self.order))
        return _Slots(ready, needs, order, free)

    def _row(self, slot: Array) -> Array:
        lane = lax.broadcasted_iota(jnp.int32, slot.shape, slot.ndim - 1)
        return (lane * len(self.ready) + slot).ravel()


def stored(job: Job) -> Array:
    """Jobs [lane·slot] as `Queue.jobs`."""
    return _records(job.since).table(job)


def after_any(marks: Sequence[Array]) -> Array:
    """Whether an earlier turn marks each turn [turn, lane]. Each turn has its `marks` for all."""
    turn = row_numbers(len(marks))
    return fold(jnp.logical_or, [mark & (turn > n) for n, mark in enumerate(marks)])


def meets(needs: Sequence[Array], masks: Sequence[Array]) -> Array:
    return fold(jnp.bitwise_or, [a & b for a, b in zip(needs, masks, strict=True)]) != 0


def needs_of(job: Job, phase: PhaseRow) -> Needs:
    pairs = zip(phase.needs_with_one_more, phase.needs, strict=True)
    first, *others = (jnp.where(job.one_more, more, usual) for more, usual in pairs)
    at_desk = job.to_order | job.mended
    others = [jnp.where(job.mended, 0, x) for x in others]
    return jnp.where(at_desk, ANY_TIME | NO_TURBINE, first), *others


def order_of(
    fleet: Fleet, job: Job, phase: PhaseRow, stopped: Array | bool, place: Array | int
) -> tuple[Array, ...]:
    """Where a job stands in the queue. `place` orders the turbines of a round of planned work.

    Planned work that has begun goes by the work that it has left, before that which has not.
    """
    ticks = jnp.where(phase.stage == Stage.DAYS, job.left * (DAY // 2), job.left)
    left = jnp.minimum(ticks + phase.work_after, fleet.key_span - 1)
    age = jnp.clip(job.requested + place, 0, fleet.key_span - 1)
    begun, stopped = phase.is_planned & (job.begun | ~phase.is_first), job.holds | stopped
    rank = jnp.where(stopped | begun, phase.key_if_stopped, phase.key_if_running)
    under_way = job.carried & (stopped | job.failed)
    if phase.keeps_vessel is not None:
        under_way |= job.begun & phase.keeps_vessel
    if fleet.charter_years is not None and fleet.charter_years.overtime is not None:
        under_way |= job.keeps  # or a job that the vessel has left behind would rule it out
    rank = jnp.where(under_way, FIRST_CREWED_KEY, rank)
    as_repair = under_way if phase.holds is None else under_way | phase.holds | job.holds
    by_work = begun | ~phase.is_planned if fleet.shortest_first else begun & ~as_repair
    at_desk = (phase.stage >= Stage.REMOTE) | job.mended
    key = jnp.where(at_desk, DESK_KEY, rank + jnp.where(by_work, left, age))
    key = jnp.where(job.to_order, OFFICE_KEY, key)
    return (key, jnp.where(phase.is_planned, 0, age)) if fleet.shortest_first else (key,)


def _records(like: Array) -> Records[Job]:
    return Records(Job.new(like, like), JOB_BITS)


def _before(first: Sequence[Array], second: Sequence[Array]) -> Array:
    """Whether one comes strictly before the other, comparing each pair in turn."""
    before = first[-1] < second[-1]
    for a, b in zip(first[-2::-1], second[-2::-1], strict=True):
        before = (a < b) | ((a == b) & before)
    return before


def _first(order: list[Array], count: int) -> tuple[Array, Array, Array]:
    """The key and the row [turn, lane] of the `count` first of `order` [row, lane], and the key
    [lane] of the next."""
    rows, lanes = order[0].shape
    if not on_cpu():  # where one launch counts for more than the work in it
        row = lax.broadcasted_iota(jnp.int32, (rows, lanes), 0)
        key, *_, row = lax.sort([*order, row], dimension=0, num_keys=len(order) + 1)
        return key[:count], row[:count], key[count]
    # Each turn searches the best of each block of rows, and then only the block that has won.
    size = 4 if rows <= 128 else 8 if rows <= 512 else 16

    def take_first(carry: tuple[Array, list[Array]], _: None) -> tuple[Any, tuple[Array, Array]]:
        keys, blocks = carry
        key, *_ties, block = _earliest([*blocks, row_numbers(rows // size)])
        row = block[None] * size + row_numbers(size)
        within = [own(x, row) for x in (keys, *order[1:])]
        first = _earliest([*within, row])[-1]
        rest = _earliest([jnp.where(row == first[None], NO_KEY, within[0]), *within[1:]])
        keys = with_own(keys, first, jnp.int32(NO_KEY), key < NO_KEY)
        return (keys, with_own(blocks, block, rest, key < NO_KEY)), (key, first)

    blocks = _earliest([x.reshape(-1, size, lanes).swapaxes(0, 1) for x in order])
    (_, blocks), (key, row) = lax.scan(take_first, (order[0], blocks), length=count)
    return key, jnp.where(key < NO_KEY, row, 0), least(blocks[0])


def _earliest(columns: list[Array]) -> list[Array]:
    """The entries of the row that comes first."""
    found, among = [], None
    for column in columns:
        found.append(least(column if among is None else jnp.where(among, column, NO_KEY)))
        same = column == found[-1][None]
        among = same if among is None else among & same
    return found
