"""A year of weather, prices and wakes as files, and a turbine that stops when a test says."""

import itertools
import warnings

import numpy as np
import pandas as pd

from ageing_rig import turbine
from sequential_farm import unit_exponential
from windkeep.errors import WindkeepWarning
from windkeep.model import weather_for

LINEAR = {"wind_ms": [0, 10, 25], "power_kw": [0, 10_000, 10_000]}  # 1 MW for each m/s


def hourly(path, start="2021-01-01", hours=8760, **columns):
    """Each column is a number, or a series that repeats."""
    time = pd.date_range(start, periods=hours, freq="h")
    values = {name: np.resize(own, hours) for name, own in columns.items()}
    pd.DataFrame({"time": time} | values).to_csv(path, index=False)
    return str(path)


def weather_file(folder, wind_ms=10, wave_height=0.5, **keys):
    return hourly(folder / "weather.csv", wind_speed_100m=wind_ms, wave_height=wave_height, **keys)


def wake_file(folder, rows, header="wind_direction,wind_speed,efficiency"):
    path = folder / "wakes.csv"
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    return str(path)


def quiet_weather(own):
    """Steady weather of one year draws warnings that are beside the point."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WindkeepWarning)
        return weather_for(own)


def on_the_wind(components, **keys):
    """Turbines that wait for nothing, and whose power follows the wind."""
    plain = {"waiting__capacity_factor": None, "farm__power_curve": LINEAR, "farm__turbines": 1}
    return turbine(components, **plain | {"farm__hub_height_m": 100} | keys)


def stopped(at_hour, hours, **keys):
    """One turbine that stands once in a life of four days."""
    draws = (
        (seed, *(unit_exponential(seed, 0, 0, 0, n) for n in (0, 1))) for seed in itertools.count()
    )
    seed, first, _ = next(x for x in draws if x[2] / x[1] * at_hour > 96)
    law = {
        "poisson": {"rate_per_year": 8760 * first / at_hour},
        "repair": {"hours": hours, "cov": 0},
    }
    return on_the_wind({"part": law}, seed=seed, farm__years=4 / 365, **keys)
