"""Seasonal, persistent and mutually correlated wind and waves."""

import numpy as np
from numpy.typing import NDArray

from windkeep.weather.record import HOURS_PER_YEAR


def generate(years: int, seed: int) -> dict[str, NDArray[np.float64]]:
    """Round North Sea figures; not yet fitted to a record."""
    hours = years * HOURS_PER_YEAR
    frequency = np.fft.rfftfreq(hours)
    phase = np.random.PCG64(seed).random_raw((2, len(frequency))) * (2 * np.pi / 2.0**64)
    amplitude = ((1 + (200 * frequency) ** 2) * (1 + (15 * frequency) ** 2)) ** -0.5
    scores = np.fft.irfft(amplitude * np.exp(1j * phase), hours)
    wave, own = (scores - scores.mean(1, keepdims=True)) / scores.std(1, keepdims=True)
    winter = np.tile(np.cos(np.linspace(0, 2 * np.pi, HOURS_PER_YEAR, endpoint=False)), years)
    wind = np.maximum((9.6 + 1.8 * winter) * (1 + 0.42 * (0.8 * wave + 0.6 * own)), 0)
    height = np.exp(0.22 + 0.28 * winter + 0.58 * wave)
    return {"wind_speed": wind.round(2), "wave_height": height.round(3)}
