"""Estimates from counts and lives: rates with limits, a test for trend, and Weibull fits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from windkeep.operations.arrays import Flags, Floats

FEWEST_FOR_TREND = 4  # from here the normal approximation to Laplace's statistic holds
FEWEST_FOR_WEIBULL = 3
_SHAPES = (0.02, 50.0)


class WeibullFit(NamedTuple):
    shape: float = np.nan
    shape_low: float = np.nan
    shape_high: float = np.nan
    scale_years: float = np.nan
    scale_low_years: float = np.nan
    scale_high_years: float = np.nan


def rate_limits(
    failures: ArrayLike, years: ArrayLike, tail: float
) -> tuple[Floats, Floats, Floats]:
    """The lower limit, estimate and upper limit, with probability `tail` beyond each limit.

    These are Q(tail; 2x)/2T, x/T and Q(1 − tail; 2x + 2)/2T for the chi-square quantile Q.
    """
    count, time = np.asarray(failures, float), np.asarray(years, float)
    time = np.where(time > 0, time, np.nan)
    low = np.where(count > 0, special.chdtri(2 * np.maximum(count, 1), 1 - tail), 0)
    return low / (2 * time), count / time, special.chdtri(2 * count + 2, tail) / (2 * time)


def laplace_trend(count: ArrayLike, mean_position: ArrayLike) -> tuple[Floats, Floats]:
    """Laplace's statistic, positive for a rising rate, and its two-sided p-value.

    A failure's position is the share of all operating time that had passed. At a constant rate,
    positions are uniform.
    """
    count = np.asarray(count, float)
    score = (np.asarray(mean_position, float) - 0.5) * np.sqrt(12 * count)
    score = np.where(count >= FEWEST_FOR_TREND, score, np.nan)
    return score, 2 * special.ndtr(-np.abs(score))


def fit_weibull(years: Floats, failed: Flags, tail: float) -> WeibullFit:
    """Maximum likelihood for lives that ended in failure, or else are censored on the right.

    The scale has a closed form given the shape, which leaves one root to find. SciPy's general
    fit searches in two dimensions, and takes a hundred times as long on a large log.
    """
    years, failed = years[years > 0], failed[years > 0]
    failures = int(failed.sum())
    if failures < FEWEST_FOR_WEIBULL:
        return WeibullFit()
    longest = years.max()
    logs = np.log(years / longest)
    mean_log = logs[failed].mean()

    def score(shape: float) -> float:
        return float(1 / shape + mean_log - np.average(logs, weights=np.exp(shape * logs)))

    if not score(_SHAPES[0]) > 0 > score(_SHAPES[1]):
        return WeibullFit()  # the lives are all but equal
    shape = optimize.brentq(score, *_SHAPES)
    log_scale = np.log(np.exp(shape * logs).sum() / failures) / shape
    # The observed information in (ln shape, ln scale) gives limits that stay positive.
    z = shape * (logs - log_scale)
    mixed = -shape * (z * np.exp(z)).sum()
    information = [[failures + (z**2 * np.exp(z)).sum(), mixed], [mixed, failures * shape**2]]
    spread = np.exp(special.ndtri(1 - tail) * np.sqrt(np.diag(np.linalg.inv(information))))
    scale = longest * np.exp(log_scale)
    return WeibullFit(
        shape, shape / spread[0], shape * spread[0], scale, scale / spread[1], scale * spread[1]
    )
