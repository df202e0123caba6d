"""Tables in which each lane reads and writes a row of its own."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import apart_on_cpu, fold, ints, pick, row_numbers, settle, take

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


def with_own(table: Array, row: Array, value: Array, where: Array) -> Array:
    """`table` [row, lane] with `value` in each lane's own `row`. Those are [..., lane]."""
    if row.ndim == 1 and len(table) <= _DENSE_ROWS:
        hit = row_numbers(len(table)) == settle(jnp.where(where, row, -1))[None]
        return jnp.where(hit, settle(value)[None], table)
    place = settle(jnp.where(where, _place(table, row), table.size).ravel())
    numbers = lax.ScatterDimensionNumbers((), (0,), (0,))
    values = settle(jnp.broadcast_to(value, row.shape).ravel())
    flat = lax.scatter(table.ravel(), place[:, None], values, numbers, mode="drop")
    return flat.reshape(table.shape)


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
    if jax.default_backend() != "cpu" and len(values) > _FEW_ROWS:
        return reduce(values, axis=0)
    while len(values) > 16:
        slabs = next((n for n in (8, 7, 6, 5, 4, 3, 2) if len(values) % n == 0), None)
        if slabs is None:
            return settle(reduce(values, axis=0))
        values = settle(fold(combine, jnp.split(values, slabs)))
    return settle(fold(combine, values))


def read(table: Array, row: Array) -> list[Array]:
    """Each column [lane] of a `table` [row, column]. A row lies in one or two cache lines."""
    numbers = lax.GatherDimensionNumbers((1,), (0,), (0,))
    where = apart_on_cpu(row.astype(jnp.uint32))[:, None]
    rows = lax.gather(table, where, numbers, (1, table.shape[1]), mode="promise_in_bounds")
    return list(apart_on_cpu(apart_on_cpu(rows).T))


def write(table: Array, row: Array, columns: Sequence[Array], where: Array) -> Array:
    """The inverse of `read`, in the lanes `where`. No two of them may write one row."""
    numbers = lax.ScatterDimensionNumbers((1,), (0,), (0,))
    rows = settle(apart_on_cpu(jnp.stack(apart_on_cpu(list(columns)))).T)
    place = settle(jnp.where(where, row, len(table)))[:, None]
    return lax.scatter(table, place, rows, numbers, mode="drop")


class Words(Generic[T]):
    """How a named tuple of 32-bit or boolean arrays [..., lane] is kept as int32 columns.

    Flags, and the fields that `bits` gives a width (with their sign), share words.
    """

    def __init__(self, like: T, bits: Mapping[str, int] | None = None) -> None:
        leaves, self._tree = jax.tree.flatten_with_path(like)
        self._leaves = [(leaf.shape[:-1], leaf.dtype) for _, leaf in leaves]
        self._places: list[tuple[int, int, int]] = []  # word, lowest bit and width
        self.count, shared, used = 0, 0, 32
        for path, leaf in leaves:
            width = 1 if leaf.dtype == bool else (bits or {}).get(path[0].name, 32)
            for _ in range(math.prod(leaf.shape[:-1])):
                if width == 32:
                    self._places.append((self.count, 0, 32))
                    self.count += 1
                    continue
                if used + width > 32:
                    shared, used, self.count = self.count, 0, self.count + 1
                self._places.append((shared, used, width))
                used += width

    def packed(self, state: T) -> list[Array]:
        words: list[Any] = [0] * self.count
        columns = [
            column
            for leaf in jax.tree.leaves(state)
            for column in (leaf.reshape(-1, leaf.shape[-1]) if leaf.ndim > 1 else [leaf])
        ]
        for column, (word, low, width) in zip(columns, self._places, strict=True):
            if width == 32:
                words[word] = lax.bitcast_convert_type(column, jnp.int32)
            else:
                words[word] |= (ints(column) & ((1 << width) - 1)) << low
        return words

    def unpacked(self, words: Sequence[Array]) -> T:
        places, leaves = iter(self._places), []
        for shape, dtype in self._leaves:
            columns = []
            for _ in range(math.prod(shape)):
                word, low, width = next(places)
                x = (
                    words[word]
                    if width == 32
                    else words[word] << (32 - low - width) >> (32 - width)
                )
                columns.append(x != 0 if dtype == jnp.bool_ else lax.bitcast_convert_type(x, dtype))
            leaves.append(jnp.stack(columns).reshape(*shape, -1) if shape else columns[0])
        state: T = jax.tree.unflatten(self._tree, leaves)
        return state


class Packed(Generic[T]):
    """A table of arrays [entry], from which a look-up gathers as few words as it can."""

    def __init__(self, table: T, bits: Mapping[str, int]) -> None:
        self._words = Words(table, bits)
        self._columns = settle(self._words.packed(table))

    def at(self, index: Array) -> T:
        return self._words.unpacked(settle(look_up(self._columns, index)))
