"""Loggers' and agencies' own headings, a row for each variable, and JSON."""

import json

import numpy as np
import pandas as pd
import pytest

from weather_files import assert_same, read, read_warned, record, refused, write
from windkeep.errors import WindkeepWarning
from windkeep.weather.api import read_weather

RECORD = record()
FROM_10_M = RECORD.assign(wind_speed=RECORD.wind_speed * np.log(5e5) / np.log(5e4))
FORMS = {
    "fugro": ("TIMESTAMP UTC;WindSpeed100m m/s;hm0a m;hm0 m;hm0b m", "{t};{w};0.3;{h};0.4"),
    "windcube": (
        "Timestamp\t100m Wind Speed (m/s)\t100m Wind Speed Dispersion (m/s)\tHs",
        "{t}\t{w}\t0.5\t{h}",
    ),
    "nrg": (
        "Timestamp\tCh1_Anem_100.00m_N_Avg_m/s\tCh1_Anem_100.00m_N_SD_m/s\tHs",
        "{t}\t{w}\t1\t{h}",
    ),
    "dwd": ("STATIONS_ID;MESS_DATUM;FF_100;Hs;eor", "2115;{t:%Y%m%d%H%M};{w};{h};eor"),
    "midas": ("ob_end_time,mean_wind_speed,mean_wind_speed_q,Hs", "{t},{w},0,{h}"),
    "simar": ("AA MM DD HH Hm0 Hm0_V Hm0_F1 WS", "{t:%Y %m %d %H} {h} 0.3 0.4 {w}"),
    "zx": ("Time and Date,Timestamp (s),WS,Hs", "{t},600{t:%j%H}0,{w},{h}"),
    "highest third": ("time,WS,Hs (H1/3),Hm0", "{t},{w},0.9,{h}"),
    "australian": ("Date/Time (AEST),WS,Hs", "{east},{w},{h}"),
}


@pytest.mark.parametrize(("header", "row"), FORMS.values(), ids=FORMS)
def test_headings(tmp_path, header, row):
    rows = [
        row.format(t=t, w=w, h=h, east=t + pd.Timedelta(hours=10))
        for t, w, h in RECORD.itertuples(index=False)
    ]
    assert_same(read(write(tmp_path, "\n".join([header, *rows])), utc_offset_hours=0), RECORD)


def test_local_time_of_no_named_zone_is_not_said_to_be_far_from_utc(tmp_path):
    title = "Dates: 01/10/2019 through 01/14/2019 in LST\nLatitude: 40.2  Longitude: -73.1\n"
    path = write(tmp_path, title + RECORD.to_csv(index=False))
    with pytest.warns(WindkeepWarning) as caught:
        read_weather(path)
    said = " ".join(str(warning.message) for warning in caught)
    assert "time zone as 'LST'" in said and "utc_offset_hours" not in said


def test_a_row_for_each_variable_of_a_drifting_buoy(tmp_path):
    fixes = RECORD[["time"]].assign(longitude=6.5, latitude=54 + np.arange(120) / 1e4, value_qc=1)
    frame = pd.concat(
        [
            fixes.assign(variable="WSPD", depth=-10, unit="m s-1", value=RECORD.wind_speed),
            fixes.assign(variable="VHM0", depth=0, unit="cm", value=100 * RECORD.wave_height),
            fixes.assign(variable="TEMP", depth=3, unit="degC", value=12.5),
        ],
        ignore_index=True,
    )
    assert_same(read(write(tmp_path, frame.sample(frac=1, random_state=0))), FROM_10_M)
    frame.loc[125, "value_qc"] = 4
    found = read_warned(write(tmp_path, frame), "is 4 for 1 of the values of 'VHM0")
    assert found["wave_height"][5] == pytest.approx(RECORD.wave_height[[4, 6]].mean())
    np.testing.assert_allclose(found["wind_speed"], FROM_10_M.wind_speed)


def test_a_row_without_its_position_is_kept(tmp_path):
    frame = RECORD.assign(latitude=54.0, longitude=np.where(np.arange(120) == 7, np.nan, 6.5))
    assert_same(read(write(tmp_path, frame)), RECORD)


def test_a_file_of_one_variable_names_it_above_the_table(tmp_path):
    title = "# Parameter: Windgeschwindigkeit\n# Einheit: km/h\n# Messhoehe: 10 m\n"
    wind = RECORD[["time"]].assign(Value=3.6 * RECORD.wind_speed, Minimum=1).to_csv(index=False)
    files = [
        write(tmp_path, title + wind),
        write(tmp_path, RECORD[["time", "wave_height"]], "h.csv"),
    ]
    assert_same(read(files), FROM_10_M)


def test_json_by_columns_as_open_meteo_answers(tmp_path):
    hourly = {
        "time": list((RECORD.time + pd.Timedelta(hours=2)).dt.strftime("%Y-%m-%dT%H:%M")),
        "wind_speed_10m": list(3.6 * RECORD.wind_speed),
        "wave_height": list(RECORD.wave_height),
    }
    text = json.dumps(
        {
            "utc_offset_seconds": 7200,
            "daily": {"time": ["2019-01-10", "2019-01-11"], "wave_height": [9, None]},
            "hourly_units": {"time": "iso8601", "wind_speed_10m": "km/h", "wave_height": "m"},
            "hourly": hourly,
        }
    )
    assert_same(read(write(tmp_path, text, "a.json")), FROM_10_M)
    refused(write(tmp_path, text[:-30], "a.json"), "not whole JSON")
    refused(write(tmp_path, '{"error": true, "reason": "none"}', "a.json"), "has no list")


def test_json_by_rows(tmp_path):
    text = RECORD.to_json(orient="records", date_format="iso")
    assert_same(read(write(tmp_path, text, "a.json")), RECORD)
