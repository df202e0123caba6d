"""A day as an integer whose bit h stands for the hour from h:00, and counts kept in such days.

A count for each hour is a list of planes: plane b holds bit b of all 24 counts. One operation on a
plane then serves the whole day.
"""

from collections.abc import Sequence

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import ints, settle

WHOLE_DAY = (1 << 24) - 1

Planes = Sequence[Array]


def between(start_hour: Array | int, end_hour: Array | int) -> Array:
    one = jnp.int32(1)
    hours: Array = ((one << end_hour) - 1) & -(one << start_hour)
    return hours


def count(hours: Array) -> Array:
    return lax.population_count(hours)


def first(hours: Array) -> Array:
    """The earliest hour, or 32 if there is none."""
    return count((hours & -hours) - 1)


def longest_run(hours: Array) -> tuple[Array, Array]:
    """The first hour and the length of the longest run, the earliest on a tie."""
    starts = {1: hours}
    for length in (1, 2, 4, 8):
        starts[2 * length] = starts[length] & (starts[length] >> length)
    candidates, length_so_far = jnp.full_like(hours, WHOLE_DAY), jnp.zeros_like(hours)
    for length in (16, 8, 4, 2, 1):
        longer = candidates & (starts[length] >> length_so_far)
        candidates = jnp.where(longer != 0, longer, candidates)
        length_so_far += jnp.where(longer != 0, length, 0)
    return settle((first(candidates), length_so_far))


def run_around(hours: Array, hour: Array) -> tuple[Array, Array]:
    """The start and the end of the run that holds `hour`."""
    return 32 - lax.clz(~hours & between(0, hour)), hour + first(~(hours >> hour))


def below(planes: Planes, limit: Array) -> Array:
    """The hours whose count is less than `limit`, which is not negative."""
    less = jnp.zeros_like(planes[0])
    for bit, plane in enumerate(planes):
        less = jnp.where((limit >> bit) & 1, ~plane | less, ~plane & less)
    return jnp.where(limit >> len(planes), -1, less)


def added(planes: Planes, amount: Array | int, hours: Array) -> list[Array]:
    """The counts with `amount`, which may be negative, added in `hours`."""
    carry, result = jnp.zeros_like(hours), []
    for bit, plane in enumerate(planes):
        addend = hours & -((amount >> bit) & 1)
        result.append(plane ^ addend ^ carry)
        carry = (plane & addend) | (carry & (plane ^ addend))
    return result


def peak(planes: Planes) -> Array:
    """The day's highest count."""
    hours, highest = jnp.full_like(planes[0], WHOLE_DAY), jnp.zeros_like(planes[0])
    for plane in reversed(planes):
        higher = hours & plane
        hours = jnp.where(higher != 0, higher, hours)
        highest = 2 * highest + ints(higher != 0)
    return highest
