"""Tables that depend on the weather, kept so that the points of a sweep share them."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from windkeep.model.processes.paris import hourly_load
from windkeep.model.workability import ShiftAccess
from windkeep.weather.record import HOURS_PER_YEAR, Weather
from windkeep_kernels import clocks

Floats = NDArray[np.float64]

# Tables run on past the record's end by a multiple of this, so that most lengths of life share
# their shapes, and with them a compiled kernel.
_WRAP_YEARS = 32


class SiteTables:
    def __init__(self, weather: Weather, wrap_years: int) -> None:
        self.weather = weather
        self.days = weather.years * 365
        self.wrapped_days = (weather.years + wrap_years) * 365
        self._hours = (weather.years + wrap_years) * HOURS_PER_YEAR
        self.load = functools.lru_cache(8)(self._load)
        self.access = ShiftAccess(weather)

    def wrapped(self, hourly: Floats) -> Floats:
        """The record, repeated as far as any lifetime can reach."""
        return np.resize(hourly, self._hours)

    def _load(self, exponent: float) -> tuple[clocks.Clock, float]:
        """The Paris load, and its yearly mean."""
        load = hourly_load(self.weather, exponent)
        yearly = float(load.mean()) * HOURS_PER_YEAR
        return clocks.clock(self.wrapped(load if yearly else load + 1)), yearly


_recent: dict[tuple[str, int], SiteTables] = {}


def site_tables(weather: Weather, life_years: float) -> SiteTables:
    # By checksum, since a worker receives a new copy of the same weather with each task.
    key = (weather.checksum, math.ceil((life_years + 1) / _WRAP_YEARS) * _WRAP_YEARS)
    tables = _recent.pop(key, None) or SiteTables(weather, key[1])
    _recent[key] = tables
    if len(_recent) > 2:
        del _recent[next(iter(_recent))]
    return tables
