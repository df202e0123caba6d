"""Files in the forms that providers give, with invented values, and the right reading of each."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest

from weather_files import load, quietly, refused
from windkeep.cli.weather import main
from windkeep.errors import WindkeepWarning

SPECIMENS = Path(__file__).with_name("specimens")


@pytest.fixture
def describe(capsys, monkeypatch):
    monkeypatch.chdir(SPECIMENS)

    def run(command, as_json=True):
        with warnings.catch_warnings(action="ignore", category=WindkeepWarning):
            main(command.split() + ["--json"] * as_json)
        printed = capsys.readouterr().out
        return json.loads(printed) if as_json else printed

    return run


def means(found):
    return pytest.approx((found["mean_wind_ms"], found["mean_wave_height_m"]), abs=0.005)


def test_a_wave_models_wind_is_at_10_m_and_the_run_says_so():
    path = SPECIMENS / "hindcast_10m_year.csv"
    with pytest.warns(WindkeepWarning, match="taken at 10 m, as is usual for 'uwnd'"):
        weather = load(path)
    assert weather.columns["wind_speed"].mean() == pytest.approx(8 * 1.212813, abs=0.005)
    assert weather.checksum == quietly(load, path, wind_height_m=10).checksum
    assert "wind at 10 m raised to the 100 m hub by the logarithmic profile" in weather.source


def test_each_file_has_its_own_offset_from_utc(describe):
    found = describe("openmeteo_wind_local.csv openmeteo_waves_gmt.csv")
    assert (found["hours"], found["start"], found["filled_values"]) == (48, "2021-06-01 00:00", 0)
    assert found["wind_wave_correlation"] > 0.999
    assert "in UTC-4" in found["read_as"]["time"]
    overruled = describe("openmeteo_wind_local.csv openmeteo_waves_gmt.csv site.time_zone=UTC-4")
    assert "waves_gmt.csv: says that its times are in UTC, but" in overruled["warnings"][0]


@pytest.mark.parametrize("position", ["", "site.latitude=40.75 site.longitude=-71.25"])
def test_a_stated_longitude_shows_that_shifts_are_by_night(describe, position):
    command = f"openmeteo_wind_gmt.csv openmeteo_waves_gmt.csv {position}"
    (warning,) = describe(command)["warnings"]
    assert "5 h from it; set site.utc_offset_hours=-5" in warning
    assert describe(f"{command} site.utc_offset_hours=-5")["warnings"] == []


def test_a_flagged_row_is_left_out(describe):
    found = describe("buoy_flagged.txt wind.csv")
    assert (means(found), found["access"]["workable_share"]) == ((8, 1.01), 1)
    assert "'Flag' is 1 for 1 of the values" in found["warnings"][0]
    assert means(describe("buoy_flagged.txt wind.csv site.good_flags=all")) == (8, 1.062)


@pytest.mark.parametrize(
    ("command", "wind_ms", "wave_m", "hours", "height_m"),
    [
        ("knmi_hourly.txt waves.csv", 8, 1.2, 49, 10),
        ("ndbc_realtime_calm.txt", 3.5, 1, 6, None),
        ("insitu_two_depths.nc", 8, 1.2, 48, 4),
        ("insitu_position_each_time.nc", 8, 1.2, 48, None),
        ("wind.csv openmeteo_hourly_and_daily.csv", 8, 1.2, 48, 100),
    ],
)
def test_right_values(describe, command, wind_ms, wave_m, hours, height_m):
    found = describe(command)
    assert means(found) == (wind_ms, wave_m)
    assert (found["hours"], found["wind_height_m"]) == (hours, height_m)
    assert "at least one whole year" in found["simulation"]["refusal"]


@pytest.mark.parametrize(
    ("file", "option", "limit", "lacking"),
    [("waves.csv", "--max-wave", 1.5, "wind speed"), ("wind.csv", "--max-wind", 9, "wave height")],
)
def test_waves_or_wind_alone_are_described_but_not_simulated(
    describe, file, option, limit, lacking
):
    values = np.loadtxt(SPECIMENS / file, delimiter=",", skiprows=1, usecols=1).reshape(2, 24)
    for start, end in (6, 18), (12, 18):
        found = describe(f"{file} {option} {limit} --shift {start}-{end}")
        assert found["access"]["workable_share"] == (values[:, start:end].max(1) <= limit).mean()
    assert found["access"]["workable_share"] == 1
    assert {found["mean_wind_ms"], found["mean_wave_height_m"]} == {None, round(values.mean(), 6)}
    assert found["missing_hours"] == 0
    assert f"refused: no {lacking}" in describe(file, as_json=False)
    assert "unknown without" in describe(f"{file} --max-wave 1 --max-wind 9", as_json=False)
    assert "difference" in describe(f"{file} --compare insitu_two_depths.nc", as_json=False)
    refused(SPECIMENS / file, f"no {lacking} among", load)
