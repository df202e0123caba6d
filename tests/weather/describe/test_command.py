"""`windkeep weather`, and the same from Python."""

import json

import numpy as np
import pytest

from weather_files import IGNORE_HEIGHT, load, record, write
from windkeep.cli.weather import main
from windkeep.errors import InputError, WindkeepWarning
from windkeep.weather.api import describe_weather, fit_weather

pytestmark = IGNORE_HEIGHT

RECORD = record()


@pytest.fixture
def run(capsys):
    def as_json(*arguments):
        main([*map(str, arguments), "--json"])
        return json.loads(capsys.readouterr().out)

    return as_json


def test_means_are_of_the_data_as_supplied(tmp_path, run):
    path = write(tmp_path, RECORD.rename(columns={"wind_speed": "ws_10m"}).drop([4]))
    with pytest.warns(WindkeepWarning, match="interpolated"):
        found = run(path)
    assert (found["hours"], found["filled_values"], found["wind_height_m"]) == (120, 2, 10)
    assert found["mean_wind_ms"] == pytest.approx(RECORD.wind_speed.drop(4).mean())
    assert found["mean_wave_height_m"] == pytest.approx(RECORD.wave_height.drop(4).mean())
    assert found["mean_hub_wind_ms"] == pytest.approx(1.212813 * found["mean_wind_ms"])
    assert found["gaps"][0]["start"] == "2019-01-10 04:00"
    assert "whole year" in found["simulation"]["refusal"]


def test_access_by_hand(tmp_path, run):
    week = record("2019-01-29", periods=7 * 24).assign(wave_height=np.tile([1.0, 1.5], 84))
    # Rough at 17:00 on day 0 and 06:00 on day 3; at 18:00 and 05:00 on day 1, outside the shift.
    week.loc[[17, 24 + 5, 24 + 18, 72 + 6], "wave_height"] = 2.0
    path = write(tmp_path, week)
    access = run(path)["access"]
    january, february, march = access["months"][:3]
    assert [m["workable_share"] for m in (january, february, march)] == [0.666667, 0.75, None]
    assert january["mean_wait_days"] == {"1": 0.333333, "2": 1, "3": 3, "5": None}
    assert run(path, "--shift", "7-17")["access"]["workable_share"] == 1
    assert run(path, "--max-wave", 2)["access"]["workable_share"] == 1
    assert run(path, "--max-wind", 1)["access"]["workable_share"] == 0


def test_the_wave_table_by_hand(tmp_path, run):
    frame = record(periods=4).assign(wave_height=[0.5, 0.6, 1.0, 1.1], tz=[2.5, 2.5, 3.0, 3.5])
    table = run(write(tmp_path, frame))["wave_table"]
    assert table["wave_height_up_to_m"] == [0.5, 1, 1.5]
    assert table["share"] == [[0, 0, 0.25, 0], [0, 0, 0.5, 0], [0, 0, 0, 0.25]]


@pytest.mark.parametrize("hours", [1, 2, 120])
def test_text_says_how_a_short_file_was_read(tmp_path, capsys, hours):
    main([str(write(tmp_path, RECORD[:hours])), "site.units.wind_speed=knots"])
    text = capsys.readouterr().out
    assert "'wind_speed', in knots, taken to be at hub height" in text
    assert f"{hours} h, 2019-01-10 00:00" in text
    assert ("exp(-lag/" in text) == (hours == 120)


def test_each_compared_record_has_its_own_settings(tmp_path, run, capsys):
    first = write(tmp_path, RECORD)
    second = write(tmp_path, RECORD.assign(wave_height=100 * RECORD.wave_height + 25), "b.csv")
    arguments = [str(first), "--compare", str(second), "compare.units.wave_height=cm"]
    difference = run(*arguments)["difference"]
    assert difference["mean_wave_height_m"] == pytest.approx(0.25, abs=2e-6)
    assert difference["mean_hub_wind_ms"] == 0
    main(arguments)
    assert "+0.25" in capsys.readouterr().out


def test_a_fitted_climate_gives_more_years_and_is_never_overwritten(tmp_path, run):
    year = record("2019-01-01", periods=8760)
    path, climate = write(tmp_path, year), tmp_path / "site.yaml"
    with pytest.warns(WindkeepWarning, match="under 10 years"):
        run(path, "--fit", climate)
    weather = load(climate, synthetic={"years": 12})
    assert (weather.years, weather.synthetic) == (12, True)
    assert "1 year of weather.csv" in weather.source
    assert weather.columns["wave_height"].max() <= year.wave_height.max()
    assert run(climate, "site.synthetic.years=5")["hours"] == 5 * 8760
    before = climate.read_bytes()
    with pytest.raises(InputError, match="already exists"):
        fit_weather(path, climate)
    assert climate.read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--max-wave", "-1"], "max_wave_m: should be greater than 0"),
        (["--shift", "18-6"], "shift"),
        (["site.timezone=UTC"], "did you mean time_zone"),
        (["latitude=54"], "begin `site.`"),
        (["site.latitude=54"], "site.longitude: is required"),
        (["--jsn"], "unrecognized"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        main(arguments)


def test_python_gives_the_commands_figures(tmp_path, run):
    path = write(tmp_path, RECORD)
    printed, data = run(path, "--max-wave", 2.7), describe_weather(path, max_wave_m=2.7)
    assert data.hours == 120
    assert data.mean_wind_ms == printed["mean_wind_ms"]
    assert data.workable_share.sel(month=1) == printed["access"]["workable_share"]
    memory = printed["autocorrelation"]["wave_height"]
    assert data.term_hours.sel(quantity="wave_height")[1] == memory["terms"][1]["hours"]
    assert data.wave_share.sum() == pytest.approx(1, abs=1e-4)
