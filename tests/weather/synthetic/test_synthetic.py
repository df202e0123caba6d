"""The generator, its fit, and the autocorrelation's."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import norm

from weather_files import load, refused, write
from windkeep.errors import InputError
from windkeep.weather.autocorrelation import autocorrelation, fit_autocorrelation, fit_two_terms
from windkeep.weather.record import MONTH_OF_DAY, Weather
from windkeep.weather.synthetic.climate import (
    DEFAULT_CLIMATE,
    FINE_SCORES,
    climate_text,
    read_climate,
)
from windkeep.weather.synthetic.fit import fit
from windkeep.weather.synthetic.generator import generate

YEARS = 20
HOURS = YEARS * 8760


def memory(rng, hours):
    """A Gaussian series of unit variance whose autocorrelation is exp(−lag/hours)."""
    kept = np.exp(-1 / hours)
    return lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.standard_normal(HOURS))


@pytest.fixture(scope="module")
def planted():
    """A site unlike the default: rough in July, windy by day, and with waves that lag the wind."""
    rng = np.random.default_rng(0)
    storm, own, hour = memory(rng, 20), memory(rng, 5), np.arange(HOURS)
    season, sun = -np.cos(2 * np.pi * hour / 8760), -np.cos(2 * np.pi * hour / 24)
    height = np.exp(0.3 * season + 0.5 * np.roll(storm, 3))
    wind = 8 * np.exp(0.1 * season + 0.1 * sun + 0.3 * storm + 0.2 * own)
    return {"wind_speed": wind, "wave_height": height, "wave_period": 4 * height**0.4}


def yearly_statistics(series):
    """[year, statistic]"""
    names = "wind_speed", "wave_height", "wave_period"
    wind, wave, period = (series[name].reshape(-1, 365, 24) for name in names)
    calm = (wave[:, :, 6:18] <= 1.2).all(axis=2)
    by_day = [
        wind.mean(2), wave.mean(2), period.mean(2), wind[:, :, 12], calm,
        calm & np.roll(calm, 1, 1) & np.roll(calm, 2, 1),
        ((wave > 1.5) & (wind < 9)).mean(2),
        (wave[:, :, 6:] * wind[:, :, :-6] - wave[:, :, :-6] * wind[:, :, 6:]).mean(2),
    ]  # fmt: skip
    seasons = [calm[:, month == MONTH_OF_DAY].mean(1) for month in (0, 3, 6)]
    return np.stack([values.mean(1) for values in by_day] + seasons, axis=1)


def test_the_fit_recovers_seasons_spells_and_the_joint_law(planted):
    made = generate(fit(Weather(planted, "planted"), None), YEARS, seed=1)
    real, synthetic = yearly_statistics(planted), yearly_statistics(made)
    error = np.sqrt((real.var(0, ddof=1) + synthetic.var(0, ddof=1)) / YEARS)
    np.testing.assert_array_less(np.abs(real.mean(0) - synthetic.mean(0)), 4 * error)


def test_pace_and_the_season_of_slow_spells_are_recovered():
    planted = {"pace": 0.15, "slow_season": ((0.8, 0.0), (0.0, 0.0))}
    climate = read_climate(DEFAULT_CLIMATE).model_copy(update=planted)
    fits = [fit(Weather(generate(climate, 10, seed), "planted"), None) for seed in range(4)]
    # Each shows in the record somewhat weakened, as other variation is blended with it.
    for values, most in ([f.pace for f in fits], 0.15), ([f.slow_season[0][0] for f in fits], 0.8):
        error = np.std(values, ddof=1) / 2
        assert 3 * error < np.mean(values) < most + 3 * error


def test_each_month_of_the_default_has_its_fitted_quantiles():
    weather, climate = load(None), read_climate(DEFAULT_CLIMATE)
    assert (weather.years, weather.synthetic) == (100, True)
    assert "synthetic" in weather.source
    height = weather.columns["wave_height"].reshape(100, 365, 24)
    for month, quantiles in enumerate(climate.wave_height_m):
        shares = (height[:, month == MONTH_OF_DAY] <= 1.5).mean(axis=(1, 2))
        expected = norm.cdf(np.interp(1.5, quantiles, FINE_SCORES))
        assert abs(shares.mean() - expected) < 3 * shares.std(ddof=1) / 10


def test_the_default_is_the_same_on_every_machine():
    assert load(None).checksum == "8712f8cd9d291a044687f2cfc293c31d591340558f1542bf05c29d3313f340a5"
    short = [load(None, synthetic={"years": 2, "seed": seed}) for seed in (0, 1)]
    assert short[0].checksum != short[1].checksum


def test_synthetic_wind_is_raised_to_the_hub():
    low, high = (load(None, hub, synthetic={"years": 1}).columns for hub in (100, 150))
    np.testing.assert_allclose(high["wind_speed"], 1.030899 * low["wind_speed"], rtol=1e-6)


def test_a_climate_file_round_trips_and_is_checked(tmp_path):
    text = climate_text(read_climate(DEFAULT_CLIMATE))
    assert text == DEFAULT_CLIMATE.read_text(encoding="utf-8")
    refused(write(tmp_path, "farm: {turbines: 3}", "a.yaml"), "not a climate")
    refused(write(tmp_path, "# [".join(text.rsplit("- [", 1)), "a.yaml"), "spectrum: should have")


def test_a_constant_record_cannot_be_fitted():
    calm = Weather({"wind_speed": np.ones(8760), "wave_height": np.ones(8760)}, "calm")
    with pytest.raises(InputError, match="never change"):
        fit(calm, None)
    with pytest.raises(InputError, match="varies"):
        fit_autocorrelation(np.ones(8760))


@pytest.mark.parametrize(("weight", "a", "b"), [(0.7, 12, 90), (0.2, 3, 40)])
def test_two_terms_are_recovered_from_their_exact_curve(weight, a, b):
    lags = np.arange(241)
    terms = fit_two_terms(weight * np.exp(-lags / a) + (1 - weight) * np.exp(-lags / b))
    np.testing.assert_allclose(terms, [(weight, a), (1 - weight, b)], rtol=0.01)


def test_autocorrelation_ignores_seasons_and_gaps():
    series = memory(np.random.default_rng(2), 30) + 2 * np.cos(2 * np.pi * np.arange(HOURS) / 8760)
    series[1000:3000] = np.nan
    lags = np.arange(241)
    # Bartlett's bound on the standard error, for this process.
    tolerance = 4 * np.sqrt(30 / HOURS)
    np.testing.assert_allclose(autocorrelation(series), np.exp(-lags / 30), atol=tolerance)
    fitted = sum(weight * np.exp(-lags / hours) for weight, hours in fit_autocorrelation(series))
    np.testing.assert_allclose(fitted, np.exp(-lags / 30), atol=tolerance)
