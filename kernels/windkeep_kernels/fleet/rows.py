"""Tables in which each lane reads and writes a row of its own."""

from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax
from jax.experimental.layout import Layout, with_layout_constraint

from windkeep_kernels.arrays import apart_on_cpu, fold, ints, on_cpu, pick, row_numbers, take

T = TypeVar("T")

_FEW_ROWS = 8  # up to which a chain of selects, which fuses, beats a gather
_DENSE_ROWS = 32  # up to which rewriting a whole table beats a scatter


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
    """The same for `row` [turn·lane]. A CPU cannot vectorise a loop that has both shapes."""
    return apart_on_cpu(own(table, row.reshape(-1, table.shape[1]))).ravel()


def with_own(tables: T, row: Array, values: T, where: Array, spare_row: bool = False) -> T:
    """`tables` [row, lane] with `values` in each lane's own `row`. Those are [..., lane]."""
    rows, lanes = (first := jax.tree.leaves(tables)[0]).shape
    dense = row.ndim == 1 and rows <= _DENSE_ROWS
    nowhere = _nowhere(rows * lanes, spare_row)
    place = apart_on_cpu(jnp.where(where, *((row, -1) if dense else (_place(first, row), nowhere))))

    def changed(table: Array, value: Array) -> Array:
        value = apart_on_cpu(jnp.broadcast_to(value, row.shape))
        if dense:
            return unmasked(jnp.where(row_numbers(rows) == place[None], value[None], table))
        numbers = lax.ScatterDimensionNumbers((), (0,), (0,))
        flat = lax.scatter(table.ravel(), place.reshape(-1, 1), value.ravel(), numbers, mode="drop")
        return flat.reshape(table.shape)

    new: T = jax.tree.map(changed, tables, values)
    return new


def unmasked(values: Array) -> Array:
    """In place, a bare select becomes a masked store, which takes five times as long on AMD's
    cores. No table holds the least int32."""
    return jnp.maximum(values, -(2**31) + 1)


def _nowhere(size: int, spare_row: bool) -> int:
    """Where to write what is not wanted. A CPU mispredicts the branch that drops it, and a GPU's
    threads would queue for one spare place."""
    return size - (spare_row and on_cpu())


def _place(table: Array, row: Array) -> Array:
    return row * table.shape[1] + lax.broadcasted_iota(jnp.int32, row.shape, row.ndim - 1)


def least(values: Array) -> Array:
    return _reduced(jnp.minimum, jnp.min, values)


def greatest(values: Array) -> Array:
    return _reduced(jnp.maximum, jnp.max, values)


def total(values: Array) -> Array:
    return _reduced(jnp.add, jnp.sum, ints(values) if values.dtype == bool else values)


def _reduced(
    combine: Callable[[Array, Array], Array], reduce: Callable[..., Array], values: Array
) -> Array:
    """Over the leading axis. On a CPU, XLA's own reduction takes four times as long as folding
    slabs of rows, which it vectorises."""
    if not on_cpu():
        return reduce(values, axis=0)
    while len(values) > 16:
        slabs = next((n for n in (8, 7, 6, 5, 4, 3, 2) if len(values) % n == 0), None)
        if slabs is None:
            return apart_on_cpu(reduce(values, axis=0))
        values = apart_on_cpu(fold(combine, jnp.split(values, slabs)))
    return apart_on_cpu(fold(combine, values))


def with_spare_row(table: Array) -> Array:
    return jnp.pad(table, ((0, 1), (0, 0)))


def read(table: Array, row: Array) -> Array:
    """The columns [column, lane] of a `table` [row, column]. A row lies in a cache line or two."""
    numbers = lax.GatherDimensionNumbers((1,), (0,), (0,))
    where = apart_on_cpu(row.astype(jnp.uint32))[:, None]
    rows = lax.gather(table, where, numbers, (1, table.shape[1]), mode="promise_in_bounds")
    if not on_cpu():
        return rows.T
    # XLA would otherwise leave them as they lie, and every later loop would have to stride.
    columns: Array = with_layout_constraint(apart_on_cpu(rows).T, Layout(major_to_minor=(0, 1)))
    return apart_on_cpu(columns)


def write(table: Array, row: Array, columns: Array, where: Array) -> Array:
    """The inverse of `read`, in the lanes `where`, for a table with a spare row. No two of those
    lanes may write one row."""
    numbers = lax.ScatterDimensionNumbers((0,), (0,), (0,))
    place = apart_on_cpu(jnp.where(where, row, _nowhere(len(table), True)))[:, None]
    return lax.scatter(table, place, apart_on_cpu(columns), numbers, mode="drop")
