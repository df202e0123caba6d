"""Fitting the synthetic generator to a record. Only the weather is used, never a cost."""

import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from windkeep.errors import InputError, WindkeepWarning
from windkeep.scenario.site import Site
from windkeep.weather.checks.years import whole_years
from windkeep.weather.read.assembly import HourlyRecord
from windkeep.weather.record import MONTH_OF_DAY, Weather
from windkeep.weather.synthetic.climate import (
    CLIMATE_SUFFIXES,
    COARSE_SCORES,
    FINE_SCORES,
    Climate,
    climate_text,
)
from windkeep.weather.synthetic.generator import bands, repace, season_of_day, slow_part

Floats = NDArray[np.float64]

_FEWEST_NEIGHBOURS = 200
_ENOUGH_YEARS = 10


def write_climate(record: HourlyRecord, site: Site, output: Path) -> None:
    """Fit the record's whole years, and save the result as a new file."""
    if output.suffix.lower() not in CLIMATE_SUFFIXES:
        raise InputError(f"{output}: a climate's file name must end in .yaml")
    years = whole_years(record, site)
    weather = Weather(years.series, Path(record.name).name)
    text = climate_text(fit(weather, record.profile.height_m))
    try:
        with output.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{output}: already exists; remove it, or choose another name") from None
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from None
    if weather.years < _ENOUGH_YEARS:
        years.cautions.append(
            f"{record.name}: under {_ENOUGH_YEARS} years, so the climate takes this record's own "
            "calm and stormy months as typical; synthetic centuries add no knowledge of the site"
        )
    for caution in years.cautions:
        warnings.warn(caution, WindkeepWarning, stacklevel=2)


def fit(weather: Weather, wind_height_m: float | None) -> Climate:
    """The climate of `weather`, whose wind is at `wind_height_m` if that is known."""
    height, speed = weather.columns["wave_height"], weather.columns["wind_speed"]
    month = np.tile(np.repeat(MONTH_OF_DAY, 24), weather.years)
    if any(np.ptp(series[month == m]) == 0 for series in (height, speed) for m in range(12)):
        raise InputError(f"{weather.source}: cannot be fitted, as a month's values never change")
    wave, heights = _monthly_scores(height, month)
    wind, speeds = _monthly_scores(speed, month)
    wind_scores, own = _given_waves(wind, wave)
    ratios = None
    if "wave_period" in weather.columns:
        ratio = weather.columns["wave_period"] / np.sqrt(np.maximum(height, 0.01))
        ratios = _local_means(ratio, wave, own).round(3).tolist()
    by_hour = np.stack([wave, own]).reshape(2, -1, 24)
    cycle = by_hour.mean(axis=1) - by_hour.mean(axis=(1, 2))[:, None]
    scores = (by_hour - cycle[:, None]).reshape(2, -1)
    pace = _pace(scores[0])
    return Climate(
        fitted_to=f"{weather.years} year{'s' * (weather.years > 1)} of {weather.source}",
        wind_height_m=wind_height_m,
        wave_height_m=heights.round(3).tolist(),
        wind_speed_ms=speeds.round(2).tolist(),
        wind_score=wind_scores.round(3).tolist(),
        period_ratio=ratios,
        daily_cycle=cycle.round(3).tolist(),
        slow_season=_slow_season(scores).round(3).tolist(),
        spectrum=_spectrum(repace(scores, -pace)),
        pace=round(pace, 3),
    )


def _normal_scores(values: Floats) -> Floats:
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    middle_rank = np.cumsum(counts) - counts / 2
    return np.asarray(ndtri(middle_rank / len(values))[inverse])


def _monthly_scores(values: Floats, month: NDArray[np.int64]) -> tuple[Floats, Floats]:
    """Each value's score [hour], and the quantiles [month, score] that undo it."""
    scores, quantiles = np.empty(len(values)), np.empty((12, len(FINE_SCORES)))
    for m in range(12):
        within = values[month == m]
        scores[month == m] = _normal_scores(within)
        quantiles[m] = np.quantile(within, ndtr(FINE_SCORES))
    return scores, quantiles


def _given_waves(wind: Floats, wave: Floats) -> tuple[Floats, Floats]:
    """Quantiles of the wind score [wave score, own score], and the wind's own score [hour].

    A high sea needs a strong wind, while a low one comes with almost any: one correlation
    coefficient cannot say this, and it decides when a helicopter can stand in for a boat.
    """
    slope = np.cov(wind, wave)[0, 1] / wave.var()
    residual = wind - slope * wave
    step = COARSE_SCORES[1] - COARSE_SCORES[0]
    table, own = np.empty((len(COARSE_SCORES),) * 2), np.zeros(len(wind))
    for row, score in enumerate(COARSE_SCORES):
        distance = np.abs(np.clip(wave, COARSE_SCORES[0], COARSE_SCORES[-1]) - score)
        reach = max(step / 2, np.partition(distance, _FEWEST_NEIGHBOURS)[_FEWEST_NEIGHBOURS])
        quantiles = np.quantile(residual[distance <= reach], ndtr(COARSE_SCORES))
        table[row] = quantiles + slope * score
        own += np.maximum(1 - distance / step, 0) * np.interp(residual, quantiles, COARSE_SCORES)
    return table, own


def _local_means(values: Floats, wave: Floats, own: Floats) -> Floats:
    """A Gaussian-weighted mean [wave score, own score]."""
    by_wave, by_own = (np.exp(-8 * (s - COARSE_SCORES[:, None]) ** 2) + 1e-9 for s in (wave, own))
    return np.asarray((by_wave * values) @ by_own.T / (by_wave @ by_own.T))


def _pace(wave: Floats) -> float:
    """How the size of three hours' change, relative to its mean, grows with the wave score."""
    level, change = (wave[3:] + wave[:-3]) / 2, np.abs(wave[3:] - wave[:-3])
    slope = np.cov(level, change)[0, 1] / max(level.var() * change.mean(), 1e-9)
    return float(np.clip(slope, -0.5, 0.5))


def _slow_season(scores: Floats) -> Floats:
    """The annual harmonic [2, 2] in slow variance: winters differ more than summers do."""
    variance = (slow_part(scores.reshape(2, -1, 365, 24)) ** 2).mean(axis=1)
    relative = variance / np.maximum(variance.mean(axis=1, keepdims=True), 1e-9)
    return np.asarray((2 / 365 * relative @ season_of_day().T).clip(-1, 1))


def _spectrum(scores: Floats) -> tuple[tuple[float, ...], ...]:
    hours = scores.shape[1]
    wave, own = np.fft.rfft(scores)[:, 1:] * (np.sqrt(2) / hours)
    cross = own * wave.conj()
    products = np.abs(wave) ** 2, np.abs(own) ** 2, cross.real, cross.imag
    sums = np.array([[product[band].sum() for product in products] for band in bands(hours)])
    sums[:, 2:] /= np.sqrt(np.maximum(sums[:, :1] * sums[:, 1:2], 1e-30))
    return tuple(tuple(float(f"{value:.4g}") for value in row) for row in sums)
