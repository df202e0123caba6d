"""Seasonal, persistent and mutually correlated wind and waves, of any length.

Two Gaussian series with the climate's spectra are drawn by giving each frequency a random phase.
They are replayed faster in high seas, since storms pass sooner than calms, and their spells of
weeks are made stronger in the season that has them. Tables of quantiles then turn them into waves,
and into wind given those waves.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY
from windkeep.weather.synthetic.climate import BAND_EDGES, COARSE_SCORES, FINE_SCORES, Climate

Floats = NDArray[np.float64]

_BLEND_DAYS = 5
_SLOW_DAYS = 21


def generate(climate: Climate, years: int, seed: int) -> dict[str, Floats]:
    """Hourly series from 1 January. The last year leads smoothly into the first."""
    wave, own = _scores(climate, years, seed)
    heights, speeds = _by_day(climate.wave_height_m), _by_day(climate.wind_speed_ms)
    wind_scores = np.array(climate.wind_score)
    names = ["wind_speed", "wave_height"] + ["wave_period"] * (climate.period_ratio is not None)
    series = {name: np.empty((years, 365, 24)) for name in names}
    for year in range(years):  # one year's arrays stay in the processor's cache
        wind = _joint(wind_scores, wave[year], own[year])
        # Rounding hides the last bits, in which machines differ.
        series["wind_speed"][year] = _seasonal(speeds, wind).round(2)
        series["wave_height"][year] = height = _seasonal(heights, wave[year]).round(3)
        if climate.period_ratio is not None:
            ratio = _joint(np.array(climate.period_ratio), wave[year], own[year])
            series["wave_period"][year] = np.maximum(ratio * np.sqrt(height), 0.5).round(2)
    return {name: values.ravel() for name, values in series.items()}


def _scores(climate: Climate, years: int, seed: int) -> Floats:
    """The wave score and the wind's own score [2, year, day, hour]."""
    hours = years * HOURS_PER_YEAR
    scores = repace(_gaussian(climate, hours, seed), climate.pace).reshape(2, years, 365, 24)
    gain = np.exp(np.array(climate.slow_season) @ season_of_day() / 2)
    scores += ((gain[:, None] - 1) * slow_part(scores))[..., None]

    # Each month is made to have the fitted climate, rather than a sample of it: even a century
    # would otherwise miss a month's share of workable days by several points.
    cycle = np.array(climate.daily_cycle)[:, None, None, :]
    mean = _monthly(scores.mean(axis=(1, 3)))
    scores -= mean[:, None, :, None]
    variance = _monthly(np.einsum("sydh,sydh->sd", scores, scores) / (24 * years))
    wanted = np.maximum(1 - cycle.var(axis=-1), 0)
    scores *= np.sqrt(wanted / variance[:, None, :])[..., None]
    scores += cycle
    return scores


def _gaussian(climate: Climate, hours: int, seed: int) -> Floats:
    """Two series [2, hour] with the climate's spectra and coherency."""
    # NumPy keeps a bit generator's stream the same for ever, but not its distributions'.
    draws = np.random.PCG64(seed).random_raw((2, hours // 2))
    draws >>= np.uint64(52)
    phases = np.exp(2j * np.pi * np.arange(4096) / 4096)
    spectra = np.zeros((2, hours // 2 + 1), complex)
    for band, (wave, own, real, imaginary) in zip(bands(hours), climate.spectrum, strict=True):
        first, second = phases.take(draws.view(np.int64)[:, band])
        scale = hours / np.sqrt(2 * max(len(first), 1))
        coherency = complex(real, imaginary)
        rest = np.sqrt(max(1 - abs(coherency) ** 2, 0))
        spectra[0, 1:][band] = scale * np.sqrt(wave) * first
        spectra[1, 1:][band] = scale * np.sqrt(own) * (coherency * first + rest * second)
    return np.asarray(np.fft.irfft(spectra, hours), np.float64)


def repace(scores: Floats, pace: float) -> Floats:
    """Replay `scores` [2, hour] at a speed of exp(pace · wave score), in the same total time.

    Weighting a Gaussian by an exponential only shifts its mean, so the scores stay Gaussian.
    """
    hours = scores.shape[1]
    # Whole numbers sum alike on every machine.
    ticks = np.rint(4096 * np.exp(-pace * scores[0])).cumsum()
    hour = np.arange(hours, dtype=np.float64)
    paced = np.empty_like(scores)
    for year in range(hours // HOURS_PER_YEAR):
        within = slice(year * HOURS_PER_YEAR, (year + 1) * HOURS_PER_YEAR)
        source = np.interp(hour[within] * (ticks[-1] / hours), ticks, hour)
        index = np.minimum(source.astype(np.intp), hours - 2)
        paced[:, within] = [_along_rows(series, index, source - index) for series in scores]
    return paced


def season_of_day() -> Floats:
    """The annual cosine and sine [2, day]."""
    angle = 2 * np.pi * np.arange(365) / 365
    return np.stack([np.cos(angle), np.sin(angle)])


def slow_part(scores: Floats) -> Floats:
    """What in `scores` [2, year, day, hour] varies over three weeks or more [2, year, day]."""
    daily = scores.mean(axis=3).reshape(2, -1)
    days = daily.shape[1]
    slow = np.fft.rfft(daily - daily.mean(axis=1, keepdims=True))[:, : days // _SLOW_DAYS + 1]
    return np.asarray(np.fft.irfft(slow, days).reshape(scores.shape[:3]), np.float64)


def bands(hours: int) -> list[slice]:
    """The frequencies in each band, of a series of this length, counted after the steady one."""
    return [slice(*ends) for ends in pairwise((BAND_EDGES * hours).astype(int))]


def _monthly(daily: Floats) -> Floats:
    """Each day's value [series, day] replaced by its month's mean."""
    means = [daily[:, month == MONTH_OF_DAY].mean(axis=1) for month in range(12)]
    return _by_day(means).T


def _by_day(monthly: ArrayLike) -> Floats:
    """Rows for months as rows for days, blended where one month meets the next."""
    daily = np.asarray(monthly, np.float64)[MONTH_OF_DAY]
    shifts = range(-(_BLEND_DAYS // 2), _BLEND_DAYS // 2 + 1)
    return np.asarray(np.mean([np.roll(daily, shift, axis=0) for shift in shifts], axis=0))


def _locate(scores: Floats, grid: Floats) -> tuple[NDArray[np.intp], Floats]:
    position = np.clip((scores - grid[0]) / (grid[1] - grid[0]), 0, len(grid) - 1.000001)
    index = position.astype(np.intp)
    return index, position - index


def _along_rows(table: Floats, cell: NDArray[np.intp], fraction: Floats) -> Floats:
    low = table.take(cell)
    return low + fraction * (table.take(cell + 1) - low)


def _seasonal(quantiles: Floats, scores: Floats) -> Floats:
    """Values [day, hour] from a table [day, score]."""
    index, fraction = _locate(scores, FINE_SCORES)
    return _along_rows(quantiles, index + len(FINE_SCORES) * np.arange(365)[:, None], fraction)


def _joint(table: Floats, wave: Floats, own: Floats) -> Floats:
    (row, down), (column, across) = _locate(wave, COARSE_SCORES), _locate(own, COARSE_SCORES)
    cell = row * len(COARSE_SCORES) + column
    upper = _along_rows(table, cell, across)
    return upper + down * (_along_rows(table, cell + len(COARSE_SCORES), across) - upper)
