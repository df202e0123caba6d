"""Work that a CPU's few farms can leave out: a table's vacant rows, and what no lane needs.

A table then costs time only for the rows that it uses, so it can be roomy. `windkeep.compiler`
knows the two marked functions by name. XLA works on every row.
"""

from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import on_cpu, row_numbers
from windkeep_kernels.points import any_point

T = TypeVar("T")


def up_to(count: Array, tables: T) -> T:
    """`tables` [row, lane], of which the rows from `count` [] on change no reduction.

    Those rows of whatever is worked out from them may hold anything. The mark passes only through
    elementwise work and look-ups: after a slice, a join or the start of a loop, mark it again.
    """
    marked: T = jax.tree.map(lambda x: first_rows(x, count), tables) if on_cpu() else tables
    return marked


def with_up_to(count: Array, tables: T, new: T) -> T:
    """`new`, where no row from `count` [] on matters until it is written again."""
    if not on_cpu():
        return new
    changed: T = jax.tree.map(lambda *x: with_first_rows(*x, count), tables, new)
    return changed


def if_any(needed: Array, change: Callable[[T], T], state: T) -> T:
    """For a `change` that leaves alone the lanes in which it is not `needed`."""
    if not on_cpu():
        return change(state)
    changed: T = lax.cond(any_point(needed.any()), change, lambda x: x, state)
    return changed


@jax.jit
def first_rows(table: Array, count: Array) -> Array:
    kept: Array = lax.optimization_barrier(table)  # or JAX drops the call
    return kept


@jax.jit
def with_first_rows(table: Array, new: Array, count: Array) -> Array:
    return jnp.where(row_numbers(len(table)) < count, new, table)
