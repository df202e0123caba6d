"""Sea states from surface elevations, and the wind profile of the same worked examples."""

import numpy as np
import pandas as pd
import pytest

from record_files import written
from windkeep.config import load_config
from windkeep.errors import InputError, WindkeepWarning
from windkeep.model import weather_for
from windkeep.operations.api import sea_state_parameters
from windkeep.operations.datasets import rows
from windkeep.operations.sea_states import sea_state

SECONDS = np.arange(7200) / 2
SINE_M = np.sin(2 * np.pi * (SECONDS - 0.5) / 10)


def test_t8_sine_wave(tmp_path):
    pd.DataFrame({"time": SECONDS, "elevation": SINE_M}).to_csv(tmp_path / "buoy.csv", index=False)
    result = sea_state_parameters(tmp_path / "buoy.csv")
    states = rows(result, "states")
    assert states.index.tolist() == [0, 1800]
    assert states["wave_height_m"].tolist() == pytest.approx([2.828] * 2, abs=5e-4)
    assert states["highest_third_m"].tolist() == pytest.approx([2, 2])
    for period in ("energy", "zero_crossing", "counted", "peak"):
        assert states[f"{period}_period_s"].tolist() == pytest.approx([10, 10])
    scatter = result["scatter"]["sea_states"]
    assert scatter.sel(wave_height_m=2.5, energy_period_s=10) == scatter.sum() == 2


@pytest.mark.filterwarnings("ignore:.*is no longer than the life")
def test_t8_wind_shear(tmp_path):
    hours = pd.date_range("2021", periods=8760, freq="h")
    # Calm and storm by turns, since a record that never changes is refused as a stuck sensor.
    wind = 10 + np.arange(8760) % 7
    record = pd.DataFrame({"time": hours, "wind_speed": wind, "wave_height": wind / 10})
    record.to_csv(tmp_path / "mast.csv", index=False)
    keys = {
        "site.weather": tmp_path / "mast.csv",
        "site.wind_height_m": 10,
        "farm.hub_height_m": 90,
    }
    weather = weather_for(load_config(keys).scenario())
    assert weather.columns["wind_speed"][0] == pytest.approx(12.0307, abs=5e-5)


def test_two_components_give_the_moments_of_their_lines():
    state = sea_state(2 * SINE_M + np.sin(2 * np.pi * SECONDS / 4) + 7, 0.5)
    assert state["wave_height_m"] == pytest.approx(4 * np.sqrt(2.5))
    assert state["energy_period_s"] == pytest.approx((2 * 10 + 0.5 * 4) / 2.5)
    assert state["zero_crossing_period_s"] == pytest.approx(np.sqrt(2.5 / (2 / 100 + 0.5 / 16)))


def test_dates_centimetres_and_a_gap(tmp_path):
    time = pd.Timestamp("2021-03-01") + pd.to_timedelta(SECONDS, "s")
    record = pd.DataFrame({"Time": time, "Heave (cm)": 100 * SINE_M}).drop(range(3700, 3800))
    record.to_csv(tmp_path / "buoy.csv", index=False, sep=";", decimal=",")
    with pytest.warns(WindkeepWarning, match="100 samples"):
        states = rows(sea_state_parameters(tmp_path / "buoy.csv"), "states")
    assert states.index.strftime("%H:%M:%S").tolist() == ["00:00:00", "00:31:40"]
    assert states["wave_height_m"].tolist() == pytest.approx([2.828] * 2, abs=5e-4)
    assert states["energy_period_s"].tolist() == pytest.approx([10, 10])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["time,elevation", "0,1", "2,0", "1,1"], "line 4: time '1' is not after"),
        (["time,elevation", "0,1", "1,-999", "2,1"], "line 3: elevation '-999' is over 40 m"),
        (["time,elevation", "0,1", "1,0"], "16 samples"),
        (["n,elevation", "0,1", "1,0"], "--rate-hz"),
        (["time,elevation", *(f"{n},1" for n in range(99))], "no whole wave"),
    ],
)
def test_refusals(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        sea_state_parameters(written(tmp_path / "buoy.csv", *lines))
