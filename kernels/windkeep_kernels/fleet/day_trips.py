"""Jobs of whole days, and visits, under a limited fleet.

The planner chooses as if vessels were unlimited. If that run is not free, another vessel goes if
its own run is free and starts no later. Otherwise the job is planned again a day into that run.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, ints, settle, take
from windkeep_kernels.clocks import DAY, HOUR, Lanes, day_of
from windkeep_kernels.entries import Entry
from windkeep_kernels.fleet import hours
from windkeep_kernels.fleet.books import Books, Site
from windkeep_kernels.fleet.calendar import Extra
from windkeep_kernels.fleet.rows import choose, look_up
from windkeep_kernels.fleet.task import Stage
from windkeep_kernels.fleet.vessels import trip_use
from windkeep_kernels.logistics.day_jobs import Job


class Run(NamedTuple):
    """Whole shifts on consecutive days. Arrays are [lane]."""

    vessel: Array  # in the scenario's list; negative for remote work
    technicians: Array
    first_day: Array
    days: Array


def make_a_trip(site: Site, books: Books, lanes: Lanes) -> tuple[Books, Entry]:
    """Plan the job in hand from the shift that starts at the task's `now`."""
    planner, task, fallback = site.day_jobs, books.task, site.fleet.fallback
    where = settle(task.at(Stage.DAYS))
    technicians = take(site.fleet.phases.technicians, task.phase)
    own = jnp.minimum(task.job, len(planner.vessel_set) - 1)
    job = Job(own, jnp.where(where, task.remaining, 0), task.actual_days)
    vessel_set, plan_day = take(planner.vessel_set, own), settle(day_of(task.now))
    days = jnp.minimum(job.expected_days, planner.longest_trip_days)

    trip = planner.plan(job, lanes, plan_day, vessel_set)
    free = is_free(site, books, Run(trip.vessel, technicians, trip.first_day, days))
    if fallback is not None:
        place = jnp.maximum(vessel_set, 0) * fallback.shape[1] + jnp.maximum(trip.vessel, 0)
        others = take(fallback, place)
        other = planner.plan(job, lanes, plan_day, jnp.maximum(others, 0))
        tries = ~free & (others >= 0) & (other.first_day <= trip.first_day)
        run = Run(other.vessel, technicians, other.first_day, jnp.where(tries, days, 0))
        instead = tries & is_free(site, books, run)
        trip, free = choose(instead, other, trip), free | instead
    goes, blocked = settle((where & free, where & ~free))

    job = job._replace(expected_days=jnp.where(goes, job.expected_days, 0))
    job, made = planner.carry_out(job, trip, task.now, site.end_of_life)
    begins = trip.first_day * DAY + planner.shift_start
    task = task.waited("weather", begins, blocked).waited("resources", begins + DAY, blocked)
    task = task._replace(
        now=jnp.where(goes, made.end, task.now),
        weather=task.weather + made.downtime["weather"],
        remaining=jnp.where(goes, job.expected_days, task.remaining),
        actual_days=jnp.where(goes, job.actual_days, task.actual_days),
    )
    finished = goes & ~job.in_hand & ~made.counts["unfinished_jobs"]
    task = task.phase_done(finished, finished)
    task = task.moved(where & ~finished & (task.now >= site.end_of_life), Stage.CLOSE)
    # A job of whole days pays for its parts when it begins.
    enters = settle(goes | task.is_cut_off)
    task, entry = task.entered(site.accounts, enters, finished, pays=where)
    if site.model.upkeep.replacement is not None:
        # It has run while no vessel was free, and stops as it would have had one been.
        waits = dict.fromkeys(entry.downtime, 0 * made.start) | made.downtime
        stopped = entry._replace(start=made.start, end=made.end, downtime=waits)
        entry = choose(task.runs_meanwhile, stopped, entry)
        task = task._replace(runs_meanwhile=task.runs_meanwhile & ~goes)

    paid_days = ints(made.vessel_days)
    run = Run(trip.vessel, technicians, trip.first_day, paid_days)
    entry = entry._replace(counts=made.counts | entry.counts)
    books, entry = book(site, books._replace(task=task), run, entry, goes & ~task.begun)
    remote_labour = jnp.where(trip.vessel < 0, made.cost["labour"], 0)
    entry = entry._replace(cost=entry.cost | {"labour": entry.cost["labour"] + remote_labour})
    return books._replace(task=task._replace(begun=task.begun | goes)), entry


def is_free(site: Site, books: Books, run: Run) -> Array:
    vessel, shift = look_up(site.fleet.vessels, _row(site, run)), _shift(site)
    days = settle(jnp.where(run.vessel < 0, 0, _within_life(site, run)))

    def check(carry: tuple[Array, Array]) -> tuple[Array, Array]:
        day, free = carry
        page = site.fleet.calendar.page(
            books.bookings, run.first_day + day, vessel, run.technicians
        )
        return day + 1, free & ((day >= days) | (shift & ~page.free == 0))

    start = jnp.int32(0), jnp.ones_like(days, bool)
    return lax.while_loop(lambda carry: (carry[1] & (carry[0] < days)).any(), check, start)[1]


def book(site: Site, books: Books, run: Run, entry: Entry, first: Array) -> tuple[Books, Entry]:
    """Take a free run, maybe a job's `first`, and put its vessel and crew in `entry`."""
    calendar, shift = site.fleet.calendar, _shift(site)
    vessel = look_up(site.fleet.vessels, _row(site, run))

    def take_day(day: Array, carry: tuple[Array, Extra]) -> tuple[Array, Extra]:
        page = calendar.page(carry[0], run.first_day + day, vessel, run.technicians)
        bookings, extra = calendar.book(carry[0], page, jnp.where(day < run.days, shift, 0))
        return bookings, jax.tree.map(jnp.add, carry[1], extra)

    zero = jnp.zeros_like(run.days)
    start = books.bookings, Extra(zero, zero, zero)
    bookings, extra = lax.fori_loop(0, run.days.max(), take_day, start)
    use, cost = trip_use(vessel, extra.hours * HOUR, extra.trips, extra.vessels)
    cost += jnp.where(first & (run.days > 0), vessel.mission_rate, 0)
    ticks = run.days * hours.count(shift) * HOUR
    person_hours, labour = site.fleet.labour(run.technicians, ticks, run.days)
    departs = run.first_day * DAY + site.day_jobs.shift_start
    returns = (run.first_day + run.days - 1) * DAY + site.day_jobs.shift_end
    return books._replace(bookings=bookings), entry._replace(
        vessel=run.vessel,
        vessel_days=floats(extra.vessels),
        cost=entry.cost | {"vessels": cost, "labour": labour},
        vessel_use=use | {"person_hours": person_hours},
        spent=choose(run.days > 0, (departs, returns), (entry.start, entry.end)),
    )


def _row(site: Site, run: Run) -> Array:
    return take(site.fleet.day_job_rows, jnp.maximum(run.vessel, 0))


def _shift(site: Site) -> Array:
    return hours.between(site.day_jobs.shift_start // HOUR, site.day_jobs.shift_end // HOUR)


def _within_life(site: Site, run: Run) -> Array:
    return jnp.minimum(run.days, day_of(site.end_of_life) - run.first_day)
