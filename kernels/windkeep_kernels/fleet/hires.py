"""Vessels that must be called: for as long as jobs keep them, or for a charter of fixed length.

The office reviews a vessel whenever one of its jobs is organised or falls due, a unit finishes a
job, or a charter ends. A review lets one unit go, or calls one, or both.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import (
    floats,
    fold,
    ints,
    record,
    row_numbers,
    static,
    take,
)
from windkeep_kernels.clocks import DAY, HOUR, NEVER, day_of
from windkeep_kernels.draws import Purpose, Stream
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.crews import Units
from windkeep_kernels.fleet.requests import Asking, Demand, Due, Request, Requests
from windkeep_kernels.fleet.rows import choose, greatest, least, look_up, own, total, with_own
from windkeep_kernels.fleet.shifts import WorkingHours
from windkeep_kernels.fleet.tables import Durations, PhaseRow, Stage

# How a job wants its vessel: once enough have gathered, at once, or booked ahead.
GATHERS, AT_ONCE, AHEAD = 0, 1, 2


class Terms(NamedTuple):
    """Arrays are [called vessel]."""

    vessel: Array  # in the scenario's list
    units: Array  # 0 for as many as are wanted
    charter_days: Array  # 0 for a hire that lasts as long as its jobs
    charter_day_rate: Array
    waiting_hourly_rate: Array
    waiting_day_rate: Array
    mobilisation_cost: Array
    requests_to_call: Array
    longest_wait: Array  # ticks, for those requests to gather
    finishes: Array | None = None  # a unit stays past its charter for work that it has begun


class Hire(NamedTuple):
    """The latest hire of each unit. Arrays are [called vessel·unit, lane]."""

    arrives: Array  # NEVER once it has left
    leaves: Array  # NEVER if that is still open
    back_at: Array  # when it can be called again
    review_at: Array  # when it will have come, or finished its latest job
    ticks_used: Array
    days_used: Array
    demobilisation: Array  # ticks
    # The job that called it, on whose account it waits:
    mode: Array
    asset: Array
    requested: Array


class Hired(NamedTuple):
    units: Hire
    requests: Requests
    # [called vessel, lane]
    calls: Array
    charter_ended: Array
    review_at: Array


class Review(NamedTuple):
    """One vessel in each lane, and its units [unit, lane]."""

    asking: Asking
    terms: Terms
    units: Hire
    out_until: Array
    demobilisation: Array  # ticks, of the next call
    demand: Demand

    @property
    def vessel(self) -> Array:
        return self.asking.vessel

    @property
    def mobilisation(self) -> Array:
        return self.asking.mobilisation


@record
class Hires:
    """The called vessels' units are the first of the fleet's."""

    terms: Terms
    mobilisation: Durations
    demobilisation: Durations
    length: Array  # [phase] as in `Request`, without the urgency
    slowest: Array  # [phase] the longest mobilisation, if it calls several vessels
    transport: Array  # [phase, called vessel] whose shifts its arrival is timed for
    lead: Array  # [phase, called vessel] ticks from that shift's start until it is needed
    at_once: Array | None  # [phase] the units that it needs, if any needs several
    below_level: Array | None  # [phase] of the farm's output, at which it calls at once; or −1
    revenue_per_hour: Array  # [] of one turbine, on average
    units: int = static()  # of each vessel
    places: int = static()  # for requests. A farm that needs more says so

    @property
    def vessels(self) -> int:
        return len(self.terms.units)

    def none_yet(self, slots: int, lanes: int) -> Hired:
        def rows(count: int, value: int = 0) -> Array:
            return jnp.full((count, lanes), value, jnp.int32)

        zero = rows(self.vessels * self.units)
        units = Hire(zero + NEVER, zero + NEVER, zero - NEVER, *[zero] * 7)
        each = rows(self.vessels), rows(self.vessels, -NEVER), rows(self.vessels, NEVER)
        optional = self.at_once, self.terms.finishes
        extra = (None if x is None else rows(self.places, NONE) for x in optional)
        vacant = Request(rows(self.places, NONE), *[rows(self.places)] * 5, *extra)
        return Hired(units, Requests(vacant, rows(slots), jnp.int32(0)), *each)

    def by_vessel(self, units: Array) -> Array:
        """[called vessel·unit, lane] as [unit, called vessel, lane]."""
        return units.reshape(self.vessels, self.units, -1).swapaxes(0, 1)

    def among(self, hired: Hired, units: int, now: Array) -> Units:
        """With the fleet's other units."""
        rest, leaves, overtime = (
            ((0, units - len(hired.units.arrives)), (0, 0)),
            hired.units.leaves,
            None,
        )
        if self.terms.finishes is not None:
            finishes = self._finishes()
            overtime = jnp.pad(finishes & (leaves <= now[None]), rest)
            leaves = jnp.where(finishes, NEVER, leaves)
        arrives = jnp.pad(hired.units.arrives, rest, constant_values=-NEVER)
        return Units(arrives, jnp.pad(leaves, rest, constant_values=NEVER), overtime)

    def _finishes(self) -> Array:
        """[called vessel·unit, 1]"""
        assert self.terms.finishes is not None
        return jnp.repeat(self.terms.finishes, self.units)[:, None]

    def asked(
        self,
        slot: Array,
        number: Array,
        phase: PhaseRow,
        times: tuple[Array, Array],
        urgency: Array,
        where: Array,
        hired: Hired,
    ) -> tuple[Hired, Array]:
        """Note the request of the job in `slot`, whose `times` are organised and supplied. Also
        returns the lanes that have no place for it."""
        organised, supplied = times
        wanted = jnp.maximum(supplied, organised + take(self.slowest, number) * (urgency < AHEAD))
        units = None if self.at_once is None else take(self.at_once, number)
        begun = None if self.terms.finishes is None else jnp.full_like(slot, NONE)
        length = take(self.length, number) << 2 | urgency
        new = Request(slot, phase.calls, *times, wanted, length, units, begun)
        requests, short = hired.requests.added(new, where)
        called = (jnp.where(where, phase.calls, 0)[None] >> row_numbers(self.vessels)) & 1 != 0
        review_at = jnp.minimum(hired.review_at, jnp.where(called, organised[None], NEVER))
        return hired._replace(requests=requests, review_at=review_at), short

    def used(self, hired: Hired, unit: Array, ticks: Array, days: Array, done_at: Array) -> Hired:
        """Add trips [trip, lane]. `done_at` is 0 but for those that finish their job."""
        mine = unit[:, None] == row_numbers(len(hired.units.arrives))[None]

        def own_part(values: Array) -> Array:
            return jnp.where(mine, values[:, None], 0)

        done, units = greatest(own_part(done_at)), hired.units
        units = units._replace(
            ticks_used=units.ticks_used + total(own_part(ticks)),
            days_used=units.days_used + total(own_part(days)),
            review_at=jnp.maximum(units.review_at, done),
        )
        may_leave = units.leaves == NEVER
        if self.terms.finishes is not None:
            may_leave |= self._finishes() & (units.leaves <= done)
        open_ended = jnp.where((done > 0) & may_leave, units.review_at, NEVER)
        soonest = fold(jnp.minimum, self.by_vessel(open_ended))
        return hired._replace(units=units, review_at=jnp.minimum(hired.review_at, soonest))

    def review(self, hired: Hired, out_until: Array, stream: Stream, now: Array) -> Review:
        """Of the first vessel that is due."""
        vessel = least(jnp.where(hired.review_at <= now[None], row_numbers(self.vessels), NEVER))
        vessel = jnp.minimum(vessel, self.vessels - 1)
        rows = vessel[None] * self.units + row_numbers(self.units)
        bits = stream.draw(Purpose.HIRE, vessel, own(hired.calls, vessel))
        mobilisation = self.mobilisation.at(vessel, bits.half(0))
        terms, finishers = look_up(self.terms, vessel), None
        if terms.finishes is not None:
            finishers = jnp.where(terms.finishes[None], rows, NEVER)
        asking = Asking(vessel, now, mobilisation, finishers)
        return Review(
            asking=asking,
            terms=terms,
            units=jax.tree.map(lambda x: own(x, rows), hired.units),
            out_until=own(out_until[: len(hired.units.arrives)], rows),
            demobilisation=self.demobilisation.at(vessel, bits.half(1)),
            demand=hired.requests.demand(asking),
        )

    def leaving(self, review: Review, now: Array, over: Array) -> Array:
        """The units [unit, lane] that go now. One with no ready job stays for the next to be
        ready only if waiting costs less than being called again."""
        units, terms, demand = review.units, review.terms, review.demand
        here = units.arrives <= now[None]
        busy_until = jnp.maximum(units.review_at, review.out_until)
        idle = here & (units.leaves == NEVER) & (busy_until <= now[None])
        engaged = review.out_until > jnp.maximum(units.review_at, now[None])  # on an open job
        needed = jnp.maximum(demand.ready - total(here & engaged), 0)
        wait = floats(demand.next_supplied - now) / HOUR
        recall = floats(review.mobilisation + review.demobilisation) / HOUR
        waiting = wait * (terms.waiting_hourly_rate + terms.waiting_day_rate / 24)
        calling = terms.mobilisation_cost + self.revenue_per_hour * jnp.maximum(recall - wait, 0)
        kept = needed + ints((demand.next_supplied < NEVER) & (waiting <= calling))
        if demand.at_once is not None:
            kept = jnp.where(kept > 0, jnp.maximum(kept, demand.at_once), 0)
        surplus = idle & (jnp.cumsum(ints(idle), axis=0) > kept[None])
        expired = (units.arrives < NEVER) & (units.leaves <= now[None])
        if terms.finishes is not None and demand.keeps is not None:
            expired &= ~demand.keeps & ~(terms.finishes[None] & (review.out_until > now[None]))
        return surplus | expired | ((units.arrives < NEVER) & over[None])

    def wants_another(
        self, review: Review, due: Due, charter_ended: Array, at_home: Array, now: Array
    ) -> Array:
        """The first unit is called once enough jobs want it, and a further one only if it would
        start a job sooner, going by their stated hours in calm weather. `at_home` counts the units
        that could be called."""
        units, terms, demand = review.units, review.terms, review.demand
        arrival = (now + review.mobilisation)[None]
        useful = (units.arrives < NEVER) & (
            units.leaves > jnp.maximum(now, due.last_supplied)[None]
        )
        busy_until = jnp.maximum(jnp.minimum(units.review_at, review.out_until), now[None])
        spare = jnp.minimum(arrival, units.leaves) - jnp.maximum(units.arrives, busy_until)
        free = total(useful & (busy_until <= arrival))
        time = total(jnp.where(useful, floats(jnp.maximum(spare, 0)), 0))
        further = terms.requests_to_call == 1
        if due.at_once is not None:  # only whole teams of tugs count
            team = jnp.maximum(due.at_once, 1)
            further &= (terms.units == 0) | (free % team + at_home >= team)
            free, time = free // team, time / floats(team)
        further &= (due.jobs > free) & ((free == 0) | (due.work_before_last > time))
        wanted = due.jobs > 0
        if due.at_once is not None:  # charters that are out of step might never meet
            needed, hired = due.at_once, units.arrives < NEVER
            last_comes = greatest(jnp.where(hired, units.arrives, 0))
            meet, stay = (
                units.leaves >= _leg_needs_until(review.terms, due, x)[None]
                for x in (last_comes, arrival[0])
            )
            further |= (needed > 1) & (total(useful & meet) < needed)
            wanted &= (terms.units == 0) | (total(hired & stay) + at_home >= needed)
        gathered = (due.organised >= terms.requests_to_call) | (due.urgency > GATHERS)
        gathered |= (demand.oldest <= now - terms.longest_wait) | (demand.oldest < charter_ended)
        return wanted & jnp.where(total(useful) > 0, further, gathered)

    def arrival(
        self,
        hours: WorkingHours,
        review: Review,
        due: Due,
        phase: Array,
        stage: Array,
        earliest: Array,
    ) -> tuple[Array, Array]:
        """When a unit is to arrive for `phase`, and when it can first be given that job."""
        place = phase * self.vessels + review.vessel
        row = take(self.transport, place)
        start, end = hours.shift(row, day_of(earliest))
        joins = take(hours.fleet.transports.offshore, row) & (stage == Stage.SPLIT)
        joins &= (start <= earliest) & (earliest < end)
        begins = jnp.where(joins, earliest, hours.next_start(row, earliest)[1])
        if Stage.TOW in hours.fleet.stages:  # a charter's first day may be too far gone for a leg
            fits = _leg_needs_until(review.terms, due, earliest) <= charter_ends(
                review.terms, earliest
            )
            tug = jnp.where(fits, earliest, (day_of(earliest) + 1) * DAY)
            begins = jnp.where(stage == Stage.TOW, tug, begins)
        begins = hours.when_open(phase, row, begins)
        return begins + take(self.lead, place), begins

    def concluded(
        self, hired: Hired, review: Review, now: Array, again: Array, where: Array
    ) -> Hired:
        """Keep the review's units, and set the next one: `again` at once, or when anything that
        it went by changes."""
        units, demand = review.units, review.demand
        is_hired = units.arrives < NEVER
        idle_at = jnp.maximum(units.review_at, review.out_until)
        chartered = (units.leaves < NEVER) & (units.leaves > now[None])
        times = jnp.where(is_hired, jnp.where(chartered, units.leaves, idle_at), NEVER)
        times = jnp.where(~is_hired & demand.any_due[None], units.back_at, times)
        if (
            demand.keeps is not None
        ):  # another unit may take its job over, and it is paid by the day
            overtime = is_hired & (units.leaves <= now[None])
            midnight = jnp.where(overtime, (day_of(now)[None] + 1) * DAY, NEVER)
            times = jnp.concatenate([times, midnight])
        deadline = demand.oldest + review.terms.longest_wait
        times = jnp.concatenate([times, deadline[None], demand.next_change[None]])
        following = jnp.where(
            again, now, least(jnp.where(times > now[None], jnp.minimum(times, NEVER), NEVER))
        )
        mine = row_numbers(self.vessels * self.units) // self.units == review.vessel[None]
        spread = jax.tree.map(lambda x: jnp.tile(x, (self.vessels, 1)), units)
        return hired._replace(
            units=choose(mine & where[None], spread, hired.units),
            review_at=with_own(hired.review_at, review.vessel, following, where),
        )


def charter_ends(terms: Terms, arrives: Array) -> Array:
    """Charters run in calendar days, from that of the vessel's arrival."""
    ends = jnp.minimum((day_of(arrives) + terms.charter_days) * DAY, NEVER - 1)
    return jnp.where(terms.charter_days > 0, ends, NEVER)


def _leg_needs_until(terms: Terms, due: Due, start: Array) -> Array:
    """How long a charter must last for a leg that starts at the next whole hour."""
    ticks, finishes = due.longest, terms.finishes
    return -(-start // HOUR) * HOUR + (ticks if finishes is None else jnp.where(finishes, 1, ticks))
