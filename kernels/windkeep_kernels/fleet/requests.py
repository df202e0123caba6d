"""What the open jobs that need a called vessel have asked for, and what that adds up to."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, row_numbers
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.rows import greatest, least, own, total, with_own
from windkeep_kernels.fleet.tables import ON_HIRE


class Demand(NamedTuple):
    """The open jobs of one vessel. Those are due that a unit called now would find ready."""

    ready: Array
    next_supplied: Array
    organised: Array
    oldest: Array
    due: Array
    work_before_last: Array  # ticks of the due jobs, without the longest
    last_supplied: Array
    urgency: Array
    first: Array  # the slot of the due job that is wanted first
    next_change: Array
    longest: Array  # ticks, of those that are due
    at_once: tuple[Array, Array] | None  # the most units that one needs: of all, and of those due
    keeps: Array | None  # [unit, lane] for a begun job, which counts in none of the others


class Requests(NamedTuple):
    """Arrays are [place, lane]. Few jobs have one, so this is far shorter than the queue."""

    slot: Array  # of its job, or NONE in a vacant place
    calls: Array  # vessels, as bits
    organised: Array
    supplied: Array
    wanted: Array  # later than that where it waits for another vessel too
    length: Array  # ticks that it would keep a unit in calm weather << 2 | its urgency
    units: Array | None  # that it needs at once, where any job needs several
    begun_by: Array | None  # the unit that last worked on it, or NONE, where charters can run over

    def standing(self, needs: Array) -> "Requests":
        """Without those whose jobs have gone, by the first word of the queue's `needs`."""
        on_hire = own(needs, jnp.maximum(self.slot, 0)) & ON_HIRE != 0
        return self._replace(slot=jnp.where(on_hire, self.slot, NONE))

    def added(self, new: "Requests", where: Array) -> tuple["Requests", Array]:
        """In place of any earlier one of its slot. Also returns the lanes that have no place."""
        slot = jnp.where((self.slot == new.slot[None]) & where[None], NONE, self.slot)
        place = least(jnp.where(slot == NONE, row_numbers(len(slot)), NEVER))
        fits = place < NEVER
        return with_own(self._replace(slot=slot), place, new, where & fits), where & ~fits

    def moved(self, old: Array, new: Array, where: Array) -> "Requests":
        """With their jobs, from slot to slot [turn, lane]."""
        slot = self.slot
        for before, after, moves in zip(old[:, None], new[:, None], where[:, None], strict=True):
            changed = jnp.where(slot == before, after, jnp.where(slot == after, NONE, slot))
            slot = jnp.where(moves, changed, slot)
        return self._replace(slot=slot)

    def begun(self, slot: Array, unit: Array, where: Array) -> "Requests":
        """By the turns [turn, lane] `where`."""
        begun_by = self.begun_by
        assert begun_by is not None
        for own_slot, own_unit in zip(jnp.where(where, slot, NEVER), unit, strict=True):
            begun_by = jnp.where(self.slot == own_slot[None], own_unit[None], begun_by)
        return self._replace(begun_by=begun_by)

    def demand(self, wants: Array, now: Array, mobilisation: Array, keeps: Array | None) -> Demand:
        """Of those that `wants` [place, lane] marks."""
        now, call_at = now[None], self.wanted - mobilisation[None]
        organised = wants & (self.organised <= now)
        due = organised & (call_at <= now)

        def earliest(where: Array, times: Array) -> Array:
            return least(jnp.where(where, times, NEVER))

        def most(values: Array) -> Array:
            return greatest(jnp.where(due, values, 0))

        length, soonest = self.length >> 2, earliest(due, self.wanted)
        first = earliest(due & (self.wanted == soonest[None]), self.slot)
        change, longest = jnp.where(organised, call_at, self.organised), most(length)
        units = self.units
        return Demand(
            ready=total(wants & (self.supplied <= now)),
            next_supplied=earliest(wants & (self.supplied > now), self.supplied),
            organised=total(organised),
            oldest=earliest(organised, self.organised),
            due=total(due),
            work_before_last=total(jnp.where(due, floats(length), 0)) - floats(longest),
            last_supplied=most(self.supplied),
            urgency=most(self.length & 3),
            first=jnp.where(first < NEVER, first, 0),
            next_change=earliest(wants & ~due, change),
            longest=longest,
            at_once=None if units is None else (greatest(jnp.where(wants, units, 0)), most(units)),
            keeps=keeps,
        )
