"""What a table says about itself: scaled units, heights, position, flags and codes."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from weather_files import assert_same, load, read, read_warned, record, refused, write
from windkeep.errors import WindkeepWarning
from windkeep.weather.api import describe_weather, read_weather
from windkeep.weather.read.position import stated_position

RECORD = record().round({"wind_speed": 1, "wave_height": 2})
WIND, HS = RECORD.wind_speed, RECORD.wave_height
YEAR = record("2019-01-01", periods=8760)


def titled(folder, title, frame=RECORD, name="weather.csv", **csv):
    return write(folder, f"{title}\n{frame.to_csv(index=False, **csv)}", name)


def log_law(from_m, to_m=100):
    return np.log(to_m / 0.0002) / np.log(from_m / 0.0002)


@settings(max_examples=40)
@given(
    unit=st.sampled_from(
        ["0.1 m/s", "0,1 m/s", "1/10 m/s", "tenths of m/s", "m/s x 10", "m/s*10", "dm/s", "0.1m/s"]
    ),
    place=st.sampled_from(
        [
            ("", "wind speed ({})"),
            ("# W = hourly mean wind speed (in {})\n# hs = wave height (m)", "W"),
            ("ws : wind speed, in {}\ngust : in knots", "ws"),
            ("WS    Wind speed ({})", "WS"),
            ("Wind speeds are in {}", "wind_speed"),
        ]
    ),
    separator=st.sampled_from(",;\t"),
)
def test_scaled_units(tmp_path_factory, unit, place, separator):
    title, heading = (text.format(unit) for text in place)
    frame = RECORD.assign(wind_speed=(10 * WIND).round().astype(int), gust=30)
    frame = frame.rename(columns={"wind_speed": heading, "wave_height": "hs"})
    path = titled(tmp_path_factory.mktemp("scaled"), title, frame, sep=separator)
    assert_same(read(path), RECORD)


def test_a_scale_may_be_set_and_one_of_no_column_is_refused(tmp_path):
    frame = RECORD.assign(wind_speed=10 * WIND, wave_height=100 * HS)
    units = {"wind_speed": "0.1 m/s", "wave_height": "0.01 m"}
    path = titled(tmp_path, "# Scale factor: 0.1", frame)
    refused(path, "scale factor: 0.1.*site.units.wind_speed")
    assert_same(read(path, units=units), RECORD)
    refused(path, "should be one of", units={"wind_speed": "0.5 m/s"})
    listed = "wind_speed = in 0.1 m/s\nwave_height = in 0.01 m, at a depth of 30 m"
    assert_same(read(titled(tmp_path, listed, frame)), RECORD)


@settings(max_examples=40)
@given(
    form=st.sampled_from(
        [
            "Anemometer height: {} {}",
            "# measurement_height = {} {}",
            "Sensor elevation ({1}),{0}",
            "Lat=54.0  Lon=6.5  Hub-Height={}{}  Timezone=00.0",
            "Wind speed at {} {} above the sea\nHub height: 150 m",
            "site,wind_height_{1},depth\nAlpha,{0},30\n",
            "# wind_speed: mean at {} {}\n# gust: wind at 3 m",
        ]
    ),
    number=st.integers(4, 300),
    unit=st.sampled_from([("m", 1), ("ft", 0.3048)]),
)
def test_a_height_above_the_table(tmp_path_factory, form, number, unit):
    path = titled(tmp_path_factory.mktemp("height"), form.format(number, unit[0]))
    assert_same(read(path), RECORD.assign(wind_speed=WIND * log_law(number * unit[1])))


def test_a_row_of_heights_tells_levels_apart(tmp_path):
    rows = RECORD.assign(low=WIND / 2).to_csv(index=False, header=False)
    path = write(tmp_path, f"time,wind speed,hs,wind speed\nHeight (m),100,,10\n{rows}")
    assert_same(read(path), RECORD)
    assert_same(read(path, hub_height_m=10), RECORD.assign(wind_speed=WIND / 2))


def test_every_run_says_at_what_height_it_took_the_wind(tmp_path):
    path = titled(tmp_path, "Elevation: 12 m\nWater depth: 30 m", YEAR)
    with pytest.warns(WindkeepWarning, match="states no height.*site.wind_height_m"):
        assert load(path).source.endswith("wind assumed to be at the 100 m hub")
    assert load(path, wind_height_m=100).source.endswith("with wind at the 100 m hub")
    source = load(None, 80, shear_exponent=0.1, synthetic={"years": 1}).source
    assert source.endswith("wind at 100 m lowered to the 80 m hub by a shear exponent of 0.1")


def test_shear_is_fitted_between_the_levels_either_side_of_the_hub(tmp_path):
    wind = YEAR.wind_speed
    levels = {"ws_10m": wind / 2, "ws_80m": wind * 0.8**0.2, "ws_100m": wind}
    frame = YEAR.drop(columns="wind_speed").assign(**levels, ws_200m=wind * 2**0.08)
    frame.loc[wind > 12, "ws_200m"] = np.nan  # only times that both levels have may count
    path = write(tmp_path, frame)
    for hub_m, exponent in (120, 0.08), (95, 0.2):
        weather = load(path, hub_m, shear_exponent="fit")
        np.testing.assert_allclose(weather.columns["wind_speed"], wind * (hub_m / 100) ** exponent)
        assert f"a fitted shear exponent of {exponent}" in weather.source


def test_shear_from_components_and_where_it_cannot_be_fitted(tmp_path):
    parts = {"u10": 0.6 / 10**0.11, "v10": 0.8 / 10**0.11, "u100": -0.8, "v100": 0.6}
    frame = RECORD.drop(columns="wind_speed").assign(**{n: f * WIND for n, f in parts.items()})
    found = describe_weather(write(tmp_path, frame), {"shear_exponent": "fit"}, hub_height_m=150)
    assert found.mean_hub_wind_ms == pytest.approx(WIND.mean() * 1.5**0.11, abs=1e-5)
    inverted = write(tmp_path, frame.assign(u10=2 * WIND))
    read_warned(inverted, "fitted shear exponent of -0.3", shear_exponent="fit")
    for one_level in write(tmp_path, frame.drop(columns=["u10", "v10"])), None:
        refused(one_level, "site.shear_exponent: a fit needs .* two", shear_exponent="fit")
    refused(None, "site.shear_exponent: should be a number from 0 to 1, or fit", shear_exponent=2)


@pytest.mark.parametrize(
    "title",
    [
        "LONGITUDE:-71.25, LATITUDE:40.75",
        "Location: Latitude  40.75   Longitude -71.25",
        "Latitude = N 40.75\nLongitude = W 71.25",
        "Station 44097 (40.75 N 71.25 W)",
        "Position: 40°45'N, 71°15'W",
        "Lat: 40,75; Lon (°W): 71,25",
    ],
)
def test_a_position_above_the_table(title):
    assert stated_position([], title) == (40.75, -71.25)


def test_files_of_different_places_or_clocks_are_questioned(tmp_path):
    titled(tmp_path, "Latitude: 54\nLongitude: 6.5", RECORD[["time", "wind_speed"]], "a.csv")
    waves = titled(
        tmp_path, "Latitude: 55\nLongitude: 6.5", RECORD[["time", "wave_height"]], "b.csv"
    )
    read_warned(tmp_path, "b.csv: states a position 111 km from that of .*a.csv")
    read_warned(waves, "222 km from that of site.latitude", latitude=57, longitude=6.5)
    titled(tmp_path, "Time zone: UTC+1", RECORD[["time", "wave_height"]], "b.csv")
    read_warned(tmp_path, "a.csv: states no time zone")


def flagged(good, bad, heading="Flag"):
    frame = RECORD.assign(**{heading: good}).astype({heading: object})
    frame.loc[5, ["wave_height", heading]] = 3.33, bad
    return frame


@pytest.mark.parametrize(
    ("title", "heading", "good", "bad", "of_wind"),
    [
        ("", "Flag", 0, 1, True),
        ("", "QC", 1, 4, True),
        ("", "Quality", "Good", "Suspect", True),
        ("", "valid", True, False, True),
        ("", "wave_height_qc", 1, 3, False),
        ("", "Hs QC flag", 0, 8, False),
        ("", "wave_quality", "", "fail", False),
        ("# Flag: 5 = good, 1 = sensor fouled", "Flag", 5, 1, True),
    ],
)
def test_flags_are_honoured(tmp_path, title, heading, good, bad, of_wind):
    path = titled(tmp_path, title, flagged(good, bad, heading))
    found = read_warned(path, "for 1 of the values of 'wave_height'; treated them as missing")
    assert found.wave_height[5] == pytest.approx(HS[[4, 6]].mean())
    assert found.wind_speed[5] == pytest.approx(WIND[[4, 6]].mean() if of_wind else WIND[5])


def test_flags_that_are_not_understood_are_named_until_the_user_settles_them(tmp_path):
    path = write(tmp_path, flagged("G", "Y"))
    assert read_warned(path, "'Flag' is g, y .*ignored the flag.*good_flags").wave_height[5] == 3.33
    assert read_warned(path, "as missing", good_flags="G").wave_height[5] < 3
    assert read(path, good_flags=["g", "y"]).wave_height[5] == 3.33
    refused(path, "flagged as bad", good_flags=7)
    refused(write(tmp_path, RECORD), "site.good_flags: .* no column of quality flags", good_flags=0)


def test_a_flag_of_another_column_changes_nothing(tmp_path):
    frame = flagged(1, 4, "temperature_qc").assign(temperature=9, wave_height=HS)
    assert_same(read(write(tmp_path, frame)), RECORD)


def test_a_stated_code_for_no_data(tmp_path):
    frame = RECORD.assign(wave_height=HS.mask(HS.index == 5, 9.99))
    assert (
        read_warned(
            titled(tmp_path, "Missing value: 9.99", frame), "interpolated 1"
        ).wave_height.max()
        < 3
    )


@pytest.mark.parametrize(
    ("title", "heading", "ratio"),
    [
        ("", "mean_wave_period", 1.162),
        ("ERA5 at Alpha", "Mean wave period (s)", 1.162),
        ("", "Mean wave period (s)", 1.073),
        ("", "mean_wave_period_based_on_first_moment", 1.073),
        ("", "mean_wave_period_based_on_second_moment", 1),
        ("PER = peak wave period (s)", "PER", 1.286),
    ],
)
def test_the_kind_of_period(tmp_path, title, heading, ratio):
    path = titled(tmp_path, title, RECORD.assign(**{heading: 5.0}))
    np.testing.assert_allclose(read(path).wave_period, 5 / ratio)


def test_ndbc_in_2000_gains_a_column_in_mid_year(tmp_path):
    rows = [
        f"{t:%Y %m %d %H} 270 {w:4.1f} 99.0 {h:5.2f} 99.0" + " 99.00" * (row > 70)
        for row, (t, w, h) in enumerate(RECORD.to_numpy())
    ]
    header = "YYYY MM DD hh WD  WSPD GST   WVHT  VIS  TIDE"
    assert_same(read(write(tmp_path, "\n".join([header, *rows]))), RECORD)


def test_a_column_of_heights(tmp_path):
    high, low = RECORD.assign(height=100), RECORD.assign(height=10, wind_speed=WIND / 2)
    path = write(tmp_path, pd.concat([low, high]).sort_index().drop(columns="wave_height"))
    np.testing.assert_allclose(read_warned(path, "no wave height").wind_speed, WIND)
    assert_same(read(write(tmp_path, low)), RECORD.assign(wind_speed=WIND / 2 * log_law(10)))


@pytest.mark.parametrize(
    ("title", "columns"),
    [
        ("# Data for 2019, all times in UTC+2", {}),
        ('utc_offset_seconds,x,y\n-,m,m\n"7,200",0,0\n', {}),
        ("Timezone=02.0  ASL-Height(avg. 3km-grid)=0", {}),
        ("", {"UTC offset (h)": 2}),
        ('# {"params": {"timezone": "Africa/Cairo"}}', {"local_time": RECORD.time}),
    ],
)
def test_a_stated_offset(tmp_path, title, columns):
    ahead = RECORD.assign(time=RECORD.time + pd.Timedelta("2h"), **columns)
    assert_same(read(titled(tmp_path, title, ahead)), RECORD)


def test_unix_time_has_no_offset_and_an_unknown_zone_is_named(tmp_path):
    unix = RECORD.assign(time=RECORD.time.astype("M8[s]").astype(int))
    assert_same(read(titled(tmp_path, "utc_offset_seconds: 7200", unix)), RECORD)
    path = titled(tmp_path, "Time zone: ship's time")
    assert_same(read_warned(path, "ship's time.*stay as written.*site.time_zone"), RECORD)


@pytest.mark.parametrize("other_first", [False, True])
@pytest.mark.parametrize("stamps", [["2019-01-10T12:15"], ["2019-01-10", "2019-01-11"]])
def test_the_hourly_table_is_read_beside_current_or_daily_ones(tmp_path, stamps, other_first):
    other = pd.DataFrame({"time": stamps, "wind_speed_mean": 5.0, "Hm0": 3.0, "tz": 5.0})
    tables = [frame.to_csv(index=False) for frame in (RECORD, other)]
    path = write(tmp_path, "\n".join(tables[::-1] if other_first else tables))
    with warnings.catch_warnings(action="ignore", category=WindkeepWarning):
        assert_same(read_weather(path), RECORD)
