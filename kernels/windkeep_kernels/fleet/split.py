"""One day of work that can be interrupted (Braam et al., 2011, §6.4.1.2).

The crew takes the day's longest stretch that is both workable and free. Seats and technicians are
booked in whole hours, as the weather is recorded.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, ints, settle, take
from windkeep_kernels.clocks import DAY, HOUR, HOUR_BITS, NEVER, day_of
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.fleet import hours
from windkeep_kernels.fleet.books import Books, Site
from windkeep_kernels.fleet.calendar import Extra
from windkeep_kernels.fleet.rows import choose, look_up, read, write
from windkeep_kernels.fleet.task import Phase, Stage, Task, in_hours, only_working
from windkeep_kernels.fleet.vessels import Vessel, trip_use


class _Trip(NamedTuple):
    """Arrays are [lane], and times count from the day's midnight."""

    sails: Array
    departs: Array
    returns: Array
    work: Array  # ticks
    aborted: Array
    weather: Array  # ticks of the working day that were lost to it
    resources: Array


def work_a_day(site: Site, books: Books, *, planned: bool) -> tuple[Books, Entry]:
    """Try the next promising day, or do remote work. In planned work the turbine runs meanwhile."""
    fleet, task = site.fleet, books.task
    phase = look_up(fleet.phases, task.phase)
    vessel = look_up(fleet.vessels, phase.vessel)
    trying = settle(task.at(Stage.SPLIT))

    row = jnp.arange(len(trying), dtype=jnp.int32) * fleet.rivalries + phase.rivals
    full_from, full_until = read(books.full_days, row)
    today = settle(day_of(task.now))
    known_full = settle((vessel.hire < 0) & (today >= full_from) & (today <= full_until))
    last_day = day_of(jnp.minimum(site.end_of_life, books.held.charter_ends))
    skip_to = jnp.where(known_full, full_until, today)
    task, day = _wait_for_window(site, task, vessel, today, skip_to, last_day, trying)
    too_late = settle(trying & (day >= last_day))

    page = fleet.calendar.page(books.bookings, day, vessel, phase.technicians)
    free = page.free
    if fleet.hires is not None:
        free &= hours.between(jnp.clip(_whole_hours(books.held.since - day * DAY), 0, 24), 24)
    trip = _trip(site, task, vessel, day, free, trying & ~too_late)
    booked = hours.between(trip.departs >> HOUR_BITS, _whole_hours(trip.returns))
    bookings, extra = fleet.calendar.book(books.bookings, page, jnp.where(trip.sails, booked, 0))

    blocked = settle(trying & ~too_late & ~trip.sails)
    learns = blocked & (vessel.hire < 0) & (known_full | ~task.begun)
    stretch = [
        jnp.where(learns & ~known_full, today, full_from),
        jnp.where(learns, day + 1, full_until),
    ]
    books = books._replace(bookings=bookings, full_days=write(books.full_days, row, stretch))
    books, use, cost, vessel_days = _vessel_use(site, books, vessel, day, trip, extra)

    remote = task.at(Stage.REMOTE)
    done = settle((trip.sails & (trip.work == task.remaining)) | remote)
    tomorrow = fleet.day_start(vessel.number, day + 1)
    work_starts = settle(jnp.where(remote, task.now, day * DAY + trip.departs + vessel.travel))
    work_ends = settle(work_starts + jnp.where(remote, task.remaining, trip.work))
    task = task.waited("resources", tomorrow, blocked)
    task = task._replace(
        now=jnp.where(done, work_ends, jnp.where(trip.sails, tomorrow, task.now)),
        weather=task.weather + trip.weather,
        resources=task.resources + trip.resources,
        remaining=jnp.where(done, 0, task.remaining - trip.work),
        begun=task.begun | trip.sails,
    )
    works = settle(trip.sails | remote)
    task, finishes = _next_stage(task, phase, vessel, done, too_late), done & phase.is_last
    task, entry = task.entered(site.accounts, works | task.is_cut_off, finishes, pays=finishes)
    if planned:
        entry = only_working(entry, work_starts, work_ends, works)._replace(counts={})
    elif site.has_preventive_work:
        entry = choose(
            task.runs_meanwhile, only_working(entry, work_starts, work_ends, works), entry
        )

    person_hours, labour = fleet.labour(phase.technicians, trip.returns - trip.departs, trip.sails)
    entry = entry._replace(
        vessel=jnp.where(remote, NONE, vessel.number),
        vessel_days=vessel_days,
        cost=entry.cost | {"vessels": cost, "labour": labour},
        counts=entry.counts | {"aborted_trips": trip.aborted},
        vessel_use=use | {"person_hours": person_hours},
        spent=(
            jnp.where(remote, work_starts, day * DAY + trip.departs),
            jnp.where(remote, work_ends, day * DAY + trip.returns),
        ),
    )
    return books._replace(task=task), entry


def _wait_for_window(
    site: Site, task: Task, vessel: Vessel, today: Array, day: Array, last_day: Array, where: Array
) -> tuple[Task, Array]:
    """Move on to the first day from `day` with a window. Skipped days that had one were full."""
    windows = site.windows
    today, day = jnp.minimum(today, last_day), settle(jnp.minimum(day, last_day))
    day += take(windows.days_to_usable, windows.place(vessel.number, day))
    day = settle(jnp.minimum(day, last_day))
    full = take(windows.usable_before, windows.place(vessel.number, day)) - take(
        windows.usable_before, windows.place(vessel.number, today)
    )
    start = site.fleet.day_start(vessel.number, day)
    task = task.waited("resources", jnp.minimum(task.now + full * DAY, start), where)
    return task.waited("weather", start, where), day


def _trip(site: Site, task: Task, vessel: Vessel, day: Array, free: Array, where: Array) -> _Trip:
    place = site.windows.place(vessel.number, day)
    expected, shift = take(site.windows.expected, place), site.fleet.shift(vessel.number, day)
    first_hour, length = hours.longest_run(settle(expected & free))
    window_start, window_end = settle(hours.run_around(expected, first_hour))
    can_work = length * HOUR - 2 * vessel.travel
    sails = settle(where & (can_work >= site.fleet.least_work))
    work = jnp.minimum(task.remaining, can_work)
    aborted = jnp.zeros_like(sails)
    if site.windows.real is not None:
        holds = hours.first(~(take(site.windows.real, place) >> first_hour))
        aborted = settle(sails & (holds * HOUR - 2 * vessel.travel < work))
        work = jnp.where(aborted, jnp.maximum(holds * HOUR - 2 * vessel.travel, 0), work)
        length = jnp.where(aborted, holds, length)
        window_end = jnp.where(aborted, first_hour + holds, window_end)
    work = settle(jnp.where(sails, work, 0))
    finishes = (work == task.remaining) & ~aborted
    window = window_end - window_start
    weather = jnp.where(finishes, window_start - hours.first(shift), hours.count(shift) - window)
    resources = jnp.where(finishes, first_hour - window_start, window - length)
    departs = first_hour * HOUR
    trip = _Trip(
        sails=sails,
        departs=departs,
        returns=departs + jnp.where(sails, work + 2 * vessel.travel, 0),
        work=work,
        aborted=aborted,
        weather=jnp.where(sails, weather * HOUR, 0),
        resources=jnp.where(sails, resources * HOUR, 0),
    )
    return settle(trip)


def _vessel_use(
    site: Site, books: Books, vessel: Vessel, day: Array, trip: _Trip, extra: Extra
) -> tuple[Books, dict[str, Array], Array, Array]:
    """Hours by state, cost and vessel days. A called vessel's hold keeps count of what it used."""
    ticks, trips, days, held = extra.hours * HOUR, extra.trips, extra.vessels, books.held
    first_trip = trip.sails & ~books.task.begun
    # Where a whole stay has been entered as waiting, the hours used come off that.
    prepaid = vessel.stands_by
    if site.fleet.hires is not None:
        called, charter = vessel.hire >= 0, held.charter_ends < NEVER
        ticks = settle(jnp.where(called, trip.returns - trip.departs, ticks))
        trips = jnp.where(
            called, ints(jnp.where(vessel.stays_offshore, first_trip, trip.sails)), trips
        )
        days = jnp.where(called, ints(trip.sails & ~charter & (day >= held.first_unpaid_day)), days)
        held = held._replace(
            ticks_used=held.ticks_used + jnp.where(called, ticks, 0),
            days_used=held.days_used + jnp.where(called, days, 0),
        )
        prepaid |= charter
    use, cost = trip_use(vessel, ticks, settle(trips), settle(days))
    cost += jnp.where(first_trip, vessel.mission_rate, 0)
    use["waiting"] = jnp.where(prepaid, -in_hours(ticks), 0)
    return books._replace(held=held), use, cost, floats(days)


def _next_stage(task: Task, phase: Phase, vessel: Vessel, done: Array, too_late: Array) -> Task:
    called = task.at(Stage.SPLIT) & (vessel.hire >= 0)
    task = task.phase_done(done & ~called, phase.is_last).moved(too_late, Stage.CLOSE)
    return settle(task.moved(called & (done | too_late), Stage.HIRE))


def _whole_hours(ticks: Array) -> Array:
    return (ticks + HOUR - 1) >> HOUR_BITS
