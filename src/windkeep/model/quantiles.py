"""Turn configured distributions into the quantile tables that kernels draw from."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from windkeep.scenario.distribution import Distribution

Floats = NDArray[np.float64]


def quantile(d: Distribution, levels: Floats) -> Floats:
    """The inverse of the distribution function."""
    values: Any
    if d.low is not None and d.high is not None:
        span = d.high - d.low
        if d.mode is None:
            return d.low + span * levels
        rising = d.low + np.sqrt(levels * span * (d.mode - d.low))
        falling = d.high - np.sqrt((1 - levels) * span * (d.high - d.mode))
        return np.where(levels * span <= d.mode - d.low, rising, falling)
    average = mean(d)
    if d.distribution == "exponential":
        values = -average * np.log1p(-levels)
    elif d.shape is None and not d.cov:
        values = np.full_like(levels, average)
    elif d.distribution == "lognormal":
        variance = math.log1p((d.cov or 0) ** 2)
        values = average * np.exp(math.sqrt(variance) * special.ndtri(levels) - variance / 2)
    elif d.distribution == "normal":
        # Truncated at zero, which the bound on its cov makes a 0.14% tail at most.
        below = special.ndtr(-1 / (d.cov or 0))
        values = average * (1 + (d.cov or 0) * special.ndtri(below + (1 - below) * levels))
    elif d.distribution == "gamma":
        shape = d.tail_shape
        values = average / shape * special.gammaincinv(shape, levels)
    else:
        shape = d.tail_shape
        values = average / math.gamma(1 + 1 / shape) * (-np.log1p(-levels)) ** (1 / shape)
    return np.asarray(values, float)


def mean(d: Distribution) -> float:
    if d.shape is not None and d.scale is not None:
        return d.scale * (d.shape if d.distribution == "gamma" else math.gamma(1 + 1 / d.shape))
    if d.mean is not None:
        return d.mean
    bounds = [bound for bound in (d.low, d.mode, d.high) if bound is not None]
    return sum(bounds) / len(bounds)


@functools.lru_cache(maxsize=256)
def table(d: Distribution) -> Floats:
    """The quantiles [cell] of `windkeep_kernels.draws.Quantiles`."""
    return quantile(d, _levels())


@functools.cache
def _levels() -> Floats:
    from windkeep_kernels.draws import quantile_levels  # late, since it needs JAX

    return quantile_levels()
