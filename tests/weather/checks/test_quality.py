"""Faults in a record are reported by date, and never mended in silence."""

import numpy as np
import pandas as pd
import pytest

from weather_files import (
    IGNORE_HEIGHT,
    assert_same,
    load,
    read,
    read_warned,
    record,
    refused,
    write,
)
from windkeep.errors import WindkeepWarning

pytestmark = IGNORE_HEIGHT

RECORD = record()
YEAR = record("2018-01-01", periods=8760)
YEARS = record("2018-01-01", periods=2 * 8760)


def changed(frame, rows, column, value):
    frame = frame.astype({column: object})
    frame.loc[rows, column] = value
    return frame


@pytest.mark.parametrize("code", ["", "NaN", "n/a", "MM", "#N/A", 99, 99.9, 999, -999, -9999, 1e20])
def test_a_missing_value_is_interpolated_and_counted(tmp_path, code):
    path = write(tmp_path, changed(RECORD, [5, 6], "wave_height", code))
    found = read_warned(path, "interpolated 2 .*no wave height for 2 h from 2019-01-10 05:00")
    expected = np.linspace(RECORD.wave_height[4], RECORD.wave_height[7], 4)
    np.testing.assert_allclose(found.wave_height[4:8], expected)


def test_a_users_own_code(tmp_path):
    path = write(tmp_path, changed(RECORD, [5], "wave_height", 9.99))
    read_warned(path, "leaps to 9.99 .*2019-01-10 05:00.*site.missing_values")
    assert read_warned(path, "interpolated 1", missing_values=9.99).wave_height.max() < 3


def test_sudden_zeros_are_questioned(tmp_path):
    path = write(tmp_path, changed(RECORD, [5, 6], "wave_height", 0))
    read_warned(path, "drops to zero on 2019-01-10 05:00")


def test_99_is_a_value_in_a_unit_that_reaches_it(tmp_path):
    frame = RECORD.assign(wave_height=RECORD.wave_height.round(2))
    frame.loc[30, "wave_height"] = 0.99
    in_cm = frame.assign(wave_height=(100 * frame.wave_height).round())
    assert_same(read(write(tmp_path, in_cm), units={"wave_height": "cm"}), frame)
    coded = write(tmp_path, changed(RECORD, [5], "wind_speed", 99))
    read_warned(coded, "interpolated 1", units={"wind_speed": "knots"})


def test_where_a_short_gap_ends_and_a_long_one_begins(tmp_path):
    assert read_warned(write(tmp_path, RECORD.drop(range(9, 15))), "12 missing").notnull().all()
    path = write(tmp_path, RECORD.drop(range(9, 16)))
    assert read_warned(path, "7 h from 2019-01-10 09:00").wind_speed.isnull().sum() == 7
    assert read_warned(path, "14 missing", max_gap_hours=7).wind_speed.notnull().all()


def test_long_gaps_stop_a_run_until_a_remedy_is_chosen(tmp_path):
    path = write(tmp_path, changed(YEARS, range(240, 340), "wave_height", ""))
    refused(path, "no wave height for 100 h from 2018-01-11 00:00.*site.long_gaps", load)
    with pytest.warns(WindkeepWarning, match="2018-01-11.*kept 1 of 2 years"):
        dropped = load(path, long_gaps="drop_years")
    with pytest.warns(WindkeepWarning, match="2018-01-11.*filled 100 h"):
        filled = load(path, long_gaps="fill")
    for name in "wind_speed", "wave_height":
        expected = YEARS[name].to_numpy().copy()
        np.testing.assert_array_equal(dropped.columns[name], expected[8760:])
        expected[240:340] = expected[9000:9100]
        np.testing.assert_array_equal(filled.columns[name], expected)


def test_a_gap_with_no_other_year_cannot_be_mended(tmp_path):
    path = write(tmp_path, YEAR.drop(range(240, 340)))
    refused(path, "no other year", load, long_gaps="fill")
    refused(path, "no year is free", load, long_gaps="drop_years")


def test_a_gap_in_the_period_does_not_stop_a_run(tmp_path):
    frame = changed(RECORD.assign(wave_period=4.0), range(10, 30), "wave_period", "")
    found = read_warned(write(tmp_path, frame), "no wave period for 20 h.*2019-01-10 10:00")
    np.testing.assert_allclose(found.wave_period[10:30], 3.58 * np.sqrt(RECORD.wave_height[10:30]))


def test_duplicates(tmp_path):
    repeated = write(tmp_path, pd.concat([RECORD, RECORD[3:5]]))
    assert_same(read_warned(repeated, "2019-01-10 03:00 comes twice.*same values"), RECORD)
    path = write(tmp_path, pd.concat([YEAR, YEAR[3:4].assign(wave_height=2.0)]))
    refused(path, "line 8762: 2018-01-01 03:00 comes twice.*site.duplicates", load)
    first = YEAR.wave_height[3]
    for policy, expected in {"first": first, "last": 2, "mean": (first + 2) / 2}.items():
        found = read_warned(path, f"took the {policy}", duplicates=policy)
        assert found.wave_height[3] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("column", "value"), [("wave_height", -0.5), ("wave_height", 45), ("wind_speed", 150)]
)
def test_impossible_values(tmp_path, column, value):
    path = write(tmp_path, changed(YEAR, [25], column, value))
    refused(path, f"line 27: .* of {value} on 2018-01-02 01:00 is impossible", load)
    found = read_warned(path, "treated as missing", impossible_values="missing")
    assert found[column][25] == pytest.approx(YEAR[column][[24, 26]].mean())


def test_a_frozen_sensor(tmp_path):
    path = write(tmp_path, changed(RECORD, range(24, 84), "wave_height", 1.25))
    read_warned(path, "wave height is frozen at 1.25 for 60 h from 2019-01-11 00:00")


def test_waves_that_ignore_the_wind(tmp_path):
    swell = 0.8 + 0.4 * np.sin(np.arange(8760) / 50)
    read_warned(write(tmp_path, YEAR.assign(wave_height=swell)), "swell only")


def test_undeclared_knots(tmp_path):
    path = write(tmp_path, YEAR.assign(wind_speed=YEAR.wind_speed * 1.944))
    read_warned(path, "unusual.*site.units.wind_speed")
