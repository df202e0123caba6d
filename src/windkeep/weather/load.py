"""From the `site` key to the weather of a simulation."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from windkeep.errors import InputError
from windkeep.scenario.site import Site
from windkeep.weather.record import HOURS_PER_YEAR, Weather
from windkeep.weather.synthetic import generate


@lru_cache(maxsize=4)
def load(site: Site, hub_height_m: float, extra_columns: tuple[str, ...]) -> Weather:
    if site.weather is None:
        columns = generate(site.synthetic.years, site.synthetic.seed)
        return Weather(columns, "synthetic", synthetic=True)
    import pandas as pd

    path = Path(str(site.weather))
    if not path.is_file():
        raise InputError(f"site.weather: no such file: {path}")
    frame = pd.read_csv(path, index_col="time", parse_dates=True, float_precision="round_trip")
    times = pd.DatetimeIndex(frame.index)
    frame = frame[(times.month != 2) | (times.day != 29)]
    hours = len(frame) // HOURS_PER_YEAR * HOURS_PER_YEAR
    if not hours:
        raise InputError(f"{path}: a simulation needs at least one whole year")
    names = ["wind_speed", "wave_height", "wave_period", *extra_columns]
    return Weather(
        {n: frame[n].to_numpy(np.float64)[:hours] for n in names if n in frame}, str(path)
    )
