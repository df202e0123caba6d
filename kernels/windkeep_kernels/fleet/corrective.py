"""The event loop for turbines that share resources: one farm a lane.

A lane takes its farm's earliest request, books that job to its end, and renews the turbine.
Bookings stand, so a later request gets what is left (Braam et al., 2011, §6.2).
"""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import settle, take
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.fleet.assets import Asset, Assets
from windkeep_kernels.fleet.books import Books, Site
from windkeep_kernels.fleet.day_trips import make_a_trip
from windkeep_kernels.fleet.gathering import Waiting, gather
from windkeep_kernels.fleet.missions import book_mission
from windkeep_kernels.fleet.phases import hire, open_phase
from windkeep_kernels.fleet.plant import Outage
from windkeep_kernels.fleet.queue import NOBODY, Queue
from windkeep_kernels.fleet.quorum import until_done
from windkeep_kernels.fleet.rows import choose, flattened, read, rebuilt, write
from windkeep_kernels.fleet.split import work_a_day
from windkeep_kernels.fleet.task import Stage, Task
from windkeep_kernels.fleet.visits import visit


class _Farm(NamedTuple):
    books: Books
    asset: Asset  # the task's
    roster: Array  # [lane·asset, column] all of them
    queue: Queue
    waiting: Waiting | None
    outage: Outage | None


def book_corrective(site: Site, farm: Assets, everyone: Lanes, books: Books) -> Books:
    """`everyone` has a lane for each asset of each farm."""
    lanes, stages = len(site.lanes.turbine), site.fleet.stages
    new = farm.commission(site, everyone, parks=Stage.GATHER in stages)
    keys = jnp.where(everyone.used, farm.key(site, everyone.turbine, new), NOBODY)
    zero = jnp.zeros(lanes, jnp.int32)
    start = _Farm(
        books=books,
        asset=jax.tree.map(lambda x: x[..., :: farm.count], new),
        roster=jnp.stack(flattened(new), axis=1),
        queue=Queue.of(keys.reshape(lanes, farm.count)),
        waiting=Waiting.nobody(lanes, farm.count) if Stage.GATHER in stages else None,
        outage=Outage(zero + farm.plant.stops.size - 1, zero, zero, zero) if farm.plant else None,
    )

    def step(state: _Farm) -> _Farm:
        state = _begin(site, farm, state)
        books = open_phase(site, state.books)
        if stages - {Stage.DAYS, Stage.VISIT}:
            books, entry = work_a_day(site, books, planned=False)
            books = books.posted(site, entry)
        if Stage.DAYS in stages:
            books, entry = make_a_trip(site, books, farm.lanes(site, books.task.asset, state.asset))
            books = books.posted(site, entry)
        return _close(site, farm, state._replace(books=books))

    def attend(state: _Farm) -> _Farm:
        books, asset = visit(site, farm, state.books, state.asset)
        return state._replace(books=books, asset=asset)

    rare: dict[Stage, Callable[[_Farm], _Farm]] = {
        Stage.VISIT: attend,
        Stage.GATHER: lambda state: _gather(site, farm, state),
        Stage.HIRE: lambda state: state._replace(books=hire(site, state.books)),
        Stage.MISSION: lambda s: s._replace(books=book_mission(site, s.books, planned=False)),
    }
    used = {stage: handle for stage, handle in rare.items() if stage in stages}
    return until_done(start, lambda state: state.books.task, step, used).books


def _begin(site: Site, farm: Assets, state: _Farm) -> _Farm:
    """Idle lanes turn to their next asset, and to whatever has happened to it."""
    books, outage = state.books, state.outage
    idle = settle(books.task.at(Stage.IDLE))
    key, who = state.queue.head()
    cuts_off = jnp.zeros_like(idle)
    if farm.plant is not None and outage is not None:
        turbine = take(farm.plant.stops, outage.place)
        cuts_off = idle & (turbine >= 0)
        who, outage = (
            jnp.where(cuts_off, turbine, who),
            outage._replace(place=outage.place + cuts_off),
        )
    begins = settle(idle & (key != NOBODY) & ~cuts_off)
    who = settle(jnp.where(begins | cuts_off, who, books.task.asset))
    loaded = rebuilt(state.asset, read(state.roster, _row(farm, who)))
    asset = settle(choose(begins | cuts_off, loaded, state.asset))

    happens = begins
    if state.waiting is not None and asset.parked is not None:
        wakes = begins & asset.is_parked
        happens &= ~wakes
        time, _ = state.waiting.of(who)
        woken = asset.parked.waited("logistics", time, wakes)
        woken = woken._replace(organised=jnp.maximum(woken.organised, time), begun=wakes)
        books = books._replace(task=choose(wakes, woken, books.task))
        asset = asset._replace(parked=asset.parked.moved(wakes, Stage.IDLE))
    asset, task, opening = farm.occur(site, who, asset, happens)
    books = books if opening is None else books.posted(site, opening)
    task = choose(happens, task, books.task)
    if outage is not None and asset.cut_off is not None:
        asset = asset._replace(
            cut_off=choose(cuts_off, asset.cut_off.extended(outage), asset.cut_off)
        )
        task = choose(cuts_off, Task.nothing_for(who, asset.now), task)
    task = task.moved(idle & ~begins & ~cuts_off, Stage.DONE)
    books = books._replace(task=settle(task), stream=asset.stream)
    return state._replace(books=books, asset=asset, outage=outage)


def _close(site: Site, farm: Assets, state: _Farm) -> _Farm:
    """Lanes whose job is booked restart its asset, and put it back in the queue."""
    books, outage, task = state.books, state.outage, state.books.task
    ends = task.at(Stage.CLOSE) & ~state.asset.is_parked
    task, asset = farm.settle_up(task, state.asset, ends & (task.now < site.end_of_life))
    closes = settle(task.at(Stage.CLOSE))
    asset = farm.restart(site, task, asset, closes & ends)
    key = farm.key(site, task.asset, asset)
    if state.waiting is not None:
        key = jnp.where(asset.is_parked, farm.waking_key(*state.waiting.of(task.asset)), key)
    if farm.plant is not None and outage is not None and asset.cut_off is not None:
        item = task.asset - farm.turbines
        started = Outage(item * farm.plant.stops.shape[1], task.mode, task.requested, task.now)
        outage = choose(closes & (item >= 0), started, outage)
        runs_until = jnp.minimum(asset.next_time, site.end_of_life)
        cut_off, entry = asset.cut_off.entered(
            task.asset, asset.now, runs_until, closes & ~asset.is_parked
        )
        asset, books = asset._replace(cut_off=cut_off), books.posted(site, entry)
    return state._replace(
        books=books._replace(task=task.moved(closes, Stage.IDLE)),
        asset=asset,
        roster=write(state.roster, _row(farm, task.asset), flattened(asset)),
        queue=state.queue.with_key(task.asset, key, closes),
        outage=outage,
    )


def _gather(site: Site, farm: Assets, state: _Farm) -> _Farm:
    assert state.waiting is not None and state.asset.parked is not None
    may_wait = (state.books.task.asset < farm.turbines) & ~state.books.task.runs_meanwhile
    books, waiting, set_aside, woken = gather(site, state.books, state.waiting, may_wait)
    # Its time so far is entered when it wakes, so nothing is entered now.
    task = books.task
    parked = choose(set_aside, task.moved(set_aside, Stage.GATHER), state.asset.parked)
    keys = farm.waking_key(waiting.wakes, waiting.turn)
    return state._replace(
        books=books._replace(task=choose(set_aside, Task.nothing_for(task.asset, task.now), task)),
        asset=state.asset._replace(parked=parked),
        queue=Queue.of(jnp.where(woken, keys, state.queue.all_keys(farm.count))),
        waiting=waiting,
    )


def _row(farm: Assets, asset: Array) -> Array:
    return jnp.arange(len(asset), dtype=jnp.int32) * farm.count + asset
