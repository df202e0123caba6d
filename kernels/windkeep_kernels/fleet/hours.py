"""A day as an integer whose bit h stands for the hour from h:00."""

import jax.numpy as jnp
from jax import Array, lax

WHOLE_DAY = (1 << 24) - 1


def between(start_hour: Array | int, end_hour: Array | int) -> Array:
    one = jnp.int32(1)
    hours: Array = ((one << end_hour) - 1) & -(one << start_hour)
    return hours


def first(hours: Array) -> Array:
    """The earliest hour, or 32 if there is none."""
    return lax.population_count((hours & -hours) - 1)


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
    return first(candidates), length_so_far
