"""A longer record made of a real one's years, so that lifetimes differ in their weather."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from windkeep.scenario.site import MAX_WEATHER_YEARS, Site
from windkeep.weather.record import HOURS_PER_YEAR, Weather

Floats = NDArray[np.float64]

_SEASON_DAYS = 61


def resample(series: Mapping[str, Floats], years: int, seed: int) -> dict[str, Floats]:
    """`years` years from 1 January, drawn at random from those of `series` [hour].

    A drawn year runs from the middle of the calm season to the next, so that winters stay whole.
    Each is drawn equally often (a balanced bootstrap), so that the record's means are kept.
    """
    recorded = len(series["wave_height"]) // HOURS_PER_YEAR
    # NumPy keeps a bit generator's stream the same for ever, but not its distributions'.
    stream = np.random.PCG64(seed).jumped()
    pool = np.resize(np.argsort(stream.random_raw(recorded), kind="stable"), years)
    drawn = pool[np.argsort(stream.random_raw(years), kind="stable")]
    join = 24 * calmest_day(series["wave_height"])
    return {
        name: np.roll(np.roll(values, -join).reshape(recorded, -1)[drawn].ravel(), join)
        for name, values in series.items()
    }


def calmest_day(wave_height_m: Floats) -> int:
    """The day of the year, from 0, in the middle of the two months with the lowest mean sea."""
    daily = wave_height_m.reshape(-1, 365, 24).mean(axis=(0, 2))
    around = np.pad(daily, _SEASON_DAYS // 2, mode="wrap")
    # Rounding hides the last bits, in which machines differ.
    return int(np.convolve(around, np.ones(_SEASON_DAYS), "valid").round(6).argmin())


def spread_cautions(site: Site, weather: Weather, life_years: float) -> list[str]:
    """A warning if lifetimes must see the same years of `weather`, or mostly the same."""
    # Of its variance, a sum of L among N years keeps (N − L)/(N − 1). A quarter halves the spread.
    if weather.years - life_years >= max((weather.years - 1) / 4, 1e-9):
        return []
    record = f"the weather record ({weather.years} year{'s' * (weather.years > 1)})"
    if weather.years > life_years:
        cause = f"little longer than the life ({life_years:g}), so lifetimes share most of their"
    else:
        cause = f"no longer than the life ({life_years:g}), so every lifetime sees the same"
    key = "synthetic.years" if weather.synthetic and not site.resample_years else "resample_years"
    remedy = f"site.{key}={min(MAX_WEATHER_YEARS, 100 * int(np.ceil(life_years / 5)))}"
    if weather.years == 1 and not (weather.synthetic or site.resample_years):
        remedy = f"site.weather to several years, and {remedy},"
    return [
        f"{record} is {cause} years, and the spread of energy and revenue is too narrow; "
        f"set {remedy} to include the weather's risk"
    ]
