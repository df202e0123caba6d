"""Crews: who is out on which unit, and whether one more job can be given a crew.

A crew travels whole. The k-th aboard a unit is set down k-th and fetched k-th from last.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, row_numbers, settle
from windkeep_kernels.clocks import DAY
from windkeep_kernels.fleet.rows import Packed, choose, least, own, total, with_own
from windkeep_kernels.fleet.shifts import Shifts
from windkeep_kernels.fleet.tables import Fleet, Transport

_NONE = 2**31 - 1
_LOW = 0xFFFF
_WAY_BITS, _JOB_BITS = 13, 10  # a way is shorter than a day
MOST_FURTHER_JOBS = (1 << _JOB_BITS) - 1
_DENSE_PAIRS = 1024  # of crews and units, up to which comparing them all beats a scatter


class Crews(NamedTuple):
    """Arrays are [crew, lane]. A row is in use while its `until` lies ahead."""

    until: Array  # the end of its shift, or of a job that keeps it for longer
    free_at: Array  # when its latest job of the shift ends
    aboard: Array  # unit << 16 | technicians
    tour: Array  # its team, the further jobs that it may take, and the ticks lost at each end

    @property
    def unit(self) -> Array:
        return self.aboard >> 16

    @property
    def size(self) -> Array:
        return self.aboard & _LOW


class Units(NamedTuple):
    """Arrays are [unit, lane]. One that is at hand has always arrived, and never leaves."""

    arrives: Array
    leaves: Array


class Roster(NamedTuple):
    """What is taken at one instant."""

    crews: Crews
    load: Array  # [unit, lane] crews << 16 | seats
    ashore: Array  # [team, lane] technicians
    out_until: Array  # [unit, lane] the end of the time that its jobs have paid for
    overflows: Array  # [lane] a crew could have gone, but there was no row for it

    @staticmethod
    def at(
        now: Array, crews: Crews, head_counts: Array, out_until: Array, overflows: Array
    ) -> "Roster":
        out = crews.until > now[None]
        unit, weight = jnp.where(out, crews.unit, len(out_until)), (1 << 16) + crews.size
        if len(unit) * len(out_until) <= _DENSE_PAIRS:
            unit, weight = settle((unit, weight))
            load = total(
                jnp.where(unit[:, None] == row_numbers(len(out_until))[None], weight[:, None], 0)
            )
        else:
            lane = jnp.arange(len(now))[None]
            load = jnp.zeros_like(out_until).at[unit, lane].add(weight, mode="drop")
        team = jnp.where(out, crews.tour >> (_WAY_BITS + _JOB_BITS), -1)
        taken = [total(jnp.where(team == n, crews.size, 0)) for n in range(len(head_counts))]
        return Roster(crews, load, head_counts - jnp.stack(taken), out_until, overflows)


class Hold(NamedTuple):
    """A job that keeps a unit from `start` to `end`, whatever the shifts. Arrays are [lane]."""

    start: Array
    end: Array


class Ask(NamedTuple):
    """What a job wants. Arrays are [lane]."""

    transports: tuple[Array, ...]  # −1 for those that cannot serve it now
    size: Array
    work: Array  # ticks, if it is split work
    carried: Array  # its crew is at the turbine already
    is_hold: Array | None  # rather than split work
    holds: tuple[Hold, ...] | None  # for each transport
    needs_all: Array | None  # of its transports, of which the first carries the crew


class Seat(NamedTuple):
    """The best that one transport can offer a job. Arrays are [lane]."""

    found: Array
    option: Array  # its place among the job's transports
    transport: Array
    unit: Array
    crew: Array  # a row of `Crews` for a second job, or −1 for a fresh crew
    first_aboard: Array
    size: Array
    added: Array  # technicians from ashore
    way: Array
    tour: Array
    until: Array
    departs: Array
    begins: Array
    work: Array
    waited: Array  # ticks, for the crew to finish another job
    aborted: Array
    returns: Array
    planned_work: Array


class Trip(NamedTuple):
    """A seat that was taken. Arrays are [lane]."""

    option: Array
    transport: Array
    unit: Array
    fresh: Array
    first_aboard: Array
    size: Array
    departs: Array
    begins: Array
    work: Array
    waited: Array
    aborted: Array
    returns: Array
    out_before: Array  # its unit's `out_until`


class Harbour(NamedTuple):
    """What is fixed while crews are sent out at one instant."""

    fleet: Fleet
    transports: Packed[Transport]
    shifts: Shifts | None
    units: Units | None
    now: Array  # [lane]

    def seats(self, roster: Roster, ask: Ask) -> tuple[Array, list[Seat]]:
        """Whether the job can go, and then the crew's seat and those of any further needs."""
        seats = [self._seat(roster, ask, option) for option in range(len(ask.transports))]
        best = seats[0]
        for seat in seats[1:]:
            better = seat.found & (~best.found | (seat.planned_work > best.planned_work))
            best = choose(better if ask.needs_all is None else better & ~ask.needs_all, seat, best)
        fits = best.found
        if ask.needs_all is None:
            return fits, [best]
        for seat, transport in zip(seats[1:], ask.transports[1:], strict=True):
            fits &= seat.found | (transport < 0) | ~ask.needs_all
        return fits, [
            best,
            *(seat._replace(found=seat.found & ask.needs_all) for seat in seats[1:]),
        ]

    def take(self, roster: Roster, seat: Seat, where: Array) -> tuple[Roster, Trip]:
        crews, fresh, where = roster.crews, seat.crew < 0, settle(where & seat.found)
        rows = row_numbers(len(crews.until))
        spare = least(jnp.where(crews.until > self.now[None], _NONE, rows))
        row = settle(jnp.where(fresh, jnp.minimum(spare, len(rows) - 1), seat.crew))
        new = Crews(seat.until, seat.begins + seat.work, seat.unit << 16 | seat.size, seat.tour)
        out_before = settle(own(roster.out_until, seat.unit))
        team = seat.tour >> (_WAY_BITS + _JOB_BITS)
        load = own(roster.load, seat.unit) + (ints(fresh) << 16) + seat.added
        ashore = roster.ashore - jnp.where(
            row_numbers(len(roster.ashore)) == team[None], jnp.where(where, seat.added, 0)[None], 0
        )
        roster = Roster(
            crews=jax.tree.map(lambda old, x: with_own(old, row, x, where), crews, new),
            load=with_own(roster.load, seat.unit, load, where),
            ashore=ashore,
            out_until=with_own(
                roster.out_until, seat.unit, jnp.maximum(out_before, seat.returns), where
            ),
            overflows=roster.overflows | (where & fresh & (spare == _NONE)),
        )
        same = {name: getattr(seat, name) for name in Trip._fields if name in Seat._fields}
        same["transport"] = jnp.where(where, seat.transport, -1)
        return roster, Trip(fresh=fresh, out_before=out_before, **same)

    def _seat(self, roster: Roster, ask: Ask, option: int) -> Seat:
        row, size = ask.transports[option], ask.size
        if option and ask.needs_all is not None:
            size = jnp.where(ask.needs_all, 0, size)
        transport = self.transports.at(jnp.maximum(row, 0))
        seats = []
        if self.shifts is not None:
            seats.append(self._split_seat(roster, ask, transport, row, size))
        if ask.holds is not None:
            seats.append(self._held_seat(roster, ask.holds[option], transport, row, size))
        seat = seats[-1] if ask.is_hold is None else choose(ask.is_hold, seats[-1], seats[0])
        return seat._replace(found=seat.found & (row >= 0), option=jnp.full_like(row, option))

    def _board(
        self, roster: Roster, transport: Transport, size: Array, allowed: Array
    ) -> tuple[Array, Array, Array]:
        """Whether a fresh crew finds a unit among those `allowed`, that unit, and its crews."""
        unit, crews = row_numbers(len(roster.load)), roster.load >> 16
        room, by_use = settle((transport.seats - size, transport.paid_by_use))
        fits = (unit >= transport.first_unit[None]) & (unit < transport.end_unit[None]) & allowed
        fits &= (crews < transport.max_crews[None]) & (roster.load & _LOW <= room[None])
        # A unit that is paid by use sails only when those that are out are full.
        score = jnp.where(by_use[None] & (crews == 0), 0x7FFE, crews)
        best = least(jnp.where(fits, score << 16 | unit, _NONE))
        found = (best < _NONE) & (size <= jnp.maximum(own(roster.ashore, transport.team), 0))
        return (
            found,
            jnp.where(found, best & _LOW, 0),
            jnp.where(best >> 16 >= 0x7FFE, 0, best >> 16),
        )

    def _held_seat(
        self, roster: Roster, hold: Hold, transport: Transport, row: Array, size: Array
    ) -> Seat:
        allowed = ~transport.one_job[None] | (roster.out_until <= hold.start[None])
        if self.units is not None:
            allowed &= (self.units.arrives <= hold.start[None]) & (
                self.units.leaves >= hold.end[None]
            )
        found, unit, crews = self._board(roster, transport, size, allowed)
        zero = jnp.zeros_like(row)
        return _fresh(found, row, unit, size)._replace(
            first_aboard=crews == 0,
            tour=_tour(transport.team, zero, zero),
            until=hold.end,
            departs=hold.start,
            begins=hold.start,
            returns=hold.end,
        )

    def _split_seat(
        self, roster: Roster, ask: Ask, transport: Transport, row: Array, size: Array
    ) -> Seat:
        now, least_work = self.now, self.fleet.least_work
        shift: Shifts = jax.tree.map(lambda x: own(x, jnp.clip(row, 0, len(x) - 1)), self.shifts)
        step, under_way, goes_on = (
            transport.transfer + transport.hop,
            now > shift.opens,
            shift.runs_on > 0,
        )
        # The latest that work may begin, but for the way home.
        latest = shift.closes + jnp.minimum(shift.runs_on - least_work, -1)
        earliest = jnp.where(under_way, now + step, shift.opens + transport.travel)
        slack = latest - earliest - jnp.where(goes_on, 0, transport.travel)
        per_crew = step * (ints(~under_way) + ints(~goes_on))
        slack, per_crew = settle((slack, per_crew))
        allowed = (roster.load >> 16) * per_crew[None] <= slack[None]
        if self.units is not None:
            allowed &= self.units.arrives <= now[None]
        found, unit, crews = self._board(roster, transport, size, allowed)

        way = transport.travel + crews * step
        departs = jnp.maximum(now, shift.opens)
        carried = ask.carried & (shift.opens == now)
        begins = jnp.where(carried, now, jnp.where(under_way, now + step, shift.opens + way))
        seat = _fresh(found, row, unit, size)._replace(
            first_aboard=(crews == 0) & ~carried,
            way=way,
            tour=transport.further_jobs,
            until=shift.end,
            departs=departs,
            begins=begins,
        )
        if self.fleet.has_second_jobs:
            seat = choose(found, seat, self._second_job(roster, transport, seat, latest, goes_on))
        seat = settle(seat)

        ends = jnp.where(goes_on, shift.closes, shift.closes - seat.way)
        planned = work = jnp.minimum(ask.work, ends - seat.begins)
        if shift.holds_until is not None:
            cut_short = jnp.clip(shift.holds_until - seat.way - seat.begins, 0, work)
            work = jnp.where(shift.holds_until < shift.closes, cut_short, work)
        stays = goes_on & (work == planned) & (work < ask.work)
        return seat._replace(
            tour=_tour(transport.team, jnp.where(work < planned, 0, seat.tour), seat.way),
            work=work,
            aborted=work < planned,
            returns=seat.begins + work + jnp.where(stays, 0, seat.way),
            planned_work=planned,
        )

    def _second_job(
        self, roster: Roster, transport: Transport, fresh: Seat, latest: Array, goes_on: Array
    ) -> Seat:
        """The crew that is free first and large enough. A vessel that serves one job at a time
        takes on the technicians that its crew lacks. `tour` holds the jobs that it has left."""
        crews, now, step = roster.crews, self.now, transport.transfer + transport.hop
        spare = jnp.where(transport.one_job, jnp.maximum(own(roster.ashore, transport.team), 0), 0)
        smallest, latest, step = settle((fresh.size - spare, latest, step))
        begins = jnp.maximum(crews.free_at + transport.transfer[None], now[None]) + step[None]
        way, jobs = _way(crews.tour), _jobs(crews.tour)
        able = (crews.until > now[None]) & (jobs > 0) & (crews.size >= smallest[None])
        able &= (crews.unit >= transport.first_unit[None]) & (crews.unit < transport.end_unit[None])
        able &= begins + jnp.where(goes_on[None], 0, way) <= latest[None]
        score = (crews.free_at - (now - DAY)[None]) << 16 | row_numbers(len(able))
        best = least(jnp.where(able, score, _NONE))
        row = settle(jnp.where(best < _NONE, best & _LOW, 0))
        aboard, tour = own(crews.aboard, row), own(crews.tour, row)
        free_at, size = (best >> 16) + now - DAY, aboard & _LOW
        return fresh._replace(
            found=best < _NONE,
            unit=aboard >> 16,
            crew=row,
            first_aboard=jnp.zeros_like(goes_on),
            size=jnp.maximum(size, fresh.size),
            added=jnp.maximum(fresh.size - size, 0),
            way=_way(tour),
            tour=_jobs(tour) - ints(_jobs(tour) < MOST_FURTHER_JOBS),
            departs=jnp.maximum(free_at + _way(tour), now),
            begins=jnp.maximum(free_at + transport.transfer, now) + step,
            waited=jnp.maximum(free_at - fresh.departs, 0),
        )


def _fresh(found: Array, transport: Array, unit: Array, size: Array) -> Seat:
    zero, no = jnp.zeros_like(unit), jnp.zeros_like(found)
    blank = Seat._make([zero] * len(Seat._fields))._replace(first_aboard=no, aborted=no)
    return blank._replace(
        found=found, transport=transport, unit=unit, crew=zero - 1, size=size, added=size
    )


def _tour(team: Array, jobs: Array, way: Array) -> Array:
    return (team << _JOB_BITS | jobs) << _WAY_BITS | (way & ((1 << _WAY_BITS) - 1))


def _way(tour: Array) -> Array:
    return tour & ((1 << _WAY_BITS) - 1)


def _jobs(tour: Array) -> Array:
    return (tour >> _WAY_BITS) & MOST_FURTHER_JOBS
