"""What a turn does to an asset that runs: a failure, an alarm, a visit, or work that stops it."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import take
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.fleet.assets import Asset
from windkeep_kernels.fleet.jobs import Job
from windkeep_kernels.fleet.progress import Progress, Turn
from windkeep_kernels.fleet.rows import choose
from windkeep_kernels.fleet.state import Batch
from windkeep_kernels.fleet.tables import Stage
from windkeep_kernels.logistics import day_jobs
from windkeep_kernels.tasks import Findings, WorkRequest
from windkeep_kernels.vocabulary import Kind


class Stop(NamedTuple):
    """Arrays are [turn·lane]."""

    asset: Asset
    turn: Turn  # with the job as it is entered
    progress: Progress
    findings: Findings | None
    begins: Array  # a stop, whose job takes the asset's own slot
    runs_on: Array  # after an alarm, a fault that does not stop it, or a visit that leaves no work
    job: Job  # that follows, where it is new or pooled
    is_new: Array
    delay: Array | None
    # Where assets run on with faults:
    pooled: Array  # a fault has come, whose job goes to the pool
    halts: Array  # the turn's job stops the asset, and stays in its slot
    renewed: Array  # a running asset's fault is closed, so its next change is another
    overflows: Array


def stop_of(batch: Batch, turn: Turn, asset: Asset, progress: Progress, taken: Array) -> Stop:
    maintenance, assets, layers = batch.maintenance, batch.sharing.assets, batch.fleet.layers
    now, lanes, no = turn.now, turn.lanes, jnp.zeros_like(taken)
    changed = taken & turn.at(Stage.CHANGE) & ~turn.closing
    replaced = (
        no if layers.replacement is None else progress.worked & (turn.layer == layers.replacement)
    )
    visited = progress.worked & turn.at(Stage.VISIT)
    halts = closed = renewed = overflows = no
    if assets.faults is not None:
        runs, closed = asset.stops_at == NEVER, taken & turn.at(Stage.MENDED) & ~turn.closing
        halts, renewed = runs & _holds(turn, progress) & ~replaced, runs & closed
    outlook = assets.look_ahead(maintenance, asset, turn.asset, lanes)
    moves = changed | replaced | visited | halts | renewed
    until = jnp.where(moves, jnp.maximum(now, asset.now), asset.now)
    asset, request = assets.advanced(
        maintenance, asset, turn.asset, lanes, outlook, until, changed, replaced
    )
    findings, failed = request.findings, request.failed
    if findings is not None:
        asset = assets.owing(asset, findings, jnp.where(replaced, request.mode, -1))
    stopped = failed
    if assets.faults is not None and asset.faults is not None:
        stopped = failed & assets.faults.effect(request.mode).stops
        faults, overflows = assets.faults.opened(asset.faults, request.mode, failed)
        finished = progress.done & turn.phase.is_last & ~turn.closing
        closed |= finished & (turn.layer == 0) & turn.job.failed
        when = jnp.maximum(now, progress.until)
        asset = assets.mended(
            maintenance,
            asset._replace(faults=faults),
            turn.asset,
            lanes,
            turn.phase.mode,
            when,
            closed,
        )

    # A failure, or a replacement of whole days, is entered now and then queues as a new job.
    is_new = stopped | (replaced & turn.at(Stage.DAYS))
    job = job_for(batch, request, now)._replace(failed=failed, pays=failed)
    job = job._replace(ahead=replaced, kind=jnp.full_like(now, Kind.RESUMED))
    stops_at = entered_until = now
    if (stops := asset.stops) is not None:  # other work may have been entered up to a moment later
        under_way = stopped & (now >= stops.latest_start)
        stops_at = entered_until = jnp.where(under_way, jnp.maximum(now, stops.latest_end), now)
        job = job._replace(since=stops_at)
        if assets.faults is not None:  # or even be entered and still to come
            ahead = stopped & (now < stops.latest_start)
            entered_until = jnp.where(ahead, stops.latest_start, entered_until)
            job = job._replace(since=jnp.where(ahead, stops.latest_end, stops_at))
    stops_at = jnp.where(failed | visited, stops_at, progress.work_start)
    entered = turn.job._replace(
        kind=jnp.where(failed, Kind.FAILURE, turn.job.kind),
        since=jnp.where(changed | replaced | visited | halts, stops_at, turn.job.since),
        requested=jnp.where(failed | is_new | visited, now, turn.job.requested),
        holds=turn.job.holds | halts,
    )
    mode = jnp.where(failed, request.mode, turn.phase.mode)
    task = jnp.where(failed, request.task, turn.phase.task)
    ran = changed | replaced | halts  # until now, so it has waited for nothing
    progress = progress._replace(
        job=progress.job._replace(holds=entered.holds),
        enters=jnp.where(changed, failed, progress.enters | replaced),
        until=jnp.where(is_new, entered_until, progress.until),
        logistics=jnp.where(
            ran, jnp.where(stopped, entered_until - stops_at, 0), progress.logistics
        ),
        weather=jnp.where(ran, 0, progress.weather),
        resources=jnp.where(ran, 0, progress.resources),
    )
    runs_on = changed & ~stopped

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
        ends = jnp.where(visited, visit.end, progress.until)
        progress = progress._replace(
            until=ends, work_end=jnp.where(visited, ends, progress.work_end)
        )
        findings = _either(visited, seen, findings)
    begins = is_new | replaced
    asset = asset._replace(stops_at=jnp.where(begins | visited | halts, stops_at, asset.stops_at))
    turn = turn._replace(job=entered, phase=turn.phase._replace(mode=mode, task=task))
    with_faults = failed & ~stopped, halts, renewed, overflows
    return Stop(
        asset, turn, progress, findings, begins, runs_on, job, is_new, request.delay, *with_faults
    )


def job_for(batch: Batch, request: WorkRequest, now: Array) -> Job:
    job = Job.new(take(batch.fleet.first_phase, request.task), now)
    if Stage.DAYS not in batch.fleet.stages:
        return job
    none = day_jobs.WholeDayJob(*[jnp.zeros_like(now)] * 3)
    return job._replace(left=batch.day_jobs.order(none, request).expected_days)


def _holds(turn: Turn, progress: Progress) -> Array:
    """A crew has reached an asset that stands throughout this job. One that the weather turned back
    has not."""
    assert turn.phase.holds is not None
    stated = turn.phase.holds & (turn.job.failed | turn.phase.is_planned)
    arrived = progress.worked & (progress.work_end > progress.work_start)
    return arrived & (stated | turn.at(Stage.TOW))


def _either(where: Array, seen: Findings, other: Findings | None) -> Findings:
    if other is None:
        return seen
    assert seen.inspected is not None
    both = choose(where, seen._replace(inspected=None), other._replace(inspected=None))
    return both._replace(inspected=seen.inspected.plus(other.inspected))
