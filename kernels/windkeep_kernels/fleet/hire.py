"""Vessels that must be called: for as long as jobs keep them, or for a charter of fixed length.

Each unit serves its jobs in the order of booking. A job that finds one engaged can join it, and
the chain then pays one mobilisation (Braam et al., 2011, §6.7.2).
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, pick, record, row_numbers, smallest, static, take
from windkeep_kernels.clocks import DAY, NEVER, day_of
from windkeep_kernels.draws import Bits
from windkeep_kernels.entries import Entry
from windkeep_kernels.fleet.rows import choose, look_up
from windkeep_kernels.fleet.task import Durations, Task, in_hours
from windkeep_kernels.fleet.vessels import Vessel


class Terms(NamedTuple):
    """Arrays are [called vessel]."""

    number: Array  # in the scenario's list
    units: Array  # 0 for as many as are wanted
    charter_days: Array  # 0 for a hire that lasts as long as its jobs
    charter_day_rate: Array
    mobilisation_cost: Array
    requests_to_call: Array
    longest_wait: Array  # ticks, for those requests to gather


class Unit(NamedTuple):
    """The latest hire of each unit. Arrays are [called vessel·unit, lane]."""

    arrives: Array
    busy_until: Array
    leaves: Array
    demobilisation: Array  # ticks


class Offer(NamedTuple):
    """The unit that can serve a job soonest. Arrays are [lane]."""

    hire: Array
    unit: Array  # its row in `Unit`
    fresh: Array  # it has to be mobilised
    arrives: Array  # waiting until then is logistics
    free_at: Array  # and waiting on until then is for resources
    mobilisation: Array  # ticks
    demobilisation: Array


class Engagement(NamedTuple):
    """A job's hold on a unit. Arrays are [lane]."""

    unit: Array  # −1 if it holds none
    since: Array
    first_unpaid_day: Array
    charter_ends: Array  # NEVER if it is no charter
    ticks_used: Array
    days_used: Array

    @staticmethod
    def none(like: Array) -> "Engagement":
        zero = jnp.zeros_like(like)
        return Engagement(zero - 1, zero, zero, zero + NEVER, zero, zero)


@record
class Hires:
    terms: Terms
    mobilisation: Durations
    demobilisation: Durations
    units: int = static()  # of each vessel; if they are unlimited, the latest this many

    def none_yet(self, lanes: int) -> Unit:
        zero = jnp.zeros((len(self.terms.units) * self.units, lanes), jnp.int32)
        return Unit(zero - NEVER, zero - NEVER, zero - NEVER, zero)

    def offer(self, state: Unit, hire: Array, task: Task, bits: Bits) -> Offer:
        terms = look_up(self.terms, hire)
        mobilisation = self.mobilisation.at(hire, bits.half(0))
        rows = hire * self.units + row_numbers(self.units)
        unit = _units(state, rows)
        ready = jnp.maximum(task.organised, task.spare_ready)
        can_join = jnp.where(
            terms.charter_days > 0,
            jnp.maximum(ready, unit.busy_until) < unit.leaves,
            task.organised <= unit.busy_until,
        )
        fresh_arrival = jnp.maximum(
            task.organised + jnp.where(task.booked_ahead, 0, mobilisation), task.spare_ready
        )
        released = unit.leaves + unit.demobilisation
        unlimited = terms.units == 0
        fresh_free = jnp.where(unlimited, -NEVER, released + mobilisation)
        exists = unlimited | (row_numbers(self.units) < terms.units)
        joins = jnp.where(exists & can_join, jnp.maximum(ready, unit.busy_until), 2 * NEVER)
        starts = jnp.where(exists, jnp.maximum(fresh_arrival, fresh_free), 2 * NEVER)
        soonest_join, joined = smallest(joins)
        soonest_start, started = smallest(starts)
        started = jnp.where(unlimited, smallest(released)[1], started)
        # Jobs that have gathered for one charter share it, though more vessels would be quicker.
        shares = (terms.requests_to_call > 1) & (soonest_join < 2 * NEVER)
        fresh = (soonest_start < soonest_join) & ~shares
        return Offer(
            hire=hire,
            unit=hire * self.units + jnp.where(fresh, started, joined),
            fresh=fresh,
            arrives=jnp.where(fresh, fresh_arrival, jnp.maximum(ready, pick(unit.arrives, joined))),
            free_at=jnp.where(fresh, pick(fresh_free, started), pick(unit.busy_until, joined)),
            mobilisation=mobilisation,
            demobilisation=self.demobilisation.at(hire, bits.half(1)),
        )

    def charter_ends(self, state: Unit, offer: Offer, arrives: Array) -> Array:
        """Charters run in calendar days, from that of the vessel's arrival."""
        days = take(self.terms.charter_days, offer.hire)
        ends = jnp.where(
            offer.fresh, (day_of(arrives) + days) * DAY, pick(state.leaves, offer.unit)
        )
        return jnp.where(days > 0, ends, NEVER)

    def engage(
        self, state: Unit, offer: Offer, task: Task, arrives: Array, where: Array
    ) -> tuple[Unit, Engagement, list[Entry]]:
        """Take up an offer, with a fresh vessel timed to be ready at `arrives`."""
        terms, before = look_up(self.terms, offer.hire), _units(state, offer.unit)
        ends = self.charter_ends(state, offer, arrives)
        called, charter = where & offer.fresh, terms.charter_days > 0
        days = floats(terms.charter_days)
        entries = [
            self._demobilised(task, terms.number, before, called),
            task.vessel_entry(
                called,
                terms.number,
                arrives - offer.mobilisation,
                arrives,
                mobilisation=in_hours(offer.mobilisation),
                mobilisations=jnp.ones_like(days),
                mobilisation_cost=terms.mobilisation_cost,
            ),
            # Hours that jobs use are taken off the waiting as they come.
            task.vessel_entry(
                called & charter,
                terms.number,
                arrives,
                ends,
                waiting=in_hours(ends - arrives),
                days=days,
                cost=days * terms.charter_day_rate,
            ),
        ]
        new = Unit(arrives, arrives, jnp.where(charter, ends, arrives), offer.demobilisation)
        state = choose((row_numbers(len(state.leaves)) == offer.unit) & called, new, state)
        since = jnp.where(offer.fresh, arrives, before.busy_until)
        unpaid = day_of(jnp.where(offer.fresh, since, since + DAY - 1))
        zero = jnp.zeros_like(since)
        return state, Engagement(offer.unit, since, unpaid, ends, zero, zero), entries

    def release(
        self, state: Unit, held: Engagement, vessel: Vessel, task: Task, until: Array, where: Array
    ) -> tuple[Unit, Entry]:
        """End a job's hold. Outside a charter, the time that it did not use is paid as waiting."""
        until = jnp.maximum(until, held.since)
        charter = held.charter_ends < NEVER
        hours = in_hours(until - held.since - held.ticks_used)
        days = floats(day_of(until + DAY - 1) - held.first_unpaid_day - held.days_used)
        entry = task.vessel_entry(
            where & ~charter & (hours > 0),
            vessel.number,
            held.since,
            until,
            waiting=hours,
            days=days,
            cost=hours * vessel.waiting_hourly_rate + days * vessel.waiting_day_rate,
        )
        new = state._replace(busy_until=until, leaves=jnp.where(charter, held.charter_ends, until))
        return choose((row_numbers(len(state.leaves)) == held.unit) & where, new, state), entry

    def last_demobilisation(self, state: Unit, task: Task, row: Array) -> Entry:
        """That of a unit's latest hire, which no later call has entered."""
        unit = jnp.full_like(task.mode, row)
        number = take(self.terms.number, unit // self.units)
        return self._demobilised(task, number, _units(state, unit), jnp.ones_like(unit, bool))

    @staticmethod
    def _demobilised(task: Task, number: Array, unit: Unit, where: Array) -> Entry:
        where &= unit.demobilisation > 0
        end, hours = unit.leaves + unit.demobilisation, in_hours(unit.demobilisation)
        return task.vessel_entry(where, number, unit.leaves, end, mobilisation=hours)


def _units(state: Unit, rows: Array) -> Unit:
    """Each lane's own `rows` [..., lane]."""
    lanes = rows.shape[-1]
    place = rows * lanes + jnp.arange(lanes, dtype=jnp.int32)
    units: Unit = jax.tree.map(lambda column: take(column, place), state)
    return units
