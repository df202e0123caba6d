"""What follows from each turn: the turbine's condition, its next jobs, and the ledger's entry."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, take
from windkeep_kernels.clocks import DAY, NEVER, day_of
from windkeep_kernels.condition import NextEvents
from windkeep_kernels.fleet import output, postings
from windkeep_kernels.fleet.assets import Asset
from windkeep_kernels.fleet.day_trips import next_morning
from windkeep_kernels.fleet.in_use import if_any
from windkeep_kernels.fleet.jobs import Job, opened
from windkeep_kernels.fleet.progress import Progress, Towed, Turn, VesselUse
from windkeep_kernels.fleet.queue import needs_of, order_of
from windkeep_kernels.fleet.requests import Requests
from windkeep_kernels.fleet.rows import choose, own, total
from windkeep_kernels.fleet.state import Batch, FarmState
from windkeep_kernels.fleet.stops import Stop, job_for, stop_of
from windkeep_kernels.fleet.tables import ON_HIRE, PhaseRow, Room, Stage
from windkeep_kernels.vocabulary import Kind


class _Filed(NamedTuple):
    """A job for one slot of each turn's asset."""

    layer: Array
    job: Job
    phase: PhaseRow
    ready: Array
    exists: Array
    where: Array
    pooled: Array | None = None  # its slot, where its layer is the pool's


def conclude(
    batch: Batch,
    farm: FarmState,
    turn: Turn,
    asset: Asset,
    row: Array,
    progress: Progress,
    parts: list[VesselUse],
    taken: Array,
) -> tuple[FarmState, Array]:
    """Also returns the lanes in which a job has become ready at this very instant."""
    assets, layers, end, before = batch.sharing.assets, batch.fleet.layers, batch.end_of_life, asset
    batch = batch._replace(maintenance=assets.as_fitted(batch.maintenance, turn.lanes))
    worked, stop = taken & progress.worked, None
    progress = progress._replace(
        worked=worked, done=taken & progress.done, moved=taken & (progress.moved | turn.closing)
    )
    own_slot = turn.layer == 0
    if assets.takes_turns(batch.maintenance):
        stop = stop_of(batch, turn, asset, progress, taken)
        asset, turn, progress = stop.asset, stop.turn, stop.progress
        own_slot |= stop.begins | stop.runs_on
    finished = progress.done & turn.phase.is_last
    closes = finished | (taken & turn.closing)
    restarts, down = own_slot & finished & ~turn.closing, own_slot
    until = jnp.minimum(progress.until, end)
    if stop is not None:
        restarts = (restarts & ~stop.is_new) | stop.runs_on
    runs = restarts
    if stop is not None and assets.faults is not None:
        holds = turn.job.holds & ~turn.job.mended
        down, runs = down | holds, restarts | (holds & finished & ~turn.closing) | stop.renewed
        until = jnp.where(stop.renewed, asset.now, until)

    mended = jnp.where(turn.job.failed, turn.phase.mode, -1)
    asset, outlook = assets.restarted(
        batch.maintenance, asset, turn.asset, turn.lanes, until, mended, runs
    )
    asset, main = _next_job(
        batch, turn, asset, outlook, progress, stop, (own_slot, down), closes, restarts
    )
    filed = [main]
    if stop is not None:
        renewed = (runs | stop.begins | stop.halts) & (turn.asset < assets.turbines)
        filed += _preventive(batch, turn, asset, outlook, runs, renewed)
        farm = _replacement_gone(batch, farm, turn, renewed)
        if assets.faults is not None:
            farm, other = _beside(batch, farm, turn, stop, outlook, runs & ~own_slot, main)
            filed.append(other)
    if layers.finding is not None:
        own_turn = turn.layer == layers.finding
        asset, opens, task = assets.next_finding(asset, own_turn & closes)
        job = Job.new(take(batch.fleet.first_phase, task), until)
        job, phase, ready = _opened(batch, turn, job._replace(kind=job.kind + Kind.RESUMED), None)
        layer = jnp.full_like(until, layers.finding)
        filed[0] = main._replace(where=main.where & ~(own_turn & opens))
        filed.append(_Filed(layer, job, phase, ready, until < end, taken & opens))

    findings, left_at = None if stop is None else stop.findings, progress.work_end
    if (towed := progress.towed) is not None:
        left_at = jnp.where(towed.inward, end, left_at)  # no crew finds it until it is back
        asset = asset._replace(away=asset.away and _away(asset.away, progress, towed))
    farm, asset = postings.post(
        batch, farm, turn, (before, asset), progress, findings, parts, taken, down, closes
    )
    farm, ready_now = _file(batch, farm, turn, filed)
    farm = _withdrawn(farm, turn.slot, (progress.done | closes) & (turn.phase.calls != 0))
    if layers.replacement is not None:  # which may have been dropped, or have begun
        for first in (0, layers.replacement * farm.queue.assets):
            farm = _withdrawn(farm, first + turn.asset, taken)
    shape, queue = (-1, len(farm.now)), farm.queue
    numbers, left_at = turn.asset.reshape(shape), jnp.minimum(left_at, end).reshape(shape)
    queue = queue.with_free(numbers, left_at, worked.reshape(shape), taken.reshape(shape))
    changed = restarts if asset.stops is None else taken
    records = batch.asset_records.written(farm.assets, row, asset, changed)
    farm = farm._replace(queue=queue, assets=records)
    if layers.output is not None:
        farm, switches = output.noted(batch, farm, turn, asset, taken)
        ready_now |= switches
    return _begun(farm, turn, main, progress), total(ready_now.reshape(shape)) > 0


def _file(
    batch: Batch, farm: FarmState, turn: Turn, filed: list[_Filed]
) -> tuple[FarmState, Array]:
    """Also returns the turns that leave a job ready at once."""
    queue, ready_now = farm.queue, jnp.zeros_like(turn.closing)
    for one in filed:
        ready = jnp.where(one.exists, jnp.minimum(one.ready, batch.end_of_life), NEVER)
        ready_now |= one.where & (ready <= turn.now)
        needs = [jnp.where(one.exists, x, 0) for x in needs_of(one.job, one.phase)]
        place = batch.sharing.place_of(one.layer, turn.asset)
        order = order_of(batch.fleet, one.job, one.phase, one.layer == 0, place)
        slot = _slot(farm, turn, one)
        queue = queue.with_job(slot, one.job, ready, order, tuple(needs), one.where)
    return farm._replace(queue=queue), ready_now


def _slot(farm: FarmState, turn: Turn, filed: _Filed) -> Array:
    """[turn, lane]"""
    slot = filed.layer * farm.queue.assets + turn.asset
    if filed.pooled is not None:
        slot = jnp.where(filed.layer == 1, filed.pooled, slot)
    return slot.reshape(-1, len(farm.now))


def _beside(
    batch: Batch,
    farm: FarmState,
    turn: Turn,
    stop: Stop,
    outlook: NextEvents,
    runs: Array,
    main: _Filed,
) -> tuple[FarmState, _Filed]:
    """A new fault's job goes to the pool. Or else a job outside its asset's own slot empties that
    as it stops the asset, and files the next change there as the asset `runs` again."""
    change, queue, pooled = Job.of_stage(Stage.CHANGE, outlook.change.time), farm.queue, None
    shape = (-1, len(farm.now))
    lacks = farm.lacks | Room.FAULTS * ints(total(stop.overflows.reshape(shape)) > 0)
    if queue.pool is not None:
        pool, place, short = queue.pool.taken(
            *(x.reshape(shape) for x in (turn.asset, stop.pooled))
        )
        gone = (turn.layer == 1) & main.where & ~main.exists
        pool = pool.vacated((turn.slot - queue.assets).reshape(shape), gone.reshape(shape))
        farm, lacks = (
            farm._replace(queue=queue._replace(pool=pool)),
            lacks | Room.POOL * ints(short),
        )
        pooled = (place + queue.assets).ravel()
    job = choose(stop.pooled, stop.job, change)
    job, phase, ready = _opened(batch, turn, job, (stop.pooled, stop.delay))
    exists = stop.pooled | (runs & (change.requested < batch.end_of_life))
    filed = _Filed(
        ints(stop.pooled), job, phase, ready, exists, stop.pooled | stop.halts | runs, pooled
    )
    return farm._replace(lacks=lacks), filed


def _away(away: tuple[Array, Array], progress: Progress, towed: Towed) -> tuple[Array, Array]:
    leaves = towed.inward & towed.cuts_string
    back = jnp.where(towed.outward & towed.cuts_string, progress.until, away[1])
    return jnp.where(leaves, progress.work_start, away[0]), jnp.where(leaves, NEVER, back)


def _withdrawn(farm: FarmState, slot: Array, where: Array) -> FarmState:
    """Take back the request of each `slot` whose job is no longer the one that made it."""
    if farm.hired is None:
        return farm
    slot, where = (x.reshape(-1, len(farm.now)) for x in (slot, where))

    def without(requests: Requests) -> Requests:
        return requests.without(slot, where & (own(farm.queue.needs[0], slot) & ON_HIRE == 0))

    requests = if_any(where, without, farm.hired.requests)
    return farm._replace(hired=farm.hired._replace(requests=requests))


def _begun(farm: FarmState, turn: Turn, main: _Filed, progress: Progress) -> FarmState:
    """Tell the office of split work that keeps its unit."""
    if farm.hired is None or farm.hired.requests.places.begun_by is None:
        return farm
    slot = _slot(farm, turn, main)
    where = (progress.worked & main.job.begun).reshape(slot.shape)
    requests = farm.hired.requests.begun(slot, progress.use.unit.reshape(slot.shape), where)
    return farm._replace(hired=farm.hired._replace(requests=requests))


def _next_job(
    batch: Batch,
    turn: Turn,
    asset: Asset,
    outlook: NextEvents,
    progress: Progress,
    stop: Stop | None,
    stopped: tuple[Array, Array],
    closes: Array,
    restarts: Array,
) -> tuple[Asset, _Filed]:
    """The job goes on, or begins its next phase, or makes way for the next in its slot.

    `stopped` marks the jobs that have their asset's own slot, and all that have stopped it.
    """
    own_slot, down = stopped
    sharing, end, until = batch.sharing, batch.end_of_life, progress.until
    assets, first_planned = sharing.assets, batch.fleet.layers.first_planned
    entered = progress.enters & (down | progress.worked)
    going_on = progress.job._replace(
        kind=jnp.where(entered, Kind.RESUMED, turn.job.kind),
        pays=turn.job.pays & ~(entered & turn.at(Stage.DAYS)),
        since=jnp.where(entered, until, turn.job.since),
    )
    job, opens = going_on._replace(phase=turn.job.phase + 1), progress.done & ~closes
    exists, delay, is_failure = ~closes, None, jnp.zeros_like(closes)

    fails_at = outlook.change.time
    if stop is None:
        is_failure = restarts & (fails_at < end)
        no, now = jnp.zeros_like(closes), jnp.where(is_failure, fails_at, asset.now)
        asset, request = assets.advanced(
            batch.maintenance, asset, turn.asset, turn.lanes, outlook, now, is_failure, no
        )
        following, delay = _failure(job_for(batch, request, fails_at)), request.delay
    else:
        following, delay = Job.of_stage(Stage.CHANGE, fails_at), stop.delay
    job, opens = choose(restarts, following, job), opens | restarts
    exists |= restarts & (following.requested < end)
    if stop is not None:
        job, opens, exists = (
            choose(stop.is_new, stop.job, job),
            opens | stop.is_new,
            exists | stop.is_new,
        )
        is_failure |= stop.is_new & stop.job.failed
    if sharing.planned is not None:
        renews, activity = (
            closes & (turn.layer >= first_planned),
            jnp.maximum(turn.layer - first_planned, 0),
        )
        following = sharing.planned.following(
            turn.job, activity, turn.asset, turn.lanes.farm_stream, until
        )
        job, opens = choose(renews, following, job), opens | renews
        exists |= renews & (following.requested < end)

    number = jnp.where(opens & exists, job.phase, turn.job.phase)
    job, phase, ready = _opened(batch, turn, job._replace(phase=number), (is_failure, delay))
    if (towed := progress.towed) is not None:  # the leg out is planned, and asks for tugs at once
        job = job._replace(supplied=jnp.where(towed.inward, progress.ready, job.supplied))
        ready = jnp.where(towed.inward, jnp.where(job.to_order, turn.now, progress.ready), ready)
    job, ready = choose(opens, job, going_on), jnp.where(opens, ready, progress.ready)
    if not batch.fleet.layers.pooled:
        return asset, _Filed(
            jnp.where(own_slot, 0, turn.layer), job, phase, ready, exists, progress.moved
        )
    assert assets.faults is not None
    lasts = closes & (turn.layer == 1) & ~turn.job.mended & (until < end)
    lasts = lasts & assets.faults.effect(turn.phase.mode).lasts
    job = job._replace(mended=lasts, left=jnp.where(lasts, 0, job.left))
    ready, layer = jnp.where(lasts, until, ready), jnp.where(own_slot, 0, turn.layer)
    return asset, _Filed(layer, job, phase, ready, exists | lasts, progress.moved, turn.slot)


def _opened(
    batch: Batch, turn: Turn, job: Job, failure: tuple[Array, Array | None] | None
) -> tuple[Job, PhaseRow, Array]:
    """The job with its phase begun, that phase, and when it is first looked at.

    After a failure, organisation starts with the office's hours, and for a job of whole days at
    the next midnight.
    """
    fleet, phase, noticed = batch.fleet, batch.phases.at(job.phase), job.since
    organising = noticed
    if failure is not None:
        is_failure, delay = failure
        noticed = jnp.where(is_failure, job.requested, noticed)
        noticed = jnp.minimum(noticed + (0 if delay is None else delay), batch.end_of_life)
        later = batch.hours.noticed(noticed)
        if Stage.DAYS in fleet.stages:
            later = jnp.where(phase.stage == Stage.DAYS, (day_of(noticed) + 1) * DAY, later)
        organising = jnp.where(is_failure & ~phase.at_once, later, noticed)
    job = opened(fleet, batch.sharing.spares, turn.lanes.stream, job, phase, organising)
    # Work that is under way at the turbine holds the repair up, but not its orders.
    job = job._replace(supplied=jnp.maximum(job.supplied, jnp.where(job.to_order, 0, job.since)))
    ready = job.supplied
    if Stage.DAYS in fleet.stages:
        ready = jnp.where(phase.stage == Stage.DAYS, next_morning(batch.day_jobs, ready), ready)
    return job, phase, jnp.where(job.to_order, noticed, ready)


def _preventive(
    batch: Batch, turn: Turn, asset: Asset, outlook: NextEvents, runs: Array, where: Array
) -> list[_Filed]:
    """A turbine that `runs` has its next replacement and visit queued. Any other has none."""
    layers, end, filed = batch.fleet.layers, batch.end_of_life, []
    if layers.replacement is not None and (due := outlook.replacement) is not None:
        job = Job.new(take(batch.fleet.first_phase, due.task), jnp.clip(due.time, asset.now, end))
        job = job._replace(kind=job.kind + Kind.REPLACEMENT, ahead=jnp.ones_like(runs))
        if Stage.DAYS in batch.fleet.stages:
            job = job._replace(left=batch.day_jobs.expected_days.at(due.task, due.half))
        job, phase, ready = _opened(batch, turn, job, None)
        layer = jnp.full_like(ready, layers.replacement)
        filed.append(_Filed(layer, job, phase, ready, runs & (ready < end), where))
    if layers.visit is not None and outlook.visit_due is not None:
        job = Job.of_stage(Stage.VISIT, jnp.clip(outlook.visit_due, asset.now, end))
        job = job._replace(kind=job.kind + Kind.VISIT)
        ready = batch.day_jobs.visit_time(turn.lanes, job.since)
        layer = jnp.full_like(ready, layers.visit)
        filed.append(
            _Filed(layer, job, batch.phases.at(job.phase), ready, runs & (ready < end), where)
        )
    return filed


def _replacement_gone(batch: Batch, farm: FarmState, turn: Turn, where: Array) -> FarmState:
    """A vessel may have been asked for by a replacement that is now dropped, or has begun."""
    layer, hired, shape = batch.fleet.layers.replacement, farm.hired, (-1, len(farm.now))
    if layer is None or hired is None:
        return farm
    slot = layer * farm.queue.assets + turn.asset.reshape(shape)
    dropped = (where & (turn.layer != layer)).reshape(shape) & (
        own(farm.queue.needs[0], slot) & ON_HIRE != 0
    )
    review_at = jnp.where(total(dropped)[None] > 0, farm.now[None], hired.review_at)
    # One that has begun moves to the turbine's own slot, and its request with it.
    begun = (where & (turn.layer == layer)).reshape(shape)
    requests = hired.requests.moved(slot, turn.asset.reshape(shape), begun)
    return farm._replace(hired=hired._replace(review_at=review_at, requests=requests))


def _failure(job: Job) -> Job:
    yes = jnp.ones_like(job.failed)
    return job._replace(kind=job.kind + Kind.FAILURE, failed=yes, pays=yes)
