"""Counter-based random numbers.

Each draw is a function of the seed, the lifetime, the turbine, its purpose and its occurrence. So
a lifetime does not depend on its neighbours in a batch, and two scenarios share their luck.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple, TypeVar

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from windkeep_kernels.arrays import apart_on_cpu, floats, ints, record, take, with_rank_of

Words = TypeVar("Words", Array, NDArray[np.uint32])


class Purpose(IntEnum):
    """What a draw is for. Add to the end: changing a number changes every result."""

    START_YEAR = 0
    RENEWAL = 1
    INSPECTION = 2
    TRIP = 3
    UNCERTAIN_INPUT = 4
    FORECAST = 5
    CAUSE = 6
    SOJOURN = 7
    INITIAL_STATE = 8
    SENSOR = 9
    FALSE_ALARM = 10
    ACCESS = 16
    PHASE = 17
    HIRE = 18
    CAMPAIGN = 19
    PRICE = 20


def threefry(
    key: tuple[Words, Words], first: Words, second: Words, pause: Callable[[Any], Any] = tuple
) -> tuple[Words, Words]:
    """Threefry-2x32 with 20 rounds (Salmon et al., 2011), on NumPy or JAX arrays.

    JAX's own rolls the rounds into a loop on a CPU, which cannot fuse. `pause` is applied half-way:
    as two loops, the chain of dependent steps is short enough for a core to overlap.
    """
    schedule = (key[0], key[1], key[0] ^ key[1] ^ np.uint32(0x1BD11BDA))
    x: Any = first + schedule[0]
    y: Any = second + schedule[1]
    for number in range(20):
        turn, (block, beyond) = (13, 15, 26, 6, 17, 29, 16, 24)[number % 8], divmod(number + 1, 4)
        x = x + y
        y = ((y << turn) | (y >> (32 - turn))) ^ x
        if not beyond:
            x = x + schedule[block % 3]
            y = y + schedule[(block + 1) % 3] + np.uint32(block)
        if number == 9:
            x, y = pause((x, y))
    return x, y


class Bits(NamedTuple):
    """64 random bits, as two words or four halves."""

    first: Array
    second: Array

    def half(self, number: int) -> Array:
        word = self[number // 2]
        return ints(word & 0xFFFF if number % 2 else word >> 16)

    def rows(self, rows: slice | int) -> "Bits":
        return Bits(self.first[rows], self.second[rows])

    def stream(self) -> "Stream":
        """These bits as the key of as many more as are needed."""
        return Stream(self.first, self.second)


class Stream(NamedTuple):
    """The key of one turbine, or of one whole farm, in one lifetime."""

    first: Array  # [lane] uint32
    second: Array  # [lane] uint32

    def draw(self, purpose: Purpose, subject: Array | int, occurrence: Array | int) -> Bits:
        """`subject` is a mode or another index below 2^24; all three broadcast with the lanes."""
        label = jnp.asarray(subject).astype(jnp.uint32) + np.uint32(purpose << 24)
        counter = jnp.asarray(occurrence).astype(jnp.uint32)
        words = self.first, self.second, label, counter
        widest = max(words, key=jnp.ndim)
        first, second, label, counter = (with_rank_of(jnp.asarray(x), widest) for x in words)
        return Bits(*apart_on_cpu(threefry((first, second), label, counter, apart_on_cpu)))


def uniform(word: Array) -> Array:
    """Strictly between 0 and 1, from the top 23 bits."""
    return (floats(ints(word >> 9)) + 0.5) * 2.0**-23


def exponential(word: Array) -> Array:
    """Of mean 1."""
    return -jnp.log(uniform(word))


def normal(word: Array) -> Array:
    """Of mean 0 and variance 1."""
    return 2**0.5 * lax.erf_inv(2 * uniform(word) - 1)


QUANTILE_CELLS = 4096


@record
class Quantiles:
    """Any distributions, one a row, tabulated at `quantile_levels`. A draw is one look-up."""

    values: Array  # [row, cell] small whole numbers may be bytes
    # [] 0 if all rows are the same. Reading only the first then keeps the rest out of the cache.
    row_stride: Array | None = None

    def at(self, row: Array | int, half: Array) -> Array:
        """The value that 16 random bits pick. It rises with them."""
        lower = half < 0x8000
        depth = jnp.where(lower, half, 0xFFFF - half)
        # A float's exponent and top 8 mantissa bits cut each doubling of depth into 256 cells.
        coarse = (lax.bitcast_convert_type(floats(depth), jnp.int32) >> 15) - ((127 + 7) << 8)
        cell = jnp.where(depth < 256, depth, coarse)
        cell = jnp.where(lower, cell, QUANTILE_CELLS - 1 - cell)
        first = jnp.asarray(row * (QUANTILE_CELLS if self.row_stride is None else self.row_stride))
        value = take(self.values, with_rank_of(first, cell) + with_rank_of(cell, first))
        return ints(value) if value.dtype == jnp.uint8 else value


def quantile_levels() -> NDArray[np.float64]:
    """The probability at the middle of each cell: 2^-10 apart at the median, 2^-16 in the tails."""
    widths = np.repeat([1, 1, 2, 4, 8, 16, 32, 64], 256)
    lower = (np.cumsum(widths) - widths / 2) / 0x10000
    return np.concatenate([lower, 1 - lower[::-1]])
