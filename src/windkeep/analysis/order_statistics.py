"""Exact quantiles of rows, leaving out NaN: by sorting, or in two passes if they are too long."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Rows = NDArray[np.floating[Any]]  # [row, item]

_SIGN, _BINS = np.uint32(1 << 31), 1 << 16


def quantiles(rows: Rows, levels: Sequence[float]) -> Floats:
    """[row, level], interpolated linearly as NumPy's are."""
    ordered = np.sort(rows, axis=1)
    counts = np.sum(~np.isnan(rows), axis=1)
    return _interpolate(counts, levels, lambda ranks: np.take_along_axis(ordered, ranks, axis=1))


def streamed_quantiles(pieces: Callable[[], Iterable[Rows]], levels: Sequence[float]) -> Floats:
    """`quantiles` of the rows as float32, by a radix selection. `pieces` is called twice."""
    upper = np.asarray(sum(np.array(list(map(_upper_counts, piece))) for piece in pieces()))
    up_to = upper.cumsum(axis=1)  # [row, upper half of a key]

    def at(ranks: Ints) -> Rows:
        high = np.sum(up_to[:, None, :-1] <= ranks[..., None], axis=2)
        lower = np.zeros((*ranks.shape, _BINS), np.int64)
        for piece in pieces():
            for row, keys in enumerate(map(_keys, piece)):
                for half in np.unique(high[row]):
                    inside = keys[keys >> 16 == half] & 0xFFFF
                    lower[row, high[row] == half] += np.bincount(inside, minlength=_BINS)
        within = ranks - np.take_along_axis(up_to - upper, high, axis=1)
        low = np.sum(lower.cumsum(axis=2, out=lower) <= within[..., None], axis=2)
        found = (high << 16 | low).astype(np.uint32)
        values = np.where(found & _SIGN, found ^ _SIGN, ~found).view(np.float32)
        return np.where(up_to[:, -1:] > 0, values, np.nan)

    return _interpolate(up_to[:, -1], levels, at)


def _interpolate(counts: Ints, levels: Sequence[float], at: Callable[[Ints], Rows]) -> Floats:
    rank = np.maximum(counts[:, None] - 1, 0) * np.array(levels)
    neighbours = np.hstack([np.floor(rank), np.ceil(rank)]).astype(np.int64)
    below, above = np.split(at(neighbours).astype(np.float64), 2, axis=1)
    return np.asarray(below + (above - below) * (rank - np.floor(rank)))


def _upper_counts(row: Rows) -> Ints:
    return np.bincount(_keys(row) >> 16, minlength=_BINS)


def _keys(row: Rows) -> NDArray[np.uint32]:
    """Integers in the order of the floats."""
    bits = row[~np.isnan(row)].astype(np.float32, copy=False).view(np.uint32)
    return np.where(bits & _SIGN, ~bits, bits | _SIGN)
