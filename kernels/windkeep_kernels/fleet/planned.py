"""Calendar service and campaigns, booked into what corrective work has left (Braam et al., §6.5).

As in that report, they take no account of failures: a turbine stops only while it is worked on.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import ints, record, settle, static, take
from windkeep_kernels.clocks import DAY, day_of
from windkeep_kernels.draws import Purpose, Quantiles, Stream
from windkeep_kernels.entries import Entry
from windkeep_kernels.fleet.books import Books, Site
from windkeep_kernels.fleet.missions import book_mission
from windkeep_kernels.fleet.phases import open_phase
from windkeep_kernels.fleet.quorum import until_done
from windkeep_kernels.fleet.rows import choose, look_up
from windkeep_kernels.fleet.split import work_a_day
from windkeep_kernels.fleet.task import Stage, Task, in_hours
from windkeep_kernels.vocabulary import Kind


class Round(NamedTuple):
    """One occurrence of an activity. Arrays are [round], in the order of booking."""

    activity: Array
    mode: Array
    first_phase: Array
    parts_cost: Array
    stops_turbine: Array
    opens: Array
    closes: Array


class Stay(NamedTuple):
    """Reserved vessels that are mobilised for planned work. Arrays are [activity, vessel]."""

    vessel: Array  # in the scenario's list
    units: Array  # 0 if the activity does not use it
    hourly_rate: Array  # for waiting
    day_rate: Array


@record
class Planned:
    rounds: Round
    count: Array  # [] of rounds; the rest is padding
    jobs: Quantiles  # [activity] in each round
    turbines: Array  # [activity, turbine] in the order of work, repeating if jobs are more
    farm_size: Array  # []
    stays: Stay | None
    has_missions: bool = static()


class _Cursor(NamedTuple):
    books: Books
    round: Array  # [lane]
    job: Array  # [lane] within it
    busy_until: Array  # [lane] in this round
    paid_until: tuple[Array, ...]  # [lane] for each vessel of `Planned.stays`


def book_planned(site: Site, planned: Planned, books: Books) -> Books:
    def step(cursor: _Cursor) -> _Cursor:
        cursor = _next_job(site, planned, cursor)
        books, entry = work_a_day(site, open_phase(site, cursor.books), planned=True)
        task, closes = books.task, settle(books.task.at(Stage.CLOSE))
        entry = _with_outcome(site, entry, task, take(planned.rounds.closes, cursor.round), closes)
        books = books._replace(task=task.moved(closes, Stage.IDLE)).posted(site, entry)
        busy_until = jnp.maximum(cursor.busy_until, jnp.where(closes, task.now, 0))
        return cursor._replace(books=books, busy_until=busy_until)

    rare: dict[Stage, Callable[[_Cursor], _Cursor]] = {}
    if planned.has_missions:
        rare[Stage.MISSION] = lambda c: c._replace(books=book_mission(site, c.books, planned=True))
    if planned.stays is not None:
        rare[Stage.STAND_DOWN] = functools.partial(_stand_down, site, planned)
    zero = jnp.zeros_like(books.task.stage)
    paid_until = (zero,) * (0 if planned.stays is None else planned.stays.units.shape[1])
    start = _Cursor(books._replace(task=Task.idle(zero)), zero, zero, zero, paid_until)
    return until_done(start, lambda cursor: cursor.books.task, step, rare).books


def _stand_down(site: Site, planned: Planned, cursor: _Cursor) -> _Cursor:
    """A stay runs from the round's opening to the midnight after its last job."""
    task, own = cursor.books.task, look_up(planned.rounds, cursor.round)
    where, end = task.at(Stage.STAND_DOWN), day_of(cursor.busy_until + DAY - 1) * DAY
    entries, paid_until = [], []
    for number, paid in enumerate(cursor.paid_until):
        stay = look_up(planned.stays, own.activity * len(cursor.paid_until) + number)
        assert stay is not None
        start = jnp.maximum(own.opens, paid)
        stays, hours = where & (stay.units > 0) & (end > start), stay.units * in_hours(end - start)
        cost = hours * (stay.hourly_rate + stay.day_rate / 24)
        entries.append(task.vessel_entry(stays, stay.vessel, start, end, waiting=hours, cost=cost))
        paid_until.append(jnp.where(stays, end, paid))
    books = cursor.books._replace(task=task.moved(where, Stage.IDLE)).posted(site, *entries)
    busy_until = jnp.where(where, 0, cursor.busy_until)
    return cursor._replace(books=books, busy_until=busy_until, paid_until=tuple(paid_until))


def _next_job(site: Site, planned: Planned, cursor: _Cursor) -> _Cursor:
    books, farm = cursor.books, site.lanes.farm_stream
    idle = settle(books.task.at(Stage.IDLE))
    own = look_up(planned.rounds, cursor.round)
    luck = farm.draw(Purpose.CAMPAIGN, own.mode, own.opens)
    starts = settle(idle & (cursor.job < planned.jobs.at(own.activity, luck.half(0))))
    stands_down = idle & ~starts & (cursor.busy_until > 0) & (planned.stays is not None)
    over, last = idle & ~starts & ~stands_down, cursor.round + 1 >= planned.count
    moves_on = over & ~last

    turbines = planned.turbines.shape[1]
    task = Task.idle(cursor.job)._replace(
        stage=jnp.full_like(cursor.job, Stage.OPEN),
        kind=jnp.full_like(cursor.job, Kind.PLANNED),
        asset=take(
            planned.turbines, own.activity * turbines + lax.rem(cursor.job, planned.farm_size)
        ),
        mode=own.mode,
        phase=own.first_phase,
        stops_turbine=own.stops_turbine,
        runs_meanwhile=starts,
        parts_cost=own.parts_cost,
        requested=own.opens,
        since=own.opens,
        now=own.opens,
    )
    task = choose(starts, task, books.task).moved(over & last, Stage.DONE)
    task = task.moved(stands_down, Stage.STAND_DOWN)
    stream = Stream(farm.first, farm.second + cursor.job.astype(jnp.uint32) + 1)
    return cursor._replace(
        books=books._replace(task=settle(task), stream=choose(starts, stream, books.stream)),
        round=settle(cursor.round + ints(moves_on)),
        job=jnp.where(moves_on, 0, cursor.job + ints(starts)),
    )


def _with_outcome(site: Site, entry: Entry, task: Task, closes: Array, where: Array) -> Entry:
    """Count a job that has ended, in an entry of no length if there is no other."""
    blank = where & ((entry.kind == Kind.NOTHING) | (entry.start >= site.end_of_life))
    time = jnp.minimum(task.now, site.end_of_life)
    counted = where & site.accounts.reports(task.requested)
    finished = task.finished & (task.now <= site.end_of_life)
    midlife = site.accounts.midlife
    outcome = {
        "planned_jobs": counted & finished,
        "late_jobs": counted & (closes <= site.end_of_life) & (~finished | (task.now > closes)),
        "unfinished_jobs": where & ~finished,
        "jobs_open_at_midlife": where & (task.requested < midlife) & (task.now > midlife),
    }
    return entry._replace(
        kind=jnp.where(blank, task.kind, entry.kind),
        start=jnp.where(blank, time, entry.start),
        end=jnp.where(blank, time, entry.end),
        downtime={"work": jnp.where(blank, 0, entry.end - entry.start)},
        counts=entry.counts | outcome,
    )
