"""Named tuples of arrays as rows of 32-bit words, so that few gathers fetch them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import ints
from windkeep_kernels.fleet.rows import look_up, read, write

T = TypeVar("T")


class Records(Generic[T]):
    """How a named tuple of 32-bit or boolean arrays [..., lane] is kept as int32 words.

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

    def table(self, state: T) -> Array:
        """[row, word], with a row for each lane."""
        return jnp.stack(self.packed(state), axis=1)

    def read(self, table: Array, row: Array) -> T:
        return self.unpacked(read(table, row))

    def written(self, table: Array, row: Array, state: T, where: Array) -> Array:
        return write(table, row, jnp.stack(self.packed(state)), where)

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

    def unpacked(self, words: Array | Sequence[Array]) -> T:
        places, leaves = iter(self._places), []
        for shape, dtype in self._leaves:
            own, columns = [next(places) for _ in range(math.prod(shape))], []
            if shape and own and own[0][2] == 32 and isinstance(words, Array):
                block = words[own[0][0] : own[-1][0] + 1].reshape(*shape, -1)
                leaves.append(lax.bitcast_convert_type(block, dtype))
                continue
            for word, low, width in own:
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
        self._words = Records(table, bits)
        self._columns = self._words.packed(table)

    def at(self, index: Array) -> T:
        return self._words.unpacked(look_up(self._columns, index))
