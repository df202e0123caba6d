"""Hourly prices: how their files are read, and how they are laid over the weather."""

import numpy as np
import pytest

from site_files import hourly, on_the_wind, weather_file
from windkeep.config import load_config
from windkeep.errors import InputError
from windkeep.model.environment import environment
from windkeep.scenario.prices import PriceSeries
from windkeep.weather.read.price_file import read_prices
from windkeep.weather.record import PRICE

PART = {"part": {"poisson": {"rate_per_year": 1}}}
COUNT = np.arange(40_000) % 997 / 100  # tells the hours apart, and serves as a wind too

EXCHANGE = """\
"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"
"31.10.2021 01:00 - 31.10.2021 02:00","10.5","EUR"
"31.10.2021 02:00 - 31.10.2021 03:00","-20","EUR"
"31.10.2021 02:00 - 31.10.2021 03:00","1200","EUR"
"""
FROM_AND_TO = """\
Datum von;Datum bis;Deutschland [€/MWh]
30.10.2021 23:00;31.10.2021 00:00;10,50
31.10.2021 00:00;31.10.2021 01:00;-20,00
31.10.2021 01:00;31.10.2021 02:00;1.200,00
"""
HALF_HOURS = """\
time,price (p/kWh)
2021-10-30 23:00,1
2021-10-30 23:30,1.1
2021-10-31 00:00,(2)
2021-10-31 00:30,2-
2021-10-31 01:00,120
"""


@pytest.mark.parametrize("text", [EXCHANGE, FROM_AND_TO, HALF_HOURS], ids=range(3))
def test_each_form_gives_the_same_hours_and_prices(tmp_path, text):
    (path := tmp_path / "prices.csv").write_text(text, "utf-8")
    prices = read_prices(PriceSeries(file=path), None)
    assert prices.per_kwh == pytest.approx([0.0105, -0.02, 1.2])
    assert np.array_equal(
        prices.hours.astype("M8[h]"), np.datetime64("2021-10-30T23") + np.arange(3)
    )


def laid(prices, record, **keys):
    own = on_the_wind(PART, site__weather=record, economics__price_series=prices, **keys)
    weather, cautions = environment(own)
    return weather.columns[PRICE] * 1e3, weather.columns["wind_speed"], " ".join(cautions)


@pytest.mark.parametrize("keys", [{}, {"site__resample_years": 7}, {"site__utc_offset_hours": 2}])
def test_a_price_stays_with_the_weather_of_its_hour(tmp_path, keys):
    """The record starts in a July, and has a leap day."""
    record = weather_file(
        tmp_path, COUNT[100:] + 4, 1 + COUNT[100:] / 10, start="2019-07-01 04:00", hours=18_000
    )
    prices = hourly(tmp_path / "p.csv", "2019-06-27", 19_000, price_per_mwh=COUNT + 4)
    price, wind_ms, _ = laid(prices, record, **keys)
    np.testing.assert_allclose(price, wind_ms)


def test_prices_that_do_not_cover_the_record_are_refused_or_repeated(tmp_path):
    record = weather_file(tmp_path, 4 + COUNT, 1 + COUNT / 10, hours=2 * 8760)
    prices = hourly(tmp_path / "p.csv", "2022-12-31", 9000, price_per_mwh=COUNT)
    with pytest.raises(InputError, match=r"17,496 h without a price, .* 2021-01-01.*=calendar"):
        laid(prices, record)
    price, _, cautions = laid(prices, record, economics__price_alignment="calendar")
    np.testing.assert_allclose(price, np.tile(np.roll(COUNT[:8760], -24), 2))
    assert "by the hour of the year" in cautions
    with pytest.raises(InputError, match="synthetic weather has no dates"):
        laid(prices, None, site__synthetic__years=1)


def test_a_short_gap_is_interpolated_and_a_long_one_is_refused(tmp_path):
    record, values = weather_file(tmp_path, 4 + COUNT, 1 + COUNT / 10), np.arange(8760) / 100
    holed = np.where((values > 1) & (values < 1.045), np.nan, values)
    prices = hourly(tmp_path / "p.csv", price_per_mwh=holed)
    price, _, cautions = laid(prices, record)
    np.testing.assert_allclose(price, values)
    assert "interpolated 4 missing hourly prices" in cautions
    with pytest.raises(InputError, match="4 h without a price"):
        laid(prices, record, site__max_gap_hours=3)


def test_a_unit_is_required_and_may_follow_the_file(tmp_path):
    prices = hourly(tmp_path / "p.csv", hours=3, price=50)
    with pytest.raises(InputError, match=r"states no unit; set economics\.price_series\.unit"):
        read_prices(PriceSeries(file=prices), None)
    words = [f"economics.price_series={prices}", "economics.price_series.unit=EUR/MWh"]
    series = load_config(words).scenario().economics.price_series
    assert read_prices(series, None).per_kwh == pytest.approx(0.05)


def test_a_rule_for_prices_needs_prices():
    with pytest.raises(InputError, match=r"negative_prices: applies only to economics\.price_se"):
        on_the_wind(PART, economics__negative_prices="curtail")
