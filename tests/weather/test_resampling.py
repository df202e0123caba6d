"""A longer record from a real one's years."""

import numpy as np
import pytest

from weather_files import load, record, write
from windkeep.cli import main
from windkeep.errors import WindkeepWarning
from windkeep.scenario.site import Site
from windkeep.weather.record import Weather
from windkeep.weather.resampling import calmest_day, resample, spread_cautions

CALM_DAY = 190


def years_of(count):
    """Calm in July, and each year from one July to the next windier or calmer than the last."""
    rng = np.random.default_rng(count)
    day = np.arange(count * 8760) / 24 - CALM_DAY - 0.5
    season = 1 - 0.4 * np.cos(2 * np.pi * day / 365)
    year = np.roll(np.repeat(rng.normal(1, 0.06, count), 8760), 24 * CALM_DAY)
    wind = 9 * season * year * rng.weibull(2, len(day))
    return {"wind_speed": wind, "wave_height": 1.5 * season, "hour": np.arange(len(day))}


def yearly_energy(series, first_day=0):
    power = np.interp(series["wind_speed"], [3, 8, 12, 25], [0, 2, 5, 5], right=0)
    return np.roll(power, -24 * first_day).reshape(-1, 8760).sum(axis=1)


def test_the_spread_of_resampled_energy_is_that_of_the_records_years():
    real, life, years = years_of(20), 10, 200
    recorded = yearly_energy(real, CALM_DAY)
    lives = []
    for seed in range(12):
        drawn = resample(real, years, seed)
        assert yearly_energy(drawn, CALM_DAY).std() == pytest.approx(recorded.std())
        assert yearly_energy(drawn).mean() == pytest.approx(recorded.mean())
        lives.append(yearly_energy(drawn, CALM_DAY).reshape(-1, life).sum(axis=1))
    # A sum of draws without replacement; a variance from n sums has a relative error of √(2/n).
    expected = life * recorded.var() * (years - life) / (years - 1)
    assert np.var(lives) == pytest.approx(expected, rel=3 * np.sqrt(2 / np.size(lives)))


def test_years_are_joined_in_the_calm_season_and_hours_keep_their_dates():
    real = years_of(5)
    assert calmest_day(real["wave_height"]) == CALM_DAY
    drawn = resample(real, 23, seed=1)
    hour = drawn["hour"]
    np.testing.assert_array_equal(hour % 8760, np.arange(23 * 8760) % 8760)
    np.testing.assert_array_equal(drawn["wind_speed"], real["wind_speed"][hour])
    joins = np.flatnonzero((hour - np.roll(hour, 1)) % (5 * 8760) != 1)
    assert set(joins % 8760) == {24 * CALM_DAY}
    assert set(np.bincount(hour[24 * CALM_DAY :: 8760] // 8760)) == {4, 5}


def test_the_site_key(tmp_path):
    frame = record("2017-01-01", periods=3 * 8760).rename(columns={"wind_speed": "ws_100m"})
    path = write(tmp_path, frame)
    weather = load(path, resample_years=30)
    assert (weather.years, weather.synthetic) == (30, False)
    assert weather.source.startswith("30 years drawn at random from the 3 of")
    assert weather.columns["wind_speed"].mean() == pytest.approx(frame.ws_100m.mean())
    assert weather.checksum != load(path, resample_years=30, synthetic={"seed": 1}).checksum
    with pytest.warns(WindkeepWarning, match="has one whole year"):
        load(write(tmp_path, frame[:8760]), resample_years=5)


@pytest.mark.parametrize(
    ("synthetic", "key"), [(False, "resample_years"), (True, "synthetic.years")]
)
def test_a_record_no_longer_than_the_life_is_warned_of(synthetic, key):
    weather = Weather(years_of(3), "", synthetic)
    (text,) = spread_cautions(Site(), weather, 3)
    assert "every lifetime sees the same years" in text
    assert f"set site.{key}=100" in text
    assert spread_cautions(Site(), weather, 2) == []


def test_a_record_is_warned_of_until_lifetimes_keep_half_the_spread():
    (text,) = spread_cautions(Site(), Weather(years_of(26), ""), 20)
    assert "lifetimes share most of their years" in text
    assert spread_cautions(Site(), Weather(years_of(27), ""), 20) == []


def test_a_run_warns_until_the_years_are_resampled(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = record("2017-01-01", periods=3 * 8760).rename(columns={"wind_speed": "ws_100m"})
    frame["ws_100m"] *= np.repeat([0.9, 1, 1.1], 8760)
    words = [f"site.weather={write(tmp_path, frame)}", "farm.years=3", "farm.turbines=2"]
    words += ["lifetimes=32", "cluster.workers=0"]
    assert main(words) == 0
    assert "every lifetime sees the same years" in capsys.readouterr().err
    assert main([*words, "site.resample_years=30"]) == 0
    out, err = capsys.readouterr()
    assert "30 years drawn at random" in out and "same years" not in err
