"""How long wind and waves remember themselves, as a sum of two exponentials."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from windkeep.errors import InputError
from windkeep.weather.record import HOURS_PER_YEAR

MAX_LAG_HOURS = 240

Term = tuple[float, float]  # weight, and the hours in which it falls to 1/e


def autocorrelation(series: ArrayLike) -> NDArray[np.float64]:
    """Of an hourly series that may hold NaN, at lags 0, 1, … hours; empty if it is undefined.

    A year or more first loses its seasonal cycle, which is climate rather than memory. Lags stop at
    a quarter of the series, past which few pairs remain.
    """
    values = np.asarray(series, np.float64)
    known = np.isfinite(values)
    lags = min(MAX_LAG_HOURS, int(known.sum()) // 4)
    if lags < 3 or np.ptp(values[known]) == 0:
        return np.zeros(0)
    angle = 2 * np.pi / HOURS_PER_YEAR * np.flatnonzero(known)
    harmonics = (1, 2) if len(values) >= HOURS_PER_YEAR else ()
    basis = np.stack([angle**0, *(wave(k * angle) for k in harmonics for wave in (np.cos, np.sin))])
    mean = np.linalg.lstsq(basis @ basis.T, basis @ values[known])[0] @ basis
    anomaly = np.zeros(len(values))
    anomaly[known] = values[known] - mean
    padded = 2 ** (len(values) + lags).bit_length()
    power = np.abs(np.fft.rfft(np.stack([anomaly, known]), padded)) ** 2
    products, pairs = np.fft.irfft(power, padded)[:, : lags + 1]
    covariance = products / np.maximum(pairs, 1)
    return np.asarray(covariance / covariance[0])


def fit_autocorrelation(series: ArrayLike) -> tuple[Term, Term]:
    """The least-squares w·exp(−lag/a) + (1 − w)·exp(−lag/b) as (w, a), (1 − w, b), with a ≤ b."""
    observed = autocorrelation(series)
    if not len(observed):
        raise InputError("an autocorrelation needs at least 12 hours of weather that varies")
    return fit_two_terms(observed)


def fit_two_terms(observed: NDArray[np.float64]) -> tuple[Term, Term]:
    """Given its two times the best weight is a closed form, so search a shrinking grid of times."""
    lags = np.arange(len(observed))
    low, high = np.log(0.25), np.log(10 * MAX_LAG_HOURS)
    centre, reach = np.full(2, (low + high) / 2), (high - low) / 2
    for _ in range(8):
        grid = np.clip(centre[:, None] + reach * np.linspace(-1, 1, 41), low, high)
        first, second = np.exp(-lags / np.exp(grid)[..., None])  # [time, lag]
        apart, rest = first[:, None] - second, observed - second
        weights = np.clip((apart * rest).sum(-1) / np.maximum((apart**2).sum(-1), 1e-30), 0, 1)
        error = ((rest - weights[..., None] * apart) ** 2).sum(-1)
        i, j = np.unravel_index(error.argmin(), error.shape)
        centre, reach = np.array([grid[0, i], grid[1, j]]), reach / 3
    weight = round(float(weights[i, j]), 4)
    a, b = (round(float(hours), 2) for hours in np.exp(centre))
    if weight in (0, 1):  # one term suffices, and the other's time is arbitrary
        a = b = a if weight else b
    terms = (weight, a), (round(1 - weight, 4), b)
    return terms if a <= b else terms[::-1]
