"""Values with 95% intervals, ready for a chart, a table or a sentence."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

from windkeep.analysis.statistics import mean_interval
from windkeep.present.labels import title_of, units_of
from windkeep.present.numbers import FRACTION, amount

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Estimate:
    name: str
    units: str
    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def mean_of(cls, values: xr.DataArray) -> Self:
        return cls.of(mean_interval(values))

    @classmethod
    def of(cls, statistics: xr.DataArray) -> Self:
        """From an array over `statistic`."""
        parts = (statistics.sel(statistic=name).values for name in ("mean", "low", "high"))
        return cls(title_of(statistics), units_of(statistics), *parts)

    @classmethod
    def stored(cls, found: xr.Dataset, variable: str, name: str, units: str | None = None) -> Self:
        """From a study's `variable`, `variable_low` and `variable_high`."""
        parts = (found[variable + end].values.astype(float) for end in ("", "_low", "_high"))
        return cls(name, units_of(found[variable]) if units is None else units, *parts)

    def __getitem__(self, index: Any) -> Self:
        return replace(self, value=self.value[index], low=self.low[index], high=self.high[index])

    def flat(self, name: str | None = None) -> Self:
        value, low, high = (np.ravel(part) for part in (self.value, self.low, self.high))
        return replace(self, name=name or self.name, value=value, low=low, high=high)

    def without(self, index: int | list[int]) -> Self:
        """Blank at `index`, where a difference is that of a point from itself."""
        value, low, high = blanked = np.array([self.value, self.low, self.high])
        blanked[:, index] = np.nan
        return replace(self, value=value, low=low, high=high)

    def yearly(self, years: float) -> Self:
        """A total over a life of so many years, as its average for one."""
        value, low, high = (part / years for part in (self.value, self.low, self.high))
        return replace(self, units=f"{self.units} a year".strip(), value=value, low=low, high=high)

    def text(self) -> str:
        return amount(float(self.value), self.units)


def digits_for(units: str) -> int:
    return 4 if units == FRACTION else 3


def largest_first(values: ArrayLike) -> NDArray[np.intp]:
    """With NaN last."""
    return np.argsort(-np.asarray(values, float), kind="stable")
