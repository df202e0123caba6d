"""Tables in which each lane reads and writes a row of its own."""

import math
from collections.abc import Sequence
from typing import TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import apart_on_cpu, ints, settle, take

T = TypeVar("T")


def look_up(table: T, index: Array) -> T:
    """Entry `index` [lane] of every array in `table`."""
    entry: T = jax.tree.map(lambda column: take(column, index), table)
    return entry


def choose(where: Array, new: T, old: T) -> T:
    """`new` in the lanes `where`, and `old` in the others."""
    chosen: T = jax.tree.map(lambda a, b: a if a is b else jnp.where(where, a, b), new, old)
    return chosen


def read(table: Array, row: Array) -> list[Array]:
    """Each column [lane] of a `table` [row, column]. A row lies in one or two cache lines."""
    numbers = lax.GatherDimensionNumbers((1,), (0,), (0,))
    where = apart_on_cpu(row.astype(jnp.uint32))[:, None]
    rows = lax.gather(table, where, numbers, (1, table.shape[1]), mode="promise_in_bounds")
    return list(settle(apart_on_cpu(rows).T))


def write(table: Array, row: Array, columns: Sequence[Array]) -> Array:
    """The inverse of `read`. No two lanes may write one row."""
    numbers = lax.ScatterDimensionNumbers((1,), (0,), (0,))
    rows = settle(apart_on_cpu(jnp.stack(apart_on_cpu(list(columns)))).T)
    where = settle(row)[:, None]
    return lax.scatter(table, where, rows, numbers, unique_indices=True, mode="promise_in_bounds")


def flattened(state: object) -> list[Array]:
    """A pytree of 32-bit or boolean arrays [..., lane] as int32 columns."""
    columns = []
    for leaf in jax.tree.leaves(state):
        words = ints(leaf) if leaf.dtype == bool else lax.bitcast_convert_type(leaf, jnp.int32)
        columns += list(words.reshape(-1, leaf.shape[-1]))
    return columns


def rebuilt(like: T, columns: Sequence[Array]) -> T:
    """The inverse of `flattened`, in the structure of `like`."""
    remaining = list(columns)

    def rebuild(leaf: Array) -> Array:
        own = [remaining.pop(0) for _ in range(math.prod(leaf.shape[:-1]))]
        words = jnp.stack(own).reshape(*leaf.shape[:-1], -1)
        return words != 0 if leaf.dtype == bool else lax.bitcast_convert_type(words, leaf.dtype)

    state: T = jax.tree.map(rebuild, like)
    return state
