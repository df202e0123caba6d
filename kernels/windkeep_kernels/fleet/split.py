"""One shift of work that can be interrupted (Braam et al., 2011, §6.4.1.2)."""

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints
from windkeep_kernels.clocks import day_of
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.crews import Trip
from windkeep_kernels.fleet.offers import Ask
from windkeep_kernels.fleet.progress import (
    Progress,
    Turn,
    arrival,
    ask_for,
    crew_pay,
    trip_use,
    with_closed_days,
    with_overtime,
)
from windkeep_kernels.fleet.shifts import Shifts, at_pace, of_transport
from windkeep_kernels.fleet.state import Batch, FarmState


def ask(batch: Batch, shifts: Shifts, turn: Turn) -> Ask:
    transports = list(turn.phase.transports)
    if charters := with_overtime(batch.fleet):
        transports = charters.serving(transports, day_of(turn.now), turn.job.keeps)
    if len(transports) > 1:  # or else it would not be on offer
        for number, row in enumerate(transports):
            listens = turn.just_ready & of_transport(shifts.listens, row)
            transports[number] = jnp.where(
                of_transport(shifts.starts_now, row) | listens, row, NONE
            )
    return ask_for(batch.fleet, turn, transports, None)


def progress(
    batch: Batch, farm: FarmState, shifts: Shifts, turn: Turn, trip: Trip, goes: Array
) -> Progress:
    job, now = turn.job, turn.now
    row = jnp.maximum(jnp.where(goes, trip.transport, turn.phase.transports[0]), 0)
    transport = at_pace(batch.transports.at(row), of_transport(shifts.pace, row))
    window = shifts.opens, shifts.closes, shifts.end, shifts.runs_on
    opens, closes, shift_end, runs_on = of_transport(window, row)
    done, work_end = goes & (trip.work == job.left), trip.begins + trip.work
    until = jnp.where(done, work_end, jnp.where(goes, shift_end, now))

    came = arrival(batch, farm, row, transport, now)
    if charters := with_overtime(batch.fleet):
        came = jnp.where(job.keeps & charters.finishes(row), jnp.minimum(came, job.supplied), came)
    options = [
        (x, batch.transports.at(jnp.maximum(x, 0)).day_offset) for x in _split_rows(batch, turn)
    ]
    since = jnp.maximum(job.supplied, came)
    first_shift, unserved = batch.hours.waiting(turn.first_place, options, since, now)
    first_shift = jnp.maximum(first_shift, jnp.minimum(job.since, now))
    unserved = jnp.minimum(unserved, now - first_shift)
    # A night within a job counts as work, and what the weather takes off a shift as weather.
    night = job.begun & (came <= job.supplied)
    cut_short = shift_end - jnp.where(trip.aborted, jnp.minimum(trip.returns, closes), closes)
    lost = jnp.maximum(opens - now, 0) + jnp.where(done, 0, cut_short)

    ticks = jnp.maximum(trip.returns - jnp.maximum(trip.departs, trip.out_before), 0)
    # A vessel that stays at its job sails once for it.
    trips = jnp.where(transport.offshore & transport.one_job, ~job.begun, trip.first_aboard)
    crew_ticks = jnp.where(goes, jnp.maximum(trip.returns - trip.departs, 0), 0)
    person_hours, labour = crew_pay(batch.fleet, trip.size, crew_ticks, goes & trip.fresh)
    weather = now - first_shift - unserved + jnp.where(goes, lost, 0)
    made = Progress(
        job=job._replace(
            begun=job.begun | goes,
            carried=goes & (work_end == shift_end) & (trip.returns == shift_end) & (runs_on > 0),
            left=job.left - trip.work,
            supplied=until,
        ),
        ready=until,
        moved=goes,
        enters=goes,
        worked=goes,
        done=done,
        work_start=jnp.where(goes, trip.begins, now),
        work_end=jnp.where(goes, work_end, now),
        until=until,
        logistics=jnp.where(night, 0, jnp.maximum(first_shift - job.since, 0)),
        weather=weather,
        resources=unserved + jnp.where(goes, trip.waited, 0),
        use=trip_use(transport, trip, ticks, ints(trips), ~job.begun, goes),
        person_hours=person_hours,
        labour=labour,
        aborted=goes & trip.aborted,
        capped=jnp.zeros_like(goes),
    )
    if charters:
        sailed = jnp.where(goes, row, NONE)
        hire, pay = charters.overtime_cost(sailed, (now, trip.returns, trip.out_before))
        made = made._replace(
            job=made.job._replace(keeps=jnp.where(goes, charters.finishes(row), job.keeps)),
            use=made.use._replace(cost=made.use.cost + hire),
            labour=labour + pay,
        )
    return with_closed_days(batch.fleet, turn, made, first_shift)


def _split_rows(batch: Batch, turn: Turn) -> list[Array]:
    """Its transports, which for other kinds of work may have no windows."""
    return [jnp.minimum(x, batch.fleet.split_transports - 1) for x in turn.phase.transports]
