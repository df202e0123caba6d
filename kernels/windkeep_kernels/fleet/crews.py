"""Whether one more job can be given a crew, and on which unit.

A crew travels whole. The k-th aboard a unit is set down k-th and fetched k-th from last.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, row_numbers
from windkeep_kernels.clocks import DAY
from windkeep_kernels.fleet.in_use import up_to
from windkeep_kernels.fleet.offers import Offer
from windkeep_kernels.fleet.roster import (
    MOST_FURTHER_JOBS,
    ONE_CREW,
    SEATS,
    Crews,
    Roster,
    further_jobs_of,
    tour_of,
    way_of,
)
from windkeep_kernels.fleet.rows import choose, least, own
from windkeep_kernels.fleet.tables import Fleet, Stage

_NONE = 2**31 - 1
_IN_PORT = 0x7FFE  # in place of the crews of a unit that sails only when it must


class Units(NamedTuple):
    """Arrays are [unit, lane]. One that is at hand has always arrived, and never leaves."""

    arrives: Array
    leaves: Array
    overtime: Array | None  # its charter is over, so it only finishes what it has begun


class Place(NamedTuple):
    """A crew for a job. Arrays are [lane]."""

    found: Array
    unit: Array
    crew: Array  # a row of `Crews` for a second job, or −1 for a fresh crew
    first_aboard: Array
    size: Array
    added: Array  # technicians from ashore
    way: Array
    further_jobs: Array
    departs: Array
    begins: Array
    waited: Array  # ticks, for the crew to finish another job


class Seat(NamedTuple):
    """The best that one transport can do for a job. Arrays are [lane]."""

    option: Array  # its place among the job's transports
    transport: Array
    team: Array
    until: Array
    has_row: Array  # in `Crews`
    place: Place
    planned_work: Array
    work: Array
    returns: Array


class Trip(NamedTuple):
    """A seat that was taken. Arrays are [lane]."""

    option: Array
    transport: Array  # or −1
    team: Array
    until: Array
    has_row: Array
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
    units: Units | None
    now: Array  # [lane]
    crew_rows: Array  # [] that can be in use by the last turn

    def seats(
        self, roster: Roster, offers: list[Offer], work: Array, needs_all: Array | None
    ) -> tuple[Array, list[Seat]]:
        """Whether the job can go, and then the crew's seat and those of any further needs."""
        seats: list[Seat] = []
        for offer in offers:  # a tow can need several units of one kind
            taken = []
            if Stage.TOW in self.fleet.stages and needs_all is not None:
                taken = [jnp.where(needs_all, seat.place.unit, -1) for seat in seats]
            seats.append(self._seat(roster, offer, work, len(seats), taken))
        best = seats[0]
        for seat in seats[1:]:
            more_work = seat.planned_work > best.planned_work
            better = seat.place.found & (~best.place.found | more_work)
            best = choose(better if needs_all is None else better & ~needs_all, seat, best)
        fits, needed = best.place.found, [best]
        for seat in seats[1:] if needs_all is not None else ():
            assert needs_all is not None
            fits &= seat.place.found | (seat.transport < 0) | ~needs_all
            place = seat.place._replace(found=seat.place.found & needs_all)
            needed.append(seat._replace(place=place))
        return fits, needed

    def take(self, roster: Roster, seat: Seat, where: Array) -> tuple[Roster, Trip]:
        place, crews, overflows = seat.place, roster.crews, roster.overflows
        fresh, where, aborted = place.crew < 0, where & place.found, seat.work < seat.planned_work
        unit = jnp.where(where, place.unit, -1)
        if crews is not None:
            rows, listed = row_numbers(len(crews.until)), where & seat.has_row
            in_use = up_to(self.crew_rows, crews.until) > self.now[None]
            spare = least(jnp.where(in_use, _NONE, rows))
            tour = tour_of(seat.team, jnp.where(aborted, 0, place.further_jobs), place.way)
            new = Crews(seat.until, place.begins + seat.work, unit << 16 | place.size, tour)
            row = jnp.where(fresh, jnp.minimum(spare, len(rows) - 1), place.crew)
            crews = crews.with_row(jnp.where(listed, row, -1), new, self.crew_rows)
            overflows |= listed & fresh & (spare == _NONE)
        here = row_numbers(len(roster.load)) == unit[None]
        ashore = (row_numbers(len(roster.ashore)) == seat.team[None]) & (unit >= 0)[None]
        out_before = own(roster.out_until, jnp.maximum(unit, 0))
        load, returns = ints(fresh) * ONE_CREW + place.added, seat.returns
        roster = Roster(
            crews=crews,
            load=roster.load + jnp.where(here, load[None], 0),
            ashore=roster.ashore - jnp.where(ashore, (load & SEATS)[None], 0),
            out_until=jnp.maximum(roster.out_until, jnp.where(here, returns[None], 0)),
            overflows=overflows,
        )
        return roster, Trip(
            option=seat.option,
            transport=jnp.where(unit >= 0, seat.transport, -1),
            team=seat.team,
            until=seat.until,
            has_row=seat.has_row,
            unit=unit,
            fresh=fresh,
            first_aboard=place.first_aboard,
            size=place.size,
            departs=place.departs,
            begins=place.begins,
            work=seat.work,
            waited=place.waited,
            aborted=aborted,
            returns=returns,
            out_before=out_before,
        )

    def _seat(
        self, roster: Roster, offer: Offer, left: Array, option: int, taken: list[Array]
    ) -> Seat:
        timing, ashore = offer.timing, jnp.maximum(own(roster.ashore, offer.team), 0)
        place = self._fresh(roster, offer, ashore, taken)
        if roster.crews is not None and self.fleet.has_second_jobs:
            second = self._second_job(roster.crews, offer, ashore)
            if self.units and self.units.overtime is not None and offer.begun is not None:
                late = own(self.units.overtime, jnp.maximum(second.unit, 0))
                second = second._replace(found=second.found & (~late | offer.begun))
            place = choose(place.found, place, second)
        way, begins = place.way, place.begins
        ends = jnp.where(timing.goes_on, timing.closes, timing.closes - way)
        planned = work = jnp.minimum(left, ends - begins)
        if timing.holds_until is not None:
            cut_short = jnp.clip(timing.holds_until - way - begins, 0, work)
            work = jnp.where(timing.holds_until < timing.closes, cut_short, work)
        stays = timing.goes_on & (work == planned) & (work < left)
        returns = begins + work + jnp.where(stays, 0, way)
        return Seat(
            option=jnp.full_like(left, option),
            transport=offer.transport,
            team=offer.team,
            until=timing.until,
            has_row=timing.is_hold | (timing.further_jobs > 0),
            place=place._replace(way=way, begins=begins),
            planned_work=planned,
            work=work,
            returns=jnp.where(timing.is_hold, timing.until, returns),
        )

    def _fresh(self, roster: Roster, offer: Offer, ashore: Array, others: list[Array]) -> Place:
        """The unit with the fewest crews, among those with room for one more but the `others`."""
        timing, unit, crews = offer.timing, row_numbers(len(roster.load)), roster.load >> 16
        fits = (unit >= offer.first_unit[None]) & (unit < offer.end_unit[None])
        fits &= (crews <= timing.most_ahead[None]) & (roster.load & SEATS <= offer.room[None])
        if self.units is not None:
            fits &= self.units.arrives <= timing.needed_from[None]
            if self.units.overtime is not None and offer.begun is not None:
                fits &= ~self.units.overtime | offer.begun[None]
        for other in others:
            fits &= unit != other[None]
        if self.fleet.has_holds:
            taken = offer.one_job[None] & (roster.out_until > timing.needed_from[None])
            if self.units is not None:
                taken |= self.units.leaves < timing.until[None]
            fits &= ~(taken & timing.is_hold[None])
        score = jnp.where(offer.paid_by_use[None] & (crews == 0), _IN_PORT, crews)
        best = least(jnp.where(fits, score << 16 | unit, _NONE))
        ahead = jnp.where(best >> 16 >= _IN_PORT, 0, best >> 16)
        way, zero = timing.travel + ahead * timing.step, jnp.zeros_like(best)
        return Place(
            found=(best < _NONE) & (offer.size <= ashore),
            unit=best & SEATS,
            crew=zero - 1,
            first_aboard=(ahead == 0) & ~timing.carried,
            size=offer.size,
            added=offer.size,
            way=way,
            further_jobs=timing.further_jobs,
            departs=timing.departs,
            begins=timing.begins + jnp.where(timing.sails_out, way, 0),
            waited=zero,
        )

    def _second_job(self, table: Crews, offer: Offer, ashore: Array) -> Place:
        """The crew that is free first and large enough. A vessel that serves one job at a time
        takes on the technicians that its crew lacks."""
        now, timing, base = self.now, offer.timing, self.now - DAY
        crews = up_to(self.crew_rows, table)
        smallest = offer.size - jnp.where(offer.one_job, ashore, 0)
        moves = jnp.maximum(crews.free_at + offer.transfer[None], now[None]) + timing.step[None]
        able = (crews.until > now[None]) & (further_jobs_of(crews.tour) > 0)
        able &= (crews.unit >= offer.first_unit[None]) & (crews.unit < offer.end_unit[None])
        able &= (
            moves + jnp.where(timing.goes_on[None], 0, way_of(crews.tour)) <= timing.latest[None]
        )
        score = (crews.free_at - base[None]) << 16 | row_numbers(len(able))
        best = least(jnp.where(able & (crews.size >= smallest[None]), score, _NONE))
        row = jnp.where(best < _NONE, best & SEATS, 0)
        aboard, tour = jax.tree.map(lambda x: own(x, row), (table.aboard, table.tour))
        free_at, size, jobs = (best >> 16) + base, aboard & SEATS, further_jobs_of(tour)
        return Place(
            found=best < _NONE,
            unit=aboard >> 16,
            crew=row,
            first_aboard=jnp.zeros_like(timing.goes_on),
            size=jnp.maximum(size, offer.size),
            added=jnp.maximum(offer.size - size, 0),
            way=way_of(tour),
            further_jobs=jobs - ints(jobs < MOST_FURTHER_JOBS),
            departs=jnp.maximum(free_at + way_of(tour), now),
            begins=jnp.maximum(free_at + offer.transfer, now) + timing.step,
            waited=jnp.maximum(free_at - timing.departs, 0),
        )
