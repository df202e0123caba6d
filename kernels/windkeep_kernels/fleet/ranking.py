"""Find the first few rows of a table in each lane.

An order is a list of arrays: the keys, and anything that breaks their ties.
"""

import functools
from collections.abc import Sequence
from typing import Any

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import on_cpu, row_numbers
from windkeep_kernels.fleet.in_use import up_to
from windkeep_kernels.fleet.rows import least, own, with_own
from windkeep_kernels.fleet.tables import NO_KEY

BLOCK_ROWS = 16  # at most


def first_few(order: list[Array], count: int, used: Array | None) -> tuple[Array, Array, Array]:
    """The key and the row [turn, lane] of the `count` first of `order` [row, lane], and the key
    [lane] of the next. If only so many rows are `used` [], that is a multiple of `BLOCK_ROWS`."""
    rows, lanes = order[0].shape
    if not on_cpu():  # where one launch counts for more than the work in it
        row = lax.broadcasted_iota(jnp.int32, (rows, lanes), 0)
        key, *_, row = lax.sort([*order, row], dimension=0, num_keys=len(order) + 1)
        return key[:count], row[:count], key[count]
    # Each turn searches the best of each block of rows, and then only the block that has won.
    size = 4 if rows <= 128 else 8 if rows <= 1024 else BLOCK_ROWS

    def in_use(blocks: list[Array]) -> list[Array]:
        return blocks if used is None else up_to(lax.div(used, size), blocks)

    def take_first(carry: tuple[Array, list[Array]], _: None) -> tuple[Any, tuple[Array, Array]]:
        keys, blocks = carry
        key, *_ties, block = _earliest([*in_use(blocks), row_numbers(rows // size)])
        row = block[None] * size + row_numbers(size)
        within = [own(x, row) for x in (keys, *order[1:])]
        first = _earliest([*within, row])[-1]
        rest = _earliest([jnp.where(row == first[None], NO_KEY, within[0]), *within[1:]])
        keys = with_own(keys, first, jnp.int32(NO_KEY), key < NO_KEY)
        return (keys, with_own(blocks, block, rest, key < NO_KEY)), (key, first)

    each = ([lax.slice_in_dim(x, n, None, size) for x in order] for n in range(size))
    blocks = functools.reduce(earlier, map(in_use, each))
    (_, blocks), (key, row) = lax.scan(take_first, (order[0], blocks), length=count)
    return key, jnp.where(key < NO_KEY, row, 0), least(in_use(blocks)[0])


def earlier(one: Sequence[Array], other: Sequence[Array]) -> list[Array]:
    wins = before(one, other)
    ties = (jnp.where(wins, a, b) for a, b in zip(one[1:], other[1:], strict=True))
    return [jnp.minimum(one[0], other[0]), *ties]


def before(one: Sequence[Array], other: Sequence[Array]) -> Array:
    """Strictly."""
    wins = one[-1] < other[-1]
    for a, b in zip(one[-2::-1], other[-2::-1], strict=True):
        wins = (a < b) | ((a == b) & wins)
    return wins


def _earliest(columns: list[Array]) -> list[Array]:
    """The entries of the row that comes first."""
    found, among = [], None
    for column in columns:
        found.append(least(column if among is None else jnp.where(among, column, NO_KEY)))
        same = column == found[-1][None]
        among = same if among is None else among & same
    return found
