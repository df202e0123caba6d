"""What follows from each turn: the turbine's condition, its next jobs, and the ledger's entry."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import apart_on_cpu, take
from windkeep_kernels.clocks import DAY, NEVER, day_of
from windkeep_kernels.condition import NextEvents
from windkeep_kernels.fleet import postings
from windkeep_kernels.fleet.assets import Asset, advanced, has_policy
from windkeep_kernels.fleet.day_trips import next_morning
from windkeep_kernels.fleet.hires import Requests
from windkeep_kernels.fleet.jobs import Job, opened
from windkeep_kernels.fleet.progress import Progress, Turn, VesselUse
from windkeep_kernels.fleet.queue import needs_of, order_of
from windkeep_kernels.fleet.rows import choose, own, total, with_own
from windkeep_kernels.fleet.state import Batch, FarmState
from windkeep_kernels.fleet.tables import ANY_TIME, NO_TURBINE, ON_HIRE, PhaseRow, Stage
from windkeep_kernels.logistics import day_jobs
from windkeep_kernels.tasks import Findings, WorkRequest
from windkeep_kernels.vocabulary import Kind


class _Stop(NamedTuple):
    """What a policy's turn does to a running turbine. Arrays are [turn·lane]."""

    asset: Asset
    turn: Turn  # with the job as it is entered
    progress: Progress
    findings: Findings | None
    begins: Array  # a stop, whose job takes the turbine's own slot
    runs_on: Array  # after an alarm, or a visit that leaves no work
    job: Job  # that follows, where it is new
    is_new: Array
    delay: Array | None


class _Filed(NamedTuple):
    """A job for one slot of each turn's asset."""

    layer: Array
    job: Job
    phase: PhaseRow
    ready: Array
    exists: Array
    where: Array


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
    layers, end, before = batch.fleet.layers, batch.end_of_life, asset
    worked = apart_on_cpu(taken & progress.worked)
    progress = progress._replace(
        worked=worked, done=taken & progress.done, moved=taken & (progress.moved | turn.closing)
    )
    stop = (
        _policy_stop(batch, turn, asset, progress, taken) if has_policy(batch.maintenance) else None
    )
    own_slot = turn.layer == 0
    if stop is not None:
        asset, turn, progress = stop.asset, stop.turn, stop.progress
        own_slot |= stop.begins | stop.runs_on
    finished = apart_on_cpu(progress.done & turn.phase.is_last)
    closes = apart_on_cpu(finished | (taken & turn.closing))
    restarts = own_slot & finished & ~turn.closing
    if stop is not None:
        restarts = (restarts & ~stop.is_new) | stop.runs_on

    mended = jnp.where(turn.job.failed, turn.phase.mode, -1)
    until = jnp.minimum(progress.until, end)
    asset, outlook = batch.sharing.assets.restarted(
        batch.maintenance, asset, turn.lanes, until, mended, apart_on_cpu(restarts)
    )
    asset, main = _next_job(batch, turn, asset, outlook, progress, stop, own_slot, closes, restarts)
    filed = [main]
    if stop is not None:
        renewed = (restarts | stop.begins) & (turn.asset < batch.sharing.assets.turbines)
        filed += _preventive(batch, turn, asset, outlook, restarts, renewed)
        farm = _replacement_gone(batch, farm, turn, renewed)
    if layers.finding is not None:
        own_turn = turn.layer == layers.finding
        asset, opens, task = batch.sharing.assets.next_finding(asset, own_turn & closes)
        job = Job.new(take(batch.fleet.first_phase, task), until)
        job, phase, ready = _opened(batch, turn, job._replace(kind=job.kind + Kind.RESUMED), None)
        layer = jnp.full_like(until, layers.finding)
        filed[0] = main._replace(where=main.where & ~(own_turn & opens))
        filed.append(_Filed(layer, job, phase, ready, until < end, taken & opens))

    findings = None if stop is None else stop.findings
    farm, asset = postings.post(
        batch, farm, turn, (before, asset), progress, findings, parts, taken, own_slot, closes
    )
    shape = (-1, len(farm.now))
    numbers, queue, ready_now = turn.asset.reshape(shape), farm.queue, jnp.zeros_like(taken)
    for one in filed:
        ready = jnp.where(one.exists, jnp.minimum(one.ready, end), NEVER)
        ready_now |= one.where & (ready <= turn.now)
        needs = [jnp.where(one.exists, x, 0) for x in needs_of(one.job, one.phase)]
        order = order_of(batch.fleet, one.job, one.phase, one.layer == 0, _place(batch, turn, one))
        slot = apart_on_cpu(one.layer.reshape(shape) * queue.assets + numbers)
        queue = queue.with_job(slot, one.job, ready, order, tuple(needs), apart_on_cpu(one.where))
    if layers.cut is not None:  # a mended item tells the office, which restores its turbines
        item = restarts & turn.job.failed & (turn.asset >= batch.sharing.assets.turbines)
        slot, item = layers.cut * queue.assets + numbers, item.reshape(shape)
        needs = [with_own(queue.needs[0], slot, jnp.int32(ANY_TIME | NO_TURBINE), item)]
        ready = with_own(queue.ready, slot, until.reshape(shape), item)
        queue = queue._replace(ready=ready, needs=(*needs, *queue.needs[1:]))
    left_at = jnp.minimum(progress.work_end, end).reshape(shape)
    free = with_own(queue.free, numbers, left_at, worked.reshape(shape), spare_row=True)
    queue = queue._replace(free=free)
    changed = restarts if stop is None and asset.stops is None else taken
    assets = batch.asset_records.written(farm.assets, row, asset, changed)
    return farm._replace(queue=queue, assets=assets), total(ready_now.reshape(shape)) > 0


def _policy_stop(batch: Batch, turn: Turn, asset: Asset, progress: Progress, taken: Array) -> _Stop:
    maintenance, assets, layers = batch.maintenance, batch.sharing.assets, batch.fleet.layers
    now, lanes, no = turn.now, turn.lanes, jnp.zeros_like(taken)
    changed = apart_on_cpu(taken & turn.at(Stage.CHANGE) & ~turn.closing)
    replaced = (
        no if layers.replacement is None else progress.worked & (turn.layer == layers.replacement)
    )
    visited = apart_on_cpu(progress.worked & turn.at(Stage.VISIT))
    outlook = maintenance.look_ahead(asset.condition, lanes, asset.now)
    until = jnp.where(changed | replaced | visited, now, asset.now)
    asset, request = advanced(
        maintenance, asset, lanes, outlook, until, changed, apart_on_cpu(replaced)
    )
    findings = request.findings
    if findings is not None:
        asset = assets.owing(asset, findings, jnp.where(replaced, request.mode, -1))

    # A failure, or a replacement of whole days, is entered now and then queues as a new job.
    is_new = request.failed | (replaced & turn.at(Stage.DAYS))
    job = _job_for(batch, request, now)._replace(failed=request.failed, pays=request.failed)
    job = job._replace(ahead=replaced, kind=jnp.full_like(now, Kind.RESUMED))
    if asset.stops is not None:  # planned work may have been entered up to a moment later
        overlaps = request.failed & (now >= asset.stops.latest_start)
        job = job._replace(since=jnp.where(overlaps, jnp.maximum(now, asset.stops.latest_end), now))
    stops_at = jnp.where(request.failed | visited, job.since, progress.work_start)
    entered = turn.job._replace(
        kind=jnp.where(request.failed, Kind.FAILURE, turn.job.kind),
        since=jnp.where(changed | replaced | visited, stops_at, turn.job.since),
        requested=jnp.where(is_new | visited, now, turn.job.requested),
    )
    mode = jnp.where(request.failed, request.mode, turn.phase.mode)
    task = jnp.where(request.failed, request.task, turn.phase.task)
    ran = changed | replaced  # until now, so it has waited for nothing
    progress = progress._replace(
        enters=jnp.where(changed, request.failed, progress.enters | replaced),
        until=jnp.where(is_new, job.since, progress.until),
        logistics=jnp.where(ran, 0, progress.logistics),
        weather=jnp.where(ran, 0, progress.weather),
        resources=jnp.where(ran, 0, progress.resources),
    )
    runs_on = changed & ~request.failed

    if maintenance.policy is not None:
        planner = batch.day_jobs
        condition, seen = maintenance.attend(asset.condition, lanes, asset.now, visited)
        asset = assets.owing(asset._replace(condition=condition), seen, None)
        to_mend = seen if maintenance.policy.findings_need_a_job else None
        work, visit = planner.visit(planner.no_job(lanes), now, batch.end_of_life, visited, to_mend)
        follows = Job.new(take(batch.fleet.first_phase, work.task), visit.end)
        follows = follows._replace(kind=job.kind, left=work.expected_days, requested=now)
        job, is_new = choose(visited, follows, job), is_new | work.in_hand
        runs_on |= visited & ~work.in_hand
        ends = apart_on_cpu(jnp.where(visited, visit.end, progress.until))
        progress = progress._replace(
            until=ends, work_end=jnp.where(visited, ends, progress.work_end)
        )
        findings = _either(visited, seen, findings)
    begins = apart_on_cpu(is_new | replaced)
    asset = asset._replace(stops_at=jnp.where(begins | visited, stops_at, asset.stops_at))
    turn = turn._replace(job=entered, phase=turn.phase._replace(mode=mode, task=task))
    return _Stop(asset, turn, progress, findings, begins, runs_on, job, is_new, request.delay)


def _next_job(
    batch: Batch,
    turn: Turn,
    asset: Asset,
    outlook: NextEvents,
    progress: Progress,
    stop: _Stop | None,
    own_slot: Array,
    closes: Array,
    restarts: Array,
) -> tuple[Asset, _Filed]:
    """The job goes on, or begins its next phase, or makes way for the next in its slot."""
    sharing, end, until = batch.sharing, batch.end_of_life, progress.until
    assets, first_planned = sharing.assets, batch.fleet.layers.first_planned
    entered = progress.enters & (own_slot | progress.worked)
    going_on = progress.job._replace(
        kind=jnp.where(entered, Kind.RESUMED, turn.job.kind),
        pays=turn.job.pays & ~(entered & turn.at(Stage.DAYS)),
        since=jnp.where(entered, until, turn.job.since),
    )
    job, opens = going_on._replace(phase=turn.job.phase + 1), progress.done & ~closes
    exists, delay, is_failure = ~closes, None, jnp.zeros_like(closes)

    fails_at, is_turbine = outlook.change.time, turn.asset < assets.turbines
    if stop is None:
        fails = apart_on_cpu(restarts & is_turbine & (fails_at < end))
        no, now = jnp.zeros_like(fails), jnp.where(fails, fails_at, asset.now)
        asset, request = advanced(batch.maintenance, asset, turn.lanes, outlook, now, fails, no)
        following, delay, is_failure = (
            _failure(_job_for(batch, request, fails_at)),
            request.delay,
            fails,
        )
    else:
        following, delay = Job.of_stage(Stage.CHANGE, fails_at), stop.delay
    if assets.plant is not None:
        asset, time, number = assets.next_fault(asset, turn.asset, turn.lanes, restarts)
        fault = _failure(Job.new(take(batch.fleet.first_phase, number), time))
        following = choose(is_turbine, following, fault)
        is_failure |= restarts & ~is_turbine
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

    number = apart_on_cpu(jnp.where(opens & exists, job.phase, turn.job.phase))
    job, phase, ready = _opened(
        batch, turn, apart_on_cpu(job._replace(phase=number)), (is_failure, delay)
    )
    job, ready = choose(opens, job, going_on), jnp.where(opens, ready, progress.ready)
    return asset, _Filed(
        jnp.where(own_slot, 0, turn.layer), job, phase, ready, exists, progress.moved
    )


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
        noticed = apart_on_cpu(
            jnp.minimum(noticed + (0 if delay is None else delay), batch.end_of_life)
        )
        later = batch.hours.noticed(noticed)
        if Stage.DAYS in fleet.stages:
            later = jnp.where(phase.stage == Stage.DAYS, (day_of(noticed) + 1) * DAY, later)
        organising = jnp.where(is_failure & ~phase.at_once, later, noticed)
    job = opened(fleet, batch.sharing.spares, turn.lanes.stream, job, phase, organising)
    job = job._replace(supplied=jnp.maximum(job.supplied, job.since))
    if batch.sharing.assets.plant is not None:  # the office cuts the item's turbines off
        item = turn.asset >= batch.sharing.assets.turbines
        job = job._replace(to_order=job.to_order | (item & job.failed & phase.is_first))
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
    moved = Requests(*(own(x, slot) for x in hired.requests))
    requests = with_own(hired.requests, turn.asset.reshape(shape), moved, begun)
    return farm._replace(hired=hired._replace(review_at=review_at, requests=requests))


def _job_for(batch: Batch, request: WorkRequest, now: Array) -> Job:
    job = Job.new(take(batch.fleet.first_phase, request.task), now)
    if Stage.DAYS not in batch.fleet.stages:
        return job
    none = day_jobs.WholeDayJob(*[jnp.zeros_like(now)] * 3)
    return job._replace(left=batch.day_jobs.order(none, request).expected_days)


def _failure(job: Job) -> Job:
    yes = jnp.ones_like(job.failed)
    return job._replace(kind=job.kind + Kind.FAILURE, failed=yes, pays=yes)


def _place(batch: Batch, turn: Turn, filed: _Filed) -> Array | int:
    planned, first = batch.sharing.planned, batch.fleet.layers.first_planned
    if planned is None:
        return 0
    place = planned.place_of(jnp.maximum(filed.layer - first, 0), turn.asset)
    return jnp.where(filed.layer >= first, place, 0)


def _either(where: Array, seen: Findings, other: Findings | None) -> Findings:
    if other is None:
        return seen
    assert seen.inspected is not None
    both = choose(where, seen._replace(inspected=None), other._replace(inspected=None))
    return both._replace(inspected=seen.inspected.plus(other.inspected))
