"""Small weather records, and the files that tests make of them."""

import warnings

import numpy as np
import pandas as pd
import pytest

from windkeep.errors import InputError, WindkeepWarning
from windkeep.scenario.fields import parse
from windkeep.scenario.site import Site
from windkeep.weather import load_weather
from windkeep.weather.api import read_weather

HEADER = "time,wind_speed,wave_height"
UNSTATED_HEIGHT = ".*states no height for its wind"
IGNORE_HEIGHT = pytest.mark.filterwarnings(f"ignore:{UNSTATED_HEIGHT}")


def record(start="2019-01-10", periods=120, step="h"):
    """Wind and waves that differ from row to row, and rise and fall together."""
    rng = np.random.default_rng(periods)
    storm = np.sin(np.arange(periods) / 17)
    return pd.DataFrame(
        {
            "time": pd.date_range(start, periods=periods, freq=step),
            "wind_speed": (9 + 5 * storm + rng.uniform(-1, 1, periods)).round(2),
            "wave_height": (1.5 + storm + rng.uniform(-0.1, 0.1, periods)).round(3),
        }
    )


def write(folder, content, name="weather.csv", **csv):
    path = folder / name
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False, lineterminator="\n", **csv)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def quietly(function, *args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", WindkeepWarning)
        warnings.filterwarnings("ignore", UNSTATED_HEIGHT)
        return function(*args, **options)


def read(weather, hub_height_m=100, **site):
    """Any warning fails the test, but that of a height: most of these files state none."""
    return quietly(read_weather, weather, site, hub_height_m=hub_height_m)


def read_warned(weather, match, **site):
    with pytest.warns(WindkeepWarning) as caught:
        found = read_weather(weather, site)
    texts = [str(warning.message) for warning in caught]
    assert pd.Series(texts).str.contains(match).any(), texts
    return found


def load(weather, hub_height_m=100, extra=(), **site):
    return load_weather(parse(Site, {"weather": weather, **site}), hub_height_m, extra)


def refused(weather, match, reader=read, **site):
    with pytest.raises(InputError, match=match) as caught:
        reader(weather, **site)
    assert "\n" not in str(caught.value)


def assert_same(found, expected, rtol=1e-9):
    np.testing.assert_array_equal(found["time"], expected["time"].to_numpy("M8[s]"))
    for name in expected.columns.drop("time"):
        np.testing.assert_allclose(found[name], expected[name], rtol=rtol, err_msg=name)
