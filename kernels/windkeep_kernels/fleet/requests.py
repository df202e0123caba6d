"""What the open jobs that need a called vessel have asked for, and what that adds up to."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, fold, row_numbers
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.in_use import up_to
from windkeep_kernels.fleet.rows import greatest, least, own, total, with_own


class Demand(NamedTuple):
    """The open jobs of one vessel. Those are due that a unit called now would find ready."""

    ready: Array
    next_supplied: Array
    oldest: Array  # when the first was organised
    any_due: Array
    next_change: Array
    at_once: Array | None  # the most units that one needs
    keeps: Array | None  # [unit, lane] for a begun job, which counts in none of the others


class Due(NamedTuple):
    """What more must be known of them to call a unit. All but `organised` is of those due."""

    organised: Array
    jobs: Array
    work_before_last: Array  # ticks, without the longest
    longest: Array  # ticks
    last_supplied: Array
    urgency: Array
    first: Array  # the slot of the job that is wanted first
    at_once: Array | None


class Asking(NamedTuple):
    """Whose requests are meant. Arrays end in [lane]."""

    vessel: Array
    now: Array
    mobilisation: Array  # ticks, of the next call
    finishers: Array | None  # [unit, lane] its number if it finishes what it has begun, or NEVER


class Request(NamedTuple):
    slot: Array  # of its job, or NONE in a vacant place
    calls: Array  # vessels, as bits
    organised: Array
    supplied: Array
    wanted: Array  # later than that where it waits for another vessel too
    length: Array  # ticks that it would keep a unit in calm weather << 2 | its urgency
    units: Array | None  # that it needs at once, where any job needs several
    begun_by: Array | None  # the unit that last worked on it, or NONE, where charters can run over


class Requests(NamedTuple):
    """Few jobs have one, so this is far shorter than the queue."""

    places: Request  # [place, lane]
    place_of: Array  # [slot, lane] where its latest request was put
    used: Array  # [] in every lane, the places from here on are vacant

    def added(self, new: Request, where: Array) -> tuple["Requests", Array]:
        """In place of any earlier one of its slot. Also returns the lanes that have no place."""
        rest = self.without(new.slot, where)
        slot = up_to(self.used + 1, rest.places.slot)
        rows = row_numbers(len(slot))
        place = least(jnp.where(slot == NONE, rows, NEVER))
        short, where = where & (place == NEVER), where & (place < NEVER)
        last = jnp.maximum(greatest(jnp.where(slot == NONE, -1, rows)), jnp.where(where, place, -1))
        places = with_own(rest.places, place, new, where)
        return Requests(
            places, with_own(self.place_of, new.slot, place, where), last.max() + 1
        ), short

    def without(self, slot: Array, where: Array) -> "Requests":
        return self._with(slot, where, slot=jnp.full_like(slot, NONE))

    def moved(self, old: Array, new: Array, where: Array) -> "Requests":
        """With their jobs, from slot to slot [turn, lane]."""
        place_of = with_own(self.place_of, new, own(self.place_of, old), where)
        return self.without(new, where)._with(old, where, slot=new)._replace(place_of=place_of)

    def begun(self, slot: Array, unit: Array, where: Array) -> "Requests":
        return self._with(slot, where, begun_by=unit)

    def _with(self, slot: Array, where: Array, /, **values: Array) -> "Requests":
        """In the request of each `slot` [..., lane] that has one."""
        place, old = own(self.place_of, slot), {x: getattr(self.places, x) for x in values}
        where &= own(self.places.slot, place) == slot
        return self._replace(places=self.places._replace(**with_own(old, place, values, where)))

    def demand(self, asking: Asking) -> Demand:
        (each, wants, own_jobs), now = self._of(asking), asking.now[None]
        due_at = jnp.maximum(each.organised, each.wanted - asking.mobilisation[None])
        change = jnp.where(each.organised <= now, due_at, each.organised)
        oldest = _earliest(wants, each.organised)
        return Demand(
            ready=total(wants & (each.supplied <= now)),
            next_supplied=_earliest(wants & (each.supplied > now), each.supplied),
            oldest=jnp.where(oldest <= asking.now, oldest, NEVER),
            any_due=(wants & (change <= now)).any(axis=0),
            next_change=_earliest(wants & (change > now), change),
            at_once=None if each.units is None else greatest(jnp.where(wants, each.units, 0)),
            keeps=jnp.stack([x.any(axis=0) for x in own_jobs]) if own_jobs else None,
        )

    def due(self, asking: Asking) -> Due:
        (each, wants, _), now = self._of(asking), asking.now[None]
        organised = wants & (each.organised <= now)
        due = organised & (each.wanted - asking.mobilisation[None] <= now)

        def most(values: Array) -> Array:
            return greatest(jnp.where(due, values, 0))

        length, soonest = each.length >> 2, _earliest(due, each.wanted)
        first, longest = _earliest(due & (each.wanted == soonest[None]), each.slot), most(length)
        return Due(
            organised=total(organised),
            jobs=total(due),
            work_before_last=total(jnp.where(due, floats(length), 0)) - floats(longest),
            longest=longest,
            last_supplied=most(each.supplied),
            urgency=most(each.length & 3),
            first=jnp.where(first < NEVER, first, 0),
            at_once=None if each.units is None else most(each.units),
        )

    def none_due(self) -> Due:
        zero = jnp.zeros_like(self.place_of[0])
        at_once = None if self.places.units is None else zero
        return Due(zero, zero, floats(zero), zero, zero, zero, zero, at_once)

    def _of(self, asking: Asking) -> tuple[Request, Array, list[Array]]:
        """All places, those that want the vessel, and for each unit those that it has begun."""
        each = up_to(self.used, self.places)
        wants = (each.slot != NONE) & (each.calls & (1 << asking.vessel)[None] != 0)
        if asking.finishers is None:
            return each, wants, []
        own_jobs = [wants & (each.begun_by == unit[None]) for unit in asking.finishers]
        return each, wants & ~fold(jnp.logical_or, own_jobs), own_jobs


def _earliest(where: Array, times: Array) -> Array:
    return least(jnp.where(where, times, NEVER))
