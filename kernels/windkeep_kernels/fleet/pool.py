"""Slots that belong to no one asset, for the repairs of those that run on with a fault.

An asset can have any number of these, and few have any.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, row_numbers
from windkeep_kernels.fleet.in_use import up_to, with_up_to
from windkeep_kernels.fleet.rows import own, total, with_own


class Pool(NamedTuple):
    """Its places follow layer 0 of the queue."""

    owner: Array  # [place, lane] the asset
    free: Array  # [place, lane] when the last crew has left that
    vacant: Array  # [place, lane] a stack of places
    vacancies: Array  # [lane]
    used: Array  # [] no lane has yet taken a place from here on

    @staticmethod
    def empty(places: int, lanes: int) -> "Pool":
        """The lowest place is taken first, so that a larger pool gives each job the same one."""
        zero = jnp.zeros((places, lanes), jnp.int32)
        vacant = zero + (places - 1 - row_numbers(places))
        return Pool(zero, zero, vacant, zero[0] + places, zero[0, 0])

    @property
    def places(self) -> int:
        return len(self.owner)

    def taken(self, asset: Array, where: Array) -> tuple["Pool", Array, Array]:
        """By each turn `where` [turn, lane]. Also returns their places, and the lanes that have
        too few."""
        top = self.vacancies[None] - _so_far(where)
        place = own(self.vacant, jnp.clip(top, 0, self.places - 1))
        owner = with_own(self.owner, place, asset, where)
        left = self.vacancies - total(where)
        vacancies = jnp.maximum(left, 0)
        used = jnp.maximum(self.used, self.places - vacancies.min())
        return self._replace(owner=owner, vacancies=vacancies, used=used), place, left < 0

    def vacated(self, place: Array, where: Array) -> "Pool":
        top = jnp.clip(self.vacancies[None] + _so_far(where) - 1, 0, self.places - 1)
        vacant = with_own(self.vacant, top, place, where)
        return self._replace(vacant=vacant, vacancies=self.vacancies + total(where))

    def with_free(self, asset: Array, time: Array, where: Array) -> "Pool":
        """After turns [turn, lane]."""
        owner, free = up_to(self.used, (self.owner, self.free))
        for number, own_time in zip(jnp.where(where, asset, -1), time, strict=True):
            free = jnp.where(owner == number[None], own_time[None], free)
        return self._replace(free=with_up_to(self.used, self.free, free))


def _so_far(where: Array) -> Array:
    """The running count of turns, unrolled so that it fuses."""
    counts = [ints(where[0])]
    for own_turn in where[1:]:
        counts.append(counts[-1] + ints(own_turn))
    return jnp.stack(counts)
