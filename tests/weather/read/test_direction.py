"""The wind's direction in a record."""

import numpy as np
import pytest

from site_files import hourly
from windkeep.errors import InputError
from windkeep.scenario.site import Site
from windkeep.weather.api import read_weather
from windkeep.weather.read.assembly import read_record

SPEED = {"wind_speed_100m": 8}


def directions(folder, columns, /, **site):
    path = folder / "weather.csv"
    hourly(path, hours=4, wave_height=1, **columns)
    return read_record([path], Site(**site), 100, (), direction=True).series.get("wind_direction")


@pytest.mark.parametrize(
    "columns",
    [
        {"u100": [5, 0, -5, 0], "v100": [0, -5, 0, 5], "u10": 1, "v10": 1},  # M10: 5 and 0 is 270°
        SPEED | {"wind_direction": [270, 360, 90, 180], "wave_direction": 10, "MWD": 20},
        SPEED | {"WDIR": [-90, 0, 90, 180]},
        SPEED | {"wind_direction_10m": 1, "wind_direction_100m": [270, 0, 90, 180]},
        SPEED | {"D10": 1, "D100": [270, 0, 90, 180]},
        SPEED | {"wind_to_direction": [90, 180, 270, 0]},
        SPEED | {"Wind direction (rad)": np.radians([270, 0, 90, 180])},
    ],
)
def test_each_form_says_whence_the_wind_blows_at_the_hub(tmp_path, columns):
    assert directions(tmp_path, columns) == pytest.approx([270, 0, 90, 180])


@pytest.mark.parametrize("missing", [np.nan, 999])
def test_a_gap_is_filled_as_a_vector(tmp_path, missing):
    filled = directions(tmp_path, SPEED | {"wind_direction": [350, missing, 10, 99]})
    assert filled == pytest.approx([350, 0, 10, 99])


def test_python_gets_it_if_it_is_named(tmp_path):
    path = hourly(tmp_path / "weather.csv", hours=4, wave_height=1, vane=45, **SPEED)
    record = read_weather(path, {"columns": {"wind_direction": "vane"}})
    assert record["wind_direction"].values == pytest.approx(45)


def test_it_can_be_named_or_left_out(tmp_path):
    columns = SPEED | {"vane": 45, "wind_direction": 400}
    assert directions(tmp_path, columns, columns={"wind_direction": "vane"}) == pytest.approx(45)
    assert directions(tmp_path, columns, columns={"wind_direction": "none"}) is None
    with pytest.raises(InputError, match="line 2: a wind direction of 400 is impossible"):
        directions(tmp_path, columns)
    with pytest.raises(InputError, match=r"site\.columns\.wind_direction: .* did you mean vane"):
        directions(tmp_path, columns, columns={"wind_direction": "vame"})
