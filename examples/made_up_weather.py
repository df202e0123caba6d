"""Write ten years of made-up hourly weather, in place of a file of your own.

Usage: python made_up_weather.py FILE
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

hours = pd.date_range("2011-01-01", "2020-12-31 23:00", freq="h")
memory = np.exp(-1 / 36)  # a storm lasts a day or two
noise = np.random.default_rng(0).standard_normal((2, len(hours)))
storm, gust = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
winter = np.cos(2 * np.pi * hours.day_of_year.to_numpy() / 365)

weather = pd.DataFrame(
    {
        "datetime": hours,
        "windspeed": 8.5 * np.exp(0.15 * winter + 0.32 * storm + 0.2 * gust),
        "waveheight": 1.2 * np.exp(0.25 * winter + 0.45 * storm),
    }
)
file = Path(sys.argv[1])
file.parent.mkdir(parents=True, exist_ok=True)
weather.round({"windspeed": 2, "waveheight": 2}).to_csv(file, index=False)
