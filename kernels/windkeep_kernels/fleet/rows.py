"""Tables in which each lane reads and writes a row of its own."""

from typing import TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import pick, row_numbers, take

T = TypeVar("T")

_FEW_ROWS = 8  # up to which a chain of selects, which fuses, beats a gather
DENSE_ROWS = 32  # up to which rewriting a whole table beats a scatter


def look_up(table: T, index: Array) -> T:
    """Entry `index` [...] of every array [entry] in `table`."""
    entry: T = jax.tree.map(
        lambda column: (pick if len(column) <= _FEW_ROWS else take)(column, index), table
    )
    return entry


def choose(where: Array, new: T, old: T) -> T:
    """`new` in the lanes `where`, and `old` in the others."""

    def either(a: Array, b: Array) -> Array:
        rank = max(jnp.ndim(a), jnp.ndim(b), where.ndim)
        return a if a is b else jnp.where(lax.broadcast_to_rank(where, rank), a, b)

    chosen: T = jax.tree.map(either, new, old)
    return chosen


def own(table: Array, row: Array) -> Array:
    """Each lane's own `row` [..., lane] of a `table` [row, lane]."""
    if len(table) <= _FEW_ROWS:
        return pick([lax.broadcast_to_rank(x, row.ndim) for x in table], row)
    return take(table, _place(table, row))


def for_turns(table: Array, row: Array) -> Array:
    """The same for `row` [turn·lane]."""
    return own(table, row.reshape(-1, table.shape[1])).ravel()


def with_own(tables: T, row: Array, values: T, where: Array) -> T:
    """`tables` [row, lane] with `values` in each lane's own `row`. Those are [..., lane]."""
    rows, lanes = (first := jax.tree.leaves(tables)[0]).shape
    dense = row.ndim == 1 and rows <= DENSE_ROWS
    place = jnp.where(where, row if dense else _place(first, row), rows * lanes)

    def changed(table: Array, value: Array) -> Array:
        value = jnp.broadcast_to(value, row.shape)
        if dense:
            return jnp.where(row_numbers(rows) == place[None], value[None], table)
        numbers = lax.ScatterDimensionNumbers((), (0,), (0,))
        flat = lax.scatter(table.ravel(), place.reshape(-1, 1), value.ravel(), numbers, mode="drop")
        return flat.reshape(table.shape)

    new: T = jax.tree.map(changed, tables, values)
    return new


def _place(table: Array, row: Array) -> Array:
    return row * table.shape[1] + lax.broadcasted_iota(jnp.int32, row.shape, row.ndim - 1)


def least(values: Array) -> Array:
    return values.min(axis=0)


def greatest(values: Array) -> Array:
    return values.max(axis=0)


def total(values: Array) -> Array:
    return values.sum(axis=0, dtype=jnp.int32 if values.dtype == bool else None)


def read(table: Array, row: Array) -> Array:
    """The columns [column, lane] of a `table` [row, column]. A row lies in a cache line or two."""
    numbers, where = lax.GatherDimensionNumbers((1,), (0,), (0,)), row.astype(jnp.uint32)[:, None]
    return lax.gather(table, where, numbers, (1, table.shape[1]), mode="promise_in_bounds").T


def write(table: Array, row: Array, columns: Array, where: Array) -> Array:
    """The inverse of `read`, in the lanes `where`. No two of those may write one row."""
    numbers = lax.ScatterDimensionNumbers((0,), (0,), (0,))
    place = jnp.where(where, row, len(table))[:, None]
    return lax.scatter(table, place, columns, numbers, mode="drop")
