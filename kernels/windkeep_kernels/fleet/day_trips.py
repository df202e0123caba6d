"""Jobs of whole days, and visits, under a limited fleet.

The planner chooses as if vessels were unlimited. If its vessel is not free on the day, another goes
if the forecast allows that one too. Otherwise the job is planned again the next day.
"""

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, take
from windkeep_kernels.clocks import DAY, day_of
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.crews import Trip
from windkeep_kernels.fleet.offers import Ask, Hold
from windkeep_kernels.fleet.progress import (
    Progress,
    Turn,
    VesselUse,
    ask_for,
    crew_pay,
    new_days,
    trip_use,
    with_closed_days,
)
from windkeep_kernels.fleet.rows import choose
from windkeep_kernels.fleet.shifts import at_pace
from windkeep_kernels.fleet.state import Batch
from windkeep_kernels.logistics import day_jobs
from windkeep_kernels.logistics.day_jobs import REMOTE, DayJobs


def next_morning(planner: DayJobs, time: Array) -> Array:
    """The first start of a shift at or after `time`."""
    return day_of(time - planner.shift_start + (DAY - 1)) * DAY + planner.shift_start


class DayJob:
    """Each turn's plan, and then those of the other vessels for today."""

    def __init__(self, batch: Batch, turn: Turn) -> None:
        planner, job, sharing = batch.day_jobs, turn.job, batch.sharing
        self._batch, self._turn = batch, turn
        task = jnp.minimum(turn.phase.task, len(planner.vessel_set) - 1)
        self._job = day_jobs.WholeDayJob(task, job.left, job.tally)
        vessels = take(planner.vessel_set, task)
        self._planned_at = next_morning(planner, job.supplied)
        plan = planner.plan(self._job, turn.lanes, day_of(self._planned_at), vessels)
        self._starts = jnp.minimum(plan.first_day, batch.hours.last_day) * DAY + planner.shift_start
        today = self._starts == turn.now
        self.is_remote = today & (vessels == REMOTE) & ~turn.closing
        self._plans, self._able = [plan], [today & (vessels != REMOTE)]
        for option in range(0 if sharing.alone is None else sharing.alone.shape[1]):
            assert sharing.alone is not None
            alone = take(sharing.alone, jnp.maximum(vessels, 0) * sharing.alone.shape[1] + option)
            other = planner.plan(self._job, turn.lanes, day_of(turn.now), jnp.maximum(alone, 0))
            self._plans.append(other._replace(plan_day=plan.plan_day))
            self._able.append(self._able[0] & (alone >= 0) & (other.first_day == plan.first_day))

    def ask(self) -> Ask:
        batch, now = self._batch, self._turn.now
        transports = [
            jnp.where(able, take(batch.sharing.day_transport, jnp.maximum(plan.vessel, 0)), NONE)
            for plan, able in zip(self._plans, self._able, strict=True)
        ]
        holds = [_shifts(batch, now, plan.days_worked + ints(plan.aborted)) for plan in self._plans]
        return ask_for(batch.fleet, self._turn, transports, holds)

    def progress(self, trip: Trip, goes: Array) -> Progress:
        batch, turn, job, now = self._batch, self._turn, self._turn.job, self._turn.now
        planner, plan, sails = batch.day_jobs, self._plans[0], goes & ~self.is_remote
        for option, other in enumerate(self._plans[1:], start=1):
            plan = choose(sails & (trip.option == option), other, plan)
        left, made = planner.carry_out(self._job, plan, job.since, batch.end_of_life)
        blocked = ~goes & (self._starts <= now) & ~turn.closing
        until = jnp.where(goes, made.end, jnp.where(blocked, next_morning(planner, now + 1), now))
        planned_at, starts = jnp.minimum(self._planned_at, now), jnp.minimum(self._starts, now)
        use, person_hours, labour = _priced(batch, turn, trip, sails)
        progress = Progress(
            job=job._replace(
                begun=job.begun | goes,
                left=jnp.where(goes, left.expected_days, job.left),
                tally=jnp.where(goes, left.actual_days, job.tally),
                supplied=jnp.where(goes | blocked, until, job.supplied),
            ),
            ready=jnp.where(goes | blocked, until, self._starts),
            moved=jnp.ones_like(goes),
            enters=goes | blocked,
            worked=goes,
            done=goes & ~left.in_hand & ~made.counts["unfinished_jobs"],
            work_start=now,
            work_end=jnp.where(goes & (plan.days_worked > 0), until, now),
            until=until,
            logistics=jnp.maximum(planned_at - job.since, 0),
            weather=jnp.where(goes, made.downtime["weather"], starts - planned_at),
            resources=jnp.where(goes, 0, until - starts),
            use=use,
            person_hours=person_hours,
            labour=jnp.where(self.is_remote & goes, made.cost["labour"], labour),
            aborted=goes & made.counts["aborted_trips"],
            capped=goes & made.counts["capped_jobs"],
        )
        return with_closed_days(batch.fleet, turn, progress, planned_at)


def ask_to_visit(batch: Batch, turn: Turn) -> Ask:
    """The turbine runs on until a workable day has a free vessel and crew."""
    planner = batch.day_jobs
    today = planner.visit_time(turn.lanes, turn.now) == turn.now
    transport = jnp.where(today, batch.sharing.day_transport[planner.visit_vessel], NONE)
    return ask_for(
        batch.fleet, turn, [transport], [_shifts(batch, turn.now, jnp.ones_like(turn.now))]
    )


def visit(batch: Batch, turn: Turn, trip: Trip, goes: Array) -> Progress:
    """How long it stops the turbine depends on what it finds, and is set once that is known."""
    use, person_hours, labour = _priced(batch, turn, trip, goes)
    return Progress.none(turn)._replace(
        ready=batch.day_jobs.visit_time(turn.lanes, turn.now + 1),
        moved=jnp.ones_like(goes),
        enters=goes,
        worked=goes,
        done=goes,
        use=use,
        person_hours=person_hours,
        labour=labour,
    )


def _shifts(batch: Batch, now: Array, days: Array) -> Hold:
    planner = batch.day_jobs
    return Hold(now, now + (days - 1) * DAY + planner.shift_end - planner.shift_start)


def _priced(batch: Batch, turn: Turn, trip: Trip, goes: Array) -> tuple[VesselUse, Array, Array]:
    shift = batch.day_jobs.shift_end - batch.day_jobs.shift_start
    # Days beyond the end of life are neither worked nor paid.
    last_shift_ends = batch.end_of_life - DAY + batch.day_jobs.shift_end
    trip = trip._replace(returns=jnp.minimum(trip.returns, last_shift_ends))
    start = jnp.maximum(trip.departs, trip.out_before)
    nights = day_of(trip.returns - 1) - day_of(start - ints(start > trip.departs))
    ticks = jnp.maximum(trip.returns - start - jnp.maximum(nights, 0) * (DAY - shift), 0)
    row = jnp.maximum(trip.transport, 0)
    transport = at_pace(batch.transports.at(row), batch.hours.pace(row, day_of(turn.now)))
    use = trip_use(transport, trip, ticks, new_days(trip), ~turn.job.begun, goes)
    days = jnp.where(goes, day_of(trip.returns - 1) - day_of(trip.departs) + 1, 0)
    return use, *crew_pay(batch.fleet, trip.size, days * shift, days)
