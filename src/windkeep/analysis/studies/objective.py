"""The statistic that a study is about, and how well some lifetimes determine it."""

import string
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from windkeep.analysis.statistics import mean_interval
from windkeep.io.store.schema import GROUP_LIFETIMES, LIFETIME

Floats = NDArray[np.float64]

_MORE_IS_BETTER = ("availability", "energy", "net_present_value", "utilisation")


class Interval(NamedTuple):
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
    statistic: str = "mean"  # or p90, exceeded90, cvar95, ...
    units: str = "1"
    goal: str | None = None  # minimise or maximise; by default whichever suits the variable

    def __str__(self) -> str:
        return f"{self.statistic} {self.variable}"

    @property
    def sign(self) -> int:
        """The factor that turns it into something to minimise."""
        maximised = self.goal == "maximise" if self.goal else more_is_better(self.variable)
        return -1 if maximised else 1

    def estimate(self, scores: ArrayLike, group: int, tail: float = 0.025) -> Interval:
        return estimate(scores, group, tail, self.variable)

    def scores(self, values: ArrayLike) -> Floats:
        """One number for each lifetime [..., lifetime], whose mean is the statistic.

        They are the statistic plus each lifetime's influence on it. So the standard error of
        their mean is the statistic's, and that of a paired difference too.
        """
        x = np.asarray(values, np.float64)
        if self.statistic == "mean":
            return x
        level = float(self.statistic.lstrip(string.ascii_lowercase)) / 100
        if self.statistic.startswith("exceeded"):
            level = 1 - level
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


def more_is_better(variable: str) -> bool:
    return any(word in variable.partition(".")[0] for word in _MORE_IS_BETTER)


def estimate(
    scores: ArrayLike, group: int = 1, tail: float = 0.025, variable: str = ""
) -> Interval:
    """The means of `scores` [..., lifetime], each beyond either bound with probability `tail`.

    Runs of `group` consecutive lifetimes are correlated, by more in some variables.
    """
    x = np.asarray(scores)
    rows = xr.DataArray(x.reshape(-1, x.shape[-1]), {GROUP_LIFETIMES: group}, ("row", LIFETIME))
    mean, _, high, *_ = mean_interval(rows.rename(variable), tail).values.T
    return Interval(mean.reshape(x.shape[:-1]), (high - mean).reshape(x.shape[:-1]))
