"""Units, heights, periods, time steps, zones and the cutting of whole years."""

import numpy as np
import pandas as pd
import pytest

from weather_files import (
    IGNORE_HEIGHT,
    assert_same,
    load,
    quietly,
    read,
    read_warned,
    record,
    refused,
    write,
)
from windkeep.errors import WindkeepWarning

pytestmark = IGNORE_HEIGHT

RECORD = record()


def headed(folder, title="", **headings):
    return write(folder, title + RECORD.rename(columns=headings).to_csv(index=False))


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        ("wind_speed_kts", 0.514444), ("Wind (knots)", 0.514444), ("WINDSPEEDKNOTS", 0.514444),
        ("wind speed [km/h]", 0.277778), ("wind_kmh", 0.277778), ("WS km h-1", 0.277778),
        ("wind speed, mph", 0.44704), ("wind speed (ft/s)", 0.3048), ("windspeed_ms", 1),
        ("10-min mean wind speed (m/s)", 1), ("wind_speed_2", 1), ("U100", 1),
    ],
)  # fmt: skip
def test_wind_units(tmp_path, heading, factor):
    found = read(headed(tmp_path, wind_speed=heading))
    np.testing.assert_allclose(found.wind_speed, factor * RECORD.wind_speed, rtol=1e-5)


@pytest.mark.parametrize("heading", ["Hs (ft)", "wave_height_feet", "Hm0 [ft]", "WaveHeightFt"])
def test_feet(tmp_path, heading):
    found = read(headed(tmp_path, wave_height=heading))
    np.testing.assert_allclose(found.wave_height, 0.3048 * RECORD.wave_height)


@pytest.mark.parametrize(
    "heading",
    ["wind_speed_10m", "Wind speed at 10 m (m/s)", "WS10", "U10", "si10", "wind speed (32.81 ft)"],
)
def test_shear_from_a_stated_height(tmp_path, heading):
    path = headed(tmp_path, wind_speed=heading)
    # ln(100 / 0.0002) / ln(10 / 0.0002), and 10^0.14
    for site, factor in ({}, 1.212813), ({"shear_exponent": 0.14}, 1.380384):
        np.testing.assert_allclose(read(path, **site).wind_speed, factor * RECORD.wind_speed, 1e-5)


def test_units_and_height_in_a_title(tmp_path):
    title = "Alpha wind farm, water depth 30 m\nWind speed in knots at 10 m; wave height in feet\n"
    found = read(headed(tmp_path, title))
    np.testing.assert_allclose(found.wind_speed, 0.514444 * 1.212813 * RECORD.wind_speed, 1e-5)
    np.testing.assert_allclose(found.wave_height, 0.3048 * RECORD.wave_height)
    refused(headed(tmp_path, "Seas are in feet\n"), "mentions ft.*site.units.wave_height")
    refused(headed(tmp_path, "All in knots\n"), "mentions knots.*site.units.wind_speed")


def test_units_and_height_in_a_footer_a_column_or_a_sheet_of_notes(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        facts = pd.Series({"Anemometer height (m)": 10, "Wind speed": "knots"})
        facts.to_excel(book, sheet_name="About", header=False)
        RECORD.to_excel(book, sheet_name="Data", index=False)
    write(tmp_path, RECORD.to_csv(index=False) + "Note: 10 m wind in knots\n", "b.csv")
    write(tmp_path, RECORD.assign(wind_unit="kt", wind_height=10), "c.csv")
    for path in tmp_path.iterdir():
        found = read(path).wind_speed
        np.testing.assert_allclose(found, 0.514444 * 1.212813 * RECORD.wind_speed, 1e-5)


@pytest.mark.parametrize(
    "header",
    [
        "time,Wind,,Wave\n,speed at 10 m (kn),direction,height (ft)",
        "Date,Wind speed,Gust,Wave height\n,at 10 m,,significant\n,kn,kn,ft",
        "Date,Wind speed (knots),,Hs (ft)\n,10 m,2 m,",
    ],
)
def test_a_header_of_several_rows(tmp_path, header):
    rows = RECORD.assign(other=1.5).iloc[:, [0, 1, 3, 2]].to_csv(index=False, header=False)
    found = read(write(tmp_path, f"{header}\n{rows}"))
    np.testing.assert_allclose(found.wind_speed, 0.514444 * 1.212813 * RECORD.wind_speed, 1e-5)
    np.testing.assert_allclose(found.wave_height, 0.3048 * RECORD.wave_height)


def test_the_level_nearest_the_hub_is_used(tmp_path):
    levels = RECORD.rename(columns={"wind_speed": "ws_140m"}).assign(ws_100m=3.0, ws_250m=30.0)
    assert_same(read(write(tmp_path, levels), hub_height_m=140), RECORD)


def test_files_at_different_heights_meet_at_the_hub(tmp_path):
    low = RECORD[:60].assign(wind_speed=RECORD.wind_speed / 1.212813)
    write(tmp_path, low.rename(columns={"wind_speed": "ws_10m"}), "a.csv")
    write(tmp_path, RECORD[60:].rename(columns={"wind_speed": "ws_100m"}), "b.csv")
    assert_same(read(tmp_path), RECORD, rtol=1e-6)
    write(tmp_path, RECORD[60:], "b.csv")
    refused(tmp_path, "only one states the height")


@pytest.mark.parametrize(
    ("heading", "ratio"),
    [
        ("wave_period", 1), ("Tz", 1), ("Tm02 (s)", 1), ("Tp", 1.286), ("Peak period", 1.286),
        ("wave period (Tp)", 1.286), ("DPD", 1.286), ("Tm01", 1.073), ("mwp", 1.162),
    ],
)  # fmt: skip
def test_periods_become_zero_crossing(tmp_path, heading, ratio):
    path = write(tmp_path, RECORD.assign(**{heading: 5.0}))
    np.testing.assert_allclose(read(path).wave_period, 5 / ratio)
    np.testing.assert_allclose(read(path, period_kind="peak").wave_period, 5 / 1.286)
    assert "wave_period" not in read(path, columns={"wave_period": "none"})


def test_the_period_ratios_are_those_of_a_jonswap_spectrum():
    from windkeep.weather.read.conventions import PERIOD_RATIOS

    f = np.geomspace(0.3, 300, 20_000)  # over the peak frequency
    peak = np.exp(-0.5 * ((f - 1) / np.where(f < 1, 0.07, 0.09)) ** 2)
    m = {n: np.trapezoid(f ** (n - 5) * np.exp(-1.25 / f**4) * 3.3**peak, f) for n in (-1, 0, 1, 2)}
    tz = np.sqrt(m[0] / m[2])
    exact = {"zero_crossing": tz, "mean": m[0] / m[1], "energy": m[-1] / m[0], "peak": 1}
    assert pytest.approx({kind: t / tz for kind, t in exact.items()}, abs=1e-3) == PERIOD_RATIOS


def test_an_unnamed_period_that_looks_like_the_peak_is_questioned(tmp_path):
    long = record(periods=500).assign(wave_period=lambda r: 5 * np.sqrt(r.wave_height))
    read_warned(write(tmp_path, long), "site.period_kind")


def test_ten_minute_rows_are_averaged(tmp_path):
    fine = record(periods=720, step="10min")
    assert_same(read(write(tmp_path, fine)), fine.resample("h", on="time").mean().reset_index())


def test_three_hourly_rows_are_interpolated_without_counting_gaps(tmp_path):
    coarse = record("2020-01-01", periods=366 * 8, step="3h")
    path = write(tmp_path, coarse)
    found = read(path)
    assert found.sizes["time"] == 8784
    assert found.wave_height[1] == pytest.approx(coarse.wave_height[:2] @ [2 / 3, 1 / 3])
    assert quietly(load, path).years == 1


YEAR = record("2019-01-01", periods=8760)


def local(zone):
    return YEAR.assign(time=YEAR.time.dt.tz_localize("UTC").dt.tz_convert(zone))


@pytest.mark.parametrize("step", [1, -1])
def test_daylight_saving(tmp_path, step):
    path = write(tmp_path, local("Europe/Berlin")[::step], date_format="%Y-%m-%d %H:%M")
    assert_same(read(path, time_zone="europe/berlin"), YEAR)
    refused(path, "2019-10-27 02:00 comes twice.*site.time_zone", load)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Etc/GMT-1"])
def test_a_heading_says_cet_with_or_without_summer_time(tmp_path, zone):
    frame = local(zone).rename(columns={"time": "Time (CET)"})
    assert_same(read(write(tmp_path, frame, date_format="%Y-%m-%d %H:%M")), YEAR)


def test_a_time_that_the_zone_skips_is_refused(tmp_path):
    refused(write(tmp_path, YEAR), "2019-03-31 02:00.*does not exist", time_zone="Europe/Berlin")


def test_shifts_follow_utc_unless_told(tmp_path):
    path = write(tmp_path, local("Asia/Taipei")[:100])
    assert_same(read_warned(path, "site.utc_offset_hours=8"), YEAR[:100])
    ahead = YEAR[:100].assign(time=YEAR.time + pd.Timedelta("8h"))
    assert_same(read(path, utc_offset_hours=8), ahead)


def ordinary_days(frame):
    return frame[(frame.time.dt.month != 2) | (frame.time.dt.day != 29)]


@pytest.mark.parametrize("prepare", [pd.DataFrame.copy, ordinary_days])
def test_29_february_is_dropped_and_may_be_absent(tmp_path, prepare):
    leap = record("2020-01-01", periods=8784)
    weather = quietly(load, write(tmp_path, prepare(leap)))
    assert set(weather.columns) == {"wind_speed", "wave_height"}
    assert not weather.synthetic
    for name, values in weather.columns.items():
        np.testing.assert_array_equal(values, ordinary_days(leap)[name])


def test_a_record_from_mid_year_keeps_its_seasons(tmp_path):
    frame = record("2019-05-26 07:00", periods=20_000)
    weather = quietly(load, write(tmp_path, frame))
    used = ordinary_days(frame)[: 2 * 8760]
    from_new_year = pd.concat([used[used.time.dt.year > 2019], used[used.time.dt.year == 2019]])
    np.testing.assert_array_equal(weather.columns["wave_height"], from_new_year.wave_height)


def test_calendar_years_are_preferred_when_as_many_fit(tmp_path):
    frame = record("2018-10-21", periods=12_000)
    weather = load(write(tmp_path, frame))
    expected = frame.wind_speed[frame.time.dt.year == 2019]
    np.testing.assert_array_equal(weather.columns["wind_speed"], expected)


def test_a_short_record_is_refused_but_an_hour_short_is_a_gap(tmp_path):
    refused(write(tmp_path, YEAR[:8700]), "8,700 h.*at least one whole year", load)
    with pytest.warns(WindkeepWarning, match="1 h short"):
        weather = load(write(tmp_path, YEAR[1:]))
    np.testing.assert_array_equal(weather.columns["wind_speed"][1:], YEAR.wind_speed[1:])


def test_extra_columns_and_the_cache(tmp_path):
    path = write(tmp_path, YEAR.assign(**{"Visibility (km)": YEAR.wind_speed + 1}))
    weather = load(path, extra=["visibility"])
    np.testing.assert_allclose(weather.columns["visibility"], YEAR.wind_speed + 1)
    assert load(path, extra=["visibility"]) is weather
    refused(path, "has no 'tide'", load, extra=["tide"])
    before = load(path).checksum
    write(tmp_path, YEAR.assign(wave_height=YEAR.wave_height + 0.5))
    assert load(path).checksum != before
