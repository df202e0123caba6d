"""Means, intervals and quantiles over lifetimes, in memory that does not grow with their number.

Entries that are NaN, being unfinished or not applicable, are left out and are not counted.
"""

import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.special import stdtrit

from windkeep.errors import InputError, WindkeepWarning
from windkeep.store.chunks import box_shape, boxes, spans
from windkeep.store.schema import FINISHED_BY, GROUP_LIFETIMES, LIFETIME

SLAB_ENTRIES = 2**19
FEWEST_GROUPS = 8
MOMENTS = ("mean", "low", "high", "std", "count")
QUANTILES = {"p10": 0.1, "p50": 0.5, "p90": 0.9}

Floats = NDArray[np.float64]
# Reads some rows again and again: their values [row, lifetime] and those lifetimes' indices.
Slabs = Callable[[], Iterator[tuple[Floats, NDArray[np.int64]]]]


def summarise(result: xr.Dataset) -> xr.Dataset:
    """Each variable over `statistic`: mean, low, high (95% interval), std, count, p10, p50, p90."""
    if missing := count_missing(result):
        text = f"{missing:,} of {result[FINISHED_BY].size:,} lifetimes are unfinished and left out"
        warnings.warn(text, WindkeepWarning, stacklevel=2)
    sampled = {name: values for name, values in result.items() if LIFETIME in values.dims}
    return xr.Dataset({n: describe(values) for n, values in sampled.items()}, attrs=result.attrs)


def compare(values: xr.DataArray, reference: Mapping[str, Any] | None = None) -> xr.DataArray:
    """Each point's paired difference from one point, over `statistic`: mean, low, high, std, count.

    `reference` gives that point's labels. By default it is the point of lowest mean.
    """
    if reference is not None:
        return paired_difference(values, values.sel(reference))
    means = mean_interval(values).sel(statistic="mean")
    if means.isnull().all():
        raise InputError(f"{values.name}: no lifetime is finished")
    best = np.unravel_index(np.nanargmin(means.values), means.shape)
    return paired_difference(values, values.isel(dict(zip(means.dims, best, strict=True))))


def paired_difference(values: xr.DataArray, reference: xr.DataArray) -> xr.DataArray:
    """The `mean_interval` of `values - reference`, lifetime by lifetime."""
    own, other = (_groups(side).reset_coords(drop=True) for side in (values, reference))
    difference = values - reference.reset_coords(drop=True)
    difference = difference.assign_coords({GROUP_LIFETIMES: own.clip(min=other)})
    return mean_interval(difference.assign_attrs(values.attrs))


def mean_interval(values: xr.DataArray) -> xr.DataArray:
    """The mean over lifetimes, over `statistic`: mean, low, high (95% interval), std, count."""
    return _reduce(values, MOMENTS, _moments)


def describe(values: xr.DataArray, levels: Mapping[str, float] = QUANTILES) -> xr.DataArray:
    """`mean_interval`, followed by the named quantiles."""

    def both(slabs: Slabs, groups: NDArray[np.int64]) -> Floats:
        return np.hstack([_moments(slabs, groups), _quantiles(slabs, list(levels.values()))])

    return _reduce(values, [*MOMENTS, *levels], both)


def count_missing(result: xr.Dataset) -> int:
    """The number of unfinished lifetimes, over all points."""
    return int(result[FINISHED_BY].isnull().sum()) if FINISHED_BY in result else 0


def _groups(values: xr.DataArray) -> xr.DataArray:
    return values[GROUP_LIFETIMES] if GROUP_LIFETIMES in values.coords else xr.DataArray(1)


def _reduce(
    values: xr.DataArray,
    names: Sequence[str],
    reducer: Callable[[Slabs, NDArray[np.int64]], Floats],
) -> xr.DataArray:
    if LIFETIME not in values.dims:
        raise InputError(f"{values.name}: has no dimension `{LIFETIME}` to summarise")
    variable = values.variable.transpose(..., LIFETIME)
    dims: Sequence[Hashable] = variable.dims[:-1]
    *shape, lifetimes = variable.shape
    rows_like = xr.DataArray(np.empty(shape), dims=dims)
    groups = _groups(values).broadcast_like(rows_like).transpose(*dims).values
    index = values.get_index(LIFETIME)
    reduced = np.full((*shape, len(names)), np.nan)
    for box in boxes(shape, box_shape(shape, SLAB_ENTRIES // max(1, lifetimes))):

        def read(span: slice, box: tuple[slice, ...] = box) -> tuple[Floats, NDArray[np.int64]]:
            slab = variable[(*box, span)].values.astype(np.float64)
            return slab.reshape(-1, slab.shape[-1]), index[span].to_numpy()

        # No lifetimes, a single one or an infinite value leave NaN, which says enough.
        with np.errstate(divide="ignore", invalid="ignore"):
            rows = reducer(_slabs(read, spans(lifetimes, SLAB_ENTRIES)), groups[box].ravel())
        reduced[box] = rows.reshape(reduced[box].shape)
    coords = {name: c.variable for name, c in values.coords.items() if LIFETIME not in c.dims}
    coords["statistic"] = xr.Variable("statistic", list(names))
    return xr.DataArray(reduced, coords, [*dims, "statistic"], values.name, values.attrs)


def _slabs(read: Callable[[slice], tuple[Floats, NDArray[np.int64]]], parts: list[slice]) -> Slabs:
    if len(parts) > 1:
        return lambda: map(read, parts)
    only = list(map(read, parts))
    return lambda: iter(only)


def _moments(slabs: Slabs, groups: NDArray[np.int64]) -> Floats:
    """MOMENTS [row, statistic]. `groups` [row] is how many consecutive lifetimes are correlated."""
    sums = np.zeros((6, len(groups)))
    shift = np.full(len(groups), np.nan)  # one of each row's values, to keep the squares' digits
    for values, lifetimes in slabs():
        shift = np.where(np.isnan(shift), np.fmax.reduce(values, axis=1), shift)
        present = ~np.isnan(values)
        centred = np.where(present, values - shift[:, None], 0)
        starts = np.flatnonzero(np.diff(lifetimes // groups.max(), prepend=-1))
        n = np.add.reduceat(present, starts, axis=1, dtype=np.float64)
        s = np.add.reduceat(centred, starts, axis=1)
        sums += [term.sum(axis=1) for term in (n, s, centred**2, n * n, s * n, s * s)]
    count, total, squares, nn, sn, ss = sums

    mean = total / count
    variance = np.maximum(squares - total * mean, 0) / (count - 1)
    # The cluster-robust variance of a mean, with unequal groups counted by their weight.
    clusters = count**2 / nn
    scatter = np.maximum(ss - 2 * mean * sn + mean**2 * nn, 0)
    robust = scatter / count**2 * clusters / (clusters - 1)
    # Too few groups to measure it: a pool of forecasts at most doubles the variance.
    bounded = variance / count * np.where(groups > 1, 2, 1)
    clustered = (groups > 1) & (clusters >= FEWEST_GROUPS)
    freedom = np.where(clustered, clusters, count) - 1
    half = stdtrit(freedom, 0.975) * np.sqrt(np.where(clustered, robust, bounded))
    mean += shift
    std = np.sqrt(np.where(count > 1, variance, np.nan))
    return np.stack([mean, mean - half, mean + half, std, count], axis=1)


def _quantiles(slabs: Slabs, levels: Sequence[float]) -> Floats:
    """Quantiles [row, level], interpolated linearly as NumPy's are."""
    counts = [np.sum(~np.isnan(values), axis=1, keepdims=True) for values, _ in slabs()]
    rank = np.maximum(np.sum(counts, axis=0) - 1, 0) * np.array(levels)
    neighbours = np.hstack([np.floor(rank), np.ceil(rank)]).astype(np.int64)
    if len(counts) == 1:
        found = np.take_along_axis(np.sort(next(slabs())[0], axis=1), neighbours, axis=1)
    else:
        found = _select(slabs, neighbours[0])[None]
    below, above = np.split(found, 2, axis=1)
    return np.asarray(below + (above - below) * (rank - np.floor(rank)))


def _select(slabs: Slabs, ranks: NDArray[np.int64]) -> Floats:
    """The float32 values at `ranks` of one long row, exactly, by a radix selection."""
    sign, bins = np.uint32(1 << 31), 1 << 16

    def keys() -> Iterator[NDArray[np.uint32]]:
        for values, _ in slabs():
            bits = values[~np.isnan(values)].astype(np.float32).view(np.uint32)
            yield np.where(bits & sign, ~bits, bits | sign)  # integers in the order of the floats

    upper = np.zeros(bins, np.int64)
    for key in keys():
        upper += np.bincount(key >> 16, minlength=bins)
    if not upper.any():
        return np.full(len(ranks), np.nan)
    high = np.searchsorted(upper.cumsum(), ranks, side="right")
    lower = np.zeros((len(ranks), bins), np.int64)
    for key in keys():
        lower += [np.bincount(key[key >> 16 == half] & 0xFFFF, minlength=bins) for half in high]
    within = ranks - (upper.cumsum() - upper)[high]
    low = np.sum(lower.cumsum(axis=1) <= within[:, None], axis=1)
    found = (high << 16 | low).astype(np.uint32)
    return np.asarray(np.where(found & sign, found ^ sign, ~found).view(np.float32), np.float64)
