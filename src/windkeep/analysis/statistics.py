"""Means, intervals and quantiles over lifetimes, in memory that does not grow with their number.

Entries that are NaN, being unfinished or not applicable, are left out and are not counted.
"""

import math
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from windkeep.analysis.order_statistics import Floats, Ints, Rows, quantiles, streamed_quantiles
from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.store.chunks import box_shape, boxes, spans
from windkeep.io.store.schema import FINISHED_BY, GROUP_LIFETIMES, LIFETIME

SLAB_ENTRIES = 2**19
HELD_ENTRIES = 2**22  # rows that fit are read once, and longer ones once for each pass
LABELS_AT_ONCE = 8  # a variable's labels share its chunks, so to read one is to read them all
# Groups of lifetimes that are enough to measure the noise of their pools of forecasts.
FEWEST_GROUPS = 8
# With fewer, each missing group is assumed to raise the variance of its mean by this factor. Pools
# are sized to at most double it for cost and availability. Forecast error alone aborts most trips,
# so that count takes a pool's noise undiluted. benchmarks/pool_noise.py measures the factors.
ASSUMED_FACTOR = 2.0
ASSUMED_FACTOR_OF: Mapping[Hashable, float] = {"aborted_trips": 8.0}
MOMENTS = ("mean", "low", "high", "std", "count")
QUANTILES = {"p10": 0.1, "p50": 0.5, "p90": 0.9}

# Reads some rows, a stretch at a time: their values [row, lifetime] and those lifetimes' indices.
Slabs = Callable[[], Iterator[tuple[Rows, Ints]]]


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
    difference = (values - reference.reset_coords(drop=True)).rename(values.name)
    difference = difference.assign_coords({GROUP_LIFETIMES: own.clip(min=other)})
    return mean_interval(difference.assign_attrs(values.attrs))


def mean_interval(values: xr.DataArray, tail: float = 0.025) -> xr.DataArray:
    """The mean over lifetimes, over `statistic`: mean, low, high, std, count.

    The true mean lies beyond each bound with probability `tail`, so by default this is the 95%
    interval.
    """
    return _reduce(values, MOMENTS, partial(_moments, name=values.name, tail=tail))


def describe(values: xr.DataArray, levels: Mapping[str, float] = QUANTILES) -> xr.DataArray:
    """`mean_interval`, followed by the named quantiles."""
    moments = partial(_moments, name=values.name, tail=0.025)

    def both(slabs: Slabs, groups: Ints) -> Floats:
        wanted, entries = list(levels.values()), len(groups) * values.sizes[LIFETIME]
        if not entries:
            return np.hstack([moments(slabs, groups), np.full((len(groups), len(wanted)), np.nan)])
        if entries > HELD_ENTRIES:
            found = streamed_quantiles(lambda: (rows for rows, _ in slabs()), wanted)
            return np.hstack([moments(slabs, groups), found])
        held = list(slabs())
        found = quantiles(np.hstack([rows for rows, _ in held]), wanted)
        return np.hstack([moments(lambda: iter(held), groups), found])

    return _reduce(values, [*MOMENTS, *levels], both)


def relative_half_width(result: xr.Dataset) -> float:
    """Half the 95% interval of mean total cost over that mean, at the point where it is widest."""
    estimate = mean_interval(result[FINISHED_BY])
    mean, high = (estimate.sel(statistic=name).values for name in ("mean", "high"))
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.max(np.where(high == mean, 0, (high - mean) / np.abs(mean))))


def count_missing(result: xr.Dataset) -> int:
    """The number of unfinished lifetimes, over all points."""
    return int(result[FINISHED_BY].isnull().sum()) if FINISHED_BY in result else 0


def _groups(values: xr.DataArray) -> xr.DataArray:
    return values[GROUP_LIFETIMES] if GROUP_LIFETIMES in values.coords else xr.DataArray(1)


def _reduce(
    values: xr.DataArray, names: Sequence[str], reducer: Callable[[Slabs, Ints], Floats]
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
    labels = math.prod(values.shape[values.dims.index(LIFETIME) + 1 :])
    at_once = max(SLAB_ENTRIES // max(1, lifetimes), min(labels, LABELS_AT_ONCE))
    for box in boxes(shape, box_shape(shape, at_once)):

        def slabs(box: tuple[slice, ...] = box) -> Iterator[tuple[Rows, Ints]]:
            for span in spans(lifetimes, SLAB_ENTRIES):
                slab = variable[(*box, span)].values
                slab = np.ascontiguousarray(slab, np.float32 if slab.dtype == np.float32 else float)
                yield slab.reshape(-1, slab.shape[-1]), index[span].to_numpy()

        # No lifetimes, a single one or an infinite value leave NaN, which says enough.
        with np.errstate(divide="ignore", invalid="ignore"):
            rows = reducer(slabs, groups[box].ravel())
        reduced[box] = rows.reshape(reduced[box].shape)
    coords = {name: c.variable for name, c in values.coords.items() if LIFETIME not in c.dims}
    coords["statistic"] = xr.Variable("statistic", list(names))
    return xr.DataArray(reduced, coords, [*dims, "statistic"], values.name, values.attrs)


def _moments(slabs: Slabs, groups: Ints, name: Hashable, tail: float) -> Floats:
    """MOMENTS [row, statistic]. `groups` [row] is how many consecutive lifetimes are correlated."""
    sums = np.zeros((6, len(groups)))
    shift = np.full(len(groups), np.nan)  # one of each row's values, to keep the squares' digits
    size = groups.max()
    for values, lifetimes in slabs():
        shift = np.where(np.isnan(shift), np.fmax.reduce(values, axis=1), shift)
        starts = np.flatnonzero(np.diff(lifetimes // size, prepend=-1)) if size > 1 else None
        for rows in spans(len(values), SLAB_ENTRIES // len(lifetimes)):
            sums[:, rows] += _sums(values[rows], shift[rows], starts)
    count, total, squares, nn, sn, ss = sums

    mean = total / count
    variance = np.maximum(squares - total * mean, 0) / (count - 1)
    independent = stdtrit(count - 1, 1 - tail) ** 2 * variance / count  # a squared half width

    # The cluster-robust variance of a mean, with unequal groups counted by their weight.
    clusters = count**2 / nn
    scatter = np.maximum(ss - 2 * mean * sn + mean**2 * nn, 0) / count**2 * clusters
    # Missing groups are made up by assumption, and Student's t is that of the made-up number. Its
    # longer tail covers a paired difference, which sheds the lifetimes' noise but not the pool's.
    missing = np.maximum(FEWEST_GROUPS - clusters, 0)
    assumed = ASSUMED_FACTOR_OF.get(name, ASSUMED_FACTOR) * variance / count
    freedom = clusters + missing - 1
    clustered = stdtrit(freedom, 1 - tail) ** 2 * (scatter + missing * assumed) / freedom
    # A pool's noise counts in proportion to the lifetimes that share it.
    weight = np.where(missing > 0, np.minimum(nn / count / groups, 1), 1)
    half = np.sqrt(
        np.where(groups > 1, weight * clustered + (1 - weight) * independent, independent)
    )
    mean += shift
    std = np.sqrt(np.where(count > 1, variance, np.nan))
    return np.stack([mean, mean - half, mean + half, std, count], axis=1)


def _sums(values: Rows, shift: Floats, starts: Ints | None) -> list[Floats]:
    """Sums [row] of n, s, the squared values, n², sn and s².

    n and s are the count and sum of each group. Groups begin at `starts`, or are single lifetimes.
    """
    present = ~np.isnan(values)
    centred = np.subtract(values, shift[:, None], out=np.zeros(values.shape), where=present)
    count, total = present.sum(axis=1), centred.sum(axis=1)
    squares = np.einsum("rl,rl->r", centred, centred)
    if starts is None:
        return [count, total, squares, count, total, squares]
    n = np.add.reduceat(present, starts, axis=1, dtype=np.float64)
    s = np.add.reduceat(centred, starts, axis=1)
    return [count, total, squares, *(term.sum(axis=1) for term in (n * n, s * n, s * s))]
