"""How often a vessel can work, and how long it waits."""

import numpy as np
from numpy.typing import NDArray

from windkeep.weather.describe.request import Request

Floats = NDArray[np.float64]


def workable_days(wind_ms: Floats, wave_m: Floats, limits: Request) -> Floats:
    """From hourly series [day, hour]: 1 if no hour of the shift is past a limit, NaN if unknown."""
    start, end = limits.shift
    wind, wave = wind_ms[:, start:end].max(axis=1), wave_m[:, start:end].max(axis=1)
    calm = np.ones(len(wind), bool)
    for peak, limit in (wind, limits.max_wind_ms), (wave, limits.max_wave_m):
        calm &= limit is None or peak <= limit
    return np.where(np.isnan(wind + wave), np.nan, calm)


def waiting_days(workable: Floats, run_days: int) -> Floats:
    """From each day to the first of `run_days` workable ones in a row.

    It is NaN where a gap or the record's end comes first.
    """
    day = np.arange(len(workable))
    counted = np.r_[0, np.cumsum(workable == 1)]
    opens = np.flatnonzero(counted[run_days:] - counted[:-run_days] == run_days)
    next_open = np.r_[opens, np.inf][np.searchsorted(opens, day)]
    unknown = np.flatnonzero(np.isnan(workable))
    next_unknown = np.r_[unknown, len(day)][np.searchsorted(unknown, day)]
    return np.where(next_open < next_unknown, next_open - day, np.nan)
