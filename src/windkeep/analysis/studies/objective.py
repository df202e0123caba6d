"""The statistic that a study is about, and how well some lifetimes determine it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from windkeep.analysis.statistics import FEWEST_GROUPS, mean_interval
from windkeep.io.store.schema import GROUP_LIFETIMES, LIFETIME

Floats = NDArray[np.float64]

_MORE_IS_BETTER = ("availability", "energy", "net_present_value")


class Estimate(NamedTuple):
    value: Floats
    half_width: Floats

    @property
    def low(self) -> Floats:
        return self.value - self.half_width

    @property
    def high(self) -> Floats:
        return self.value + self.half_width


@dataclass(frozen=True)
class Objective:
    variable: str
    statistic: str = "mean"  # or p90, cvar95, ...
    units: str = "1"

    def __str__(self) -> str:
        return f"{self.statistic} {self.variable}"

    @property
    def sign(self) -> int:
        """The factor that turns it into something to minimise."""
        return -1 if self.variable.startswith(_MORE_IS_BETTER) else 1

    def scores(self, values: ArrayLike) -> Floats:
        """One number for each lifetime [..., lifetime], whose mean is the statistic.

        They are the statistic plus each lifetime's influence on it. So the standard error of
        their mean is the statistic's, and that of a paired difference too.
        """
        x = np.asarray(values, np.float64)
        if self.statistic == "mean":
            return x
        level = float(self.statistic.lstrip("pcvar")) / 100
        if self.statistic.startswith("cvar"):
            # Rockafellar and Uryasev's form, which stays right where many lifetimes are equal.
            loss = self.sign * x
            threshold = np.quantile(loss, level, axis=-1, keepdims=True, method="inverted_cdf")
            return np.asarray(
                self.sign * (threshold + np.maximum(loss - threshold, 0) / (1 - level))
            )
        # The slope of the quantile function, measured across two standard errors of the level.
        reach = 2 * np.sqrt(level * (1 - level) / x.shape[-1])
        levels = np.clip([level - reach, level, level + reach], 0, 1)
        below, quantile, above = np.quantile(x, levels, axis=-1, keepdims=True)
        exceeds = x > quantile
        slope = (above - below) / (levels[2] - levels[0])
        return np.asarray(quantile + slope * (exceeds - exceeds.mean(axis=-1, keepdims=True)))


def estimate(scores: ArrayLike, group: int = 1, tail: float = 0.025) -> Estimate:
    """The means of `scores` [..., lifetime], each beyond either bound with probability `tail`.

    Runs of `group` consecutive lifetimes are correlated.
    """
    x = np.asarray(scores)
    count = x.shape[-1]
    rows = xr.DataArray(x.reshape(-1, count), {GROUP_LIFETIMES: group}, ("row", LIFETIME))
    mean, _, high, *_ = mean_interval(rows).values.T
    freedom = (count / group if count >= FEWEST_GROUPS * group else count) - 1
    widened = stdtrit(freedom, 1 - tail) / stdtrit(freedom, 0.975)
    return Estimate(mean.reshape(x.shape[:-1]), (widened * (high - mean)).reshape(x.shape[:-1]))
