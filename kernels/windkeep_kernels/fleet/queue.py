"""The one queue: every open job of a farm, and which of them come next."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, row_numbers
from windkeep_kernels.clocks import DAY, NEVER
from windkeep_kernels.fleet.in_use import up_to
from windkeep_kernels.fleet.jobs import JOB_BITS, Job
from windkeep_kernels.fleet.pool import Pool
from windkeep_kernels.fleet.ranking import BLOCK_ROWS, before, earlier, first_few
from windkeep_kernels.fleet.records import Records
from windkeep_kernels.fleet.rows import choose, least, own, with_own
from windkeep_kernels.fleet.tables import (
    ANY_TIME,
    DESK_KEY,
    FIRST_CREWED_KEY,
    NO_KEY,
    NO_TURBINE,
    OFFICE_KEY,
    Fleet,
    Layers,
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
    layers: Layers

    def best(self, layers: Mapping[int, _Slots]) -> tuple[list[Array], Array]:
        """The order of the best job on offer in each row of `layers`, and what else is known of it:
        its layer << 2 | whether there is another << 1 | whether it is ready just now."""
        best, about = list[Array](), jnp.int32(0)
        for layer, slots in layers.items():
            offered, just = self._offered(slots, layer)
            new, own = [jnp.where(offered, slots.order[0], NO_KEY), *slots.order[1:]], layer << 2
            if not best:
                best, about = new, own | ints(just)
                continue
            wins, sibling = before(new, best), ints(offered & (best[0] < NO_KEY)) << 1
            about = jnp.where(wins, own | ints(just) | about & 2, about) | sibling
            best = earlier(new, best)
        return best, about

    def _offered(self, slots: _Slots, layer: int) -> tuple[Array, Array]:
        is_ready, just = slots.ready <= self.now, jnp.zeros(slots.ready.shape, bool)
        if layer == self.layers.output:  # whose turns need nothing
            return is_ready, just

        def unless_busy(masks: Iterable[Array]) -> list[Array]:
            is_busy = slots.free > self.now
            return [jnp.where(is_busy, NO_TURBINE * (n == 0), x) for n, x in enumerate(masks)]

        starting = [x[None] for x in self.starting]
        masks = unless_busy(starting)
        if self.listening is not None and self.layers.woken[layer]:
            # In this form, all of an asset's layers share the most work.
            either = [a | b[None] for a, b in zip(starting, self.listening, strict=True)]
            is_freed, is_new = slots.free == self.now, slots.ready == self.now
            masks = choose(is_freed, either, masks)
            masks, just = choose(is_new, unless_busy(either), masks), is_new | is_freed
        return is_ready & meets(slots.needs, masks), just


class Queue(NamedTuple):
    """Only the arrays [slot, lane] are read densely. A slot is layer·assets + asset."""

    jobs: Array  # [lane·slot, word]
    ready: Array  # [slot, lane] when it is next looked at
    order: tuple[Array, ...]  # [slot, lane] its key, and anything that breaks ties
    needs: Needs  # [slot, lane] 0 in an empty slot, and not read in the output's layer
    free: Array  # [asset, lane] when the last crew has left
    pool: Pool | None  # whose places take up the layers after the first

    @property
    def assets(self) -> int:
        return len(self.free)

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
        layers: Layers,
    ) -> Turns:
        """The first `count` jobs on offer: those that are ready and need something `starting`,
        and those that become ready just now and need something that is `listening`."""
        on_offer, assets, used = _OnOffer(now[None], starting, listening, layers), self.assets, None
        # Each asset has a column, which its best job stands for, and so has each place of the pool.
        columns = [on_offer.best(x)[0] for x in self._own_slots(layers, layers.own)]
        if self.pool is not None:
            places = (self.pool.used + BLOCK_ROWS - 1) & -BLOCK_ROWS
            columns.append(on_offer.best({1: self._pooled(places)})[0])
            used = assets + places
        order = [jnp.concatenate(x) for x in zip(*columns, strict=True)]
        key, column, following = first_few(order, count, used)
        asset = column if self.pool is None else self.asset_of(column)

        # The rest is worked out again for those few, which beats a second pass over all.
        def chosen(slot: Array) -> _Slots:
            return self._slots(lambda x: own(x, slot), own(self.free, asset))

        about, repeats = on_offer.best({n: chosen(n * assets + asset) for n in layers.own})[1], None
        slot = (about >> 2) * assets + asset
        if self.pool is not None:
            about = jnp.where(column < assets, about, on_offer.best({1: chosen(column)})[1])
            slot = jnp.where(column < assets, slot, column)
            repeats = after_any([asset[n][None] == asset for n in range(count)])
        return Turns(
            key, asset, about >> 2, slot, repeats, about & 2 != 0, about & 1 != 0, following
        )

    def next_ready(
        self, now: Array, listening: Needs | None, until: Array, layers: Layers
    ) -> tuple[Array, Needs]:
        """When a job next becomes ready that is looked at then: at any time, or before `until` by
        something that is `listening`. Also all the needs of the layers that are `woken`."""

        def wait(layer: int, slots: _Slots) -> Array:
            """From the next tick. With no sign, a time that is past comes after any other."""
            time, needs, _, free = slots
            if layer == layers.output:
                return (time - (now + 1)[None]).astype(jnp.uint32)
            time = jnp.maximum(time, jnp.where(needs[0] & NO_TURBINE == 0, free, 0))
            masks = [jnp.full_like(time, ANY_TIME)]
            if listening is not None:
                early, first = time < until[None], (listening[0] | ANY_TIME)[None]
                masks = [jnp.where(early, x[None], 0) for x in listening[1:]]
                masks.insert(0, jnp.where(early, first, ANY_TIME))
            never = -ints(~meets(needs[: len(masks)], masks))
            return ((time - (now + 1)[None]) | never).astype(jnp.uint32)

        groups = list(self._own_slots(layers, [n for n in layers.own if layers.woken[n]]))
        if self.pool is not None:
            groups.append({1: self._pooled(self.pool.used)})
        waits = [least(fold(jnp.minimum, [wait(*x) for x in own.items()])) for own in groups]
        soonest = fold(jnp.minimum, [*waits, jnp.maximum(NEVER - now - 1, 0).astype(jnp.uint32)])

        def needs(word: int) -> Array:
            each = ([x.needs[word] for n, x in own.items() if n != layers.output] for own in groups)
            return fold(
                jnp.bitwise_or, [lax.reduce_or(fold(jnp.bitwise_or, x), (0,)) for x in each]
            )

        return now + 1 + ints(soonest), tuple(map(needs, range(len(self.needs))))

    def _own_slots(self, layers: Layers, wanted: Sequence[int]) -> Iterator[dict[int, _Slots]]:
        """For each run of assets that can have jobs in the same ones of those layers."""
        spans = {n: layers.span(n, self.assets) for n in wanted}
        edges = sorted({edge for x in spans.values() for edge in (x.start, x.stop)})
        for start, stop in itertools.pairwise(edges):
            yield {n: self._run(n, start, stop) for n, span in spans.items() if start in span}

    def _run(self, layer: int, start: int, stop: int) -> _Slots:
        first = layer * self.assets
        return self._slots(lambda x: x[first + start : first + stop], self.free[start:stop])

    def _pooled(self, used: Array) -> _Slots:
        assert self.pool is not None
        rows = slice(self.assets, self.assets + self.pool.places)
        return up_to(used, self._slots(lambda x: x[rows], self.pool.free))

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
