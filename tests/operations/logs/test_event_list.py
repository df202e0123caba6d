"""Reading an event list: the worked example, each kind of bad row, and users' spellings."""

import numpy as np
import pandas as pd
import pytest

from record_files import HEADER, YEAR_2021, analysed, problems, written
from windkeep.errors import InputError, WindkeepWarning
from windkeep.operations.api import analyse_records
from windkeep.operations.datasets import rows

# Braam et al. (2011), Figures 11-1 to 11-4.
T4_EVENTS = [
    HEADER,
    "1,1.1,T1,,2008-02-01 08:00,2008-02-04 17:20",
    "2,2.1,T1,converter,2008-04-03 01:15,2008-04-03 12:57",
    "3,2.2.3,T1,gearbox,2008-04-21 19:36,2008-05-06 15:12",
    "4,3,T1,pitch,2008-07-26 23:00,2008-08-30 15:10",
]
T4_ACTIONS = [
    "event,action,type,start,end,downtime",
    "1,1,preventive,2008-02-01 08:00,2008-02-01 18:00,9.0",
    "1,2,preventive,2008-02-02 09:30,2008-02-02 18:00,8.0",
    "1,3,preventive,2008-02-04 08:30,2008-02-04 17:20,8.2",
    "2,1,2.1,2008-04-03 12:20,2008-04-03 12:57,0.6",
    "3,1,3.1,2008-04-23 09:00,2008-04-23 16:40,",
    "3,2,4.1,2008-04-27 07:00,2008-04-27 19:00,",
    "3,3,6,2008-05-05 07:00,2008-05-05 18:20,",
    "3,4,8.1,2008-05-06 13:30,2008-05-06 15:12,",
    "4,1,3.1,2008-07-27 13:45,2008-07-27 15:12,0",
    "4,2,8.1,2008-08-30 07:00,2008-08-30 15:10,8.2",
]
T4_FARM = {"turbines": 1, "start": "2008-01-01", "end": "2008-12-31"}


def assert_t4(result):
    events = rows(result, "events")
    # 1.45 h is printed unrounded, and the other times to a tenth.
    assert events["duration_hours"].tolist() == pytest.approx([81.3, 11.7, 355.6, 832.2], abs=0.05)
    assert events["downtime_hours"].tolist() == pytest.approx([25.2, 11.7, 355.6, 8.2], abs=0.05)
    durations = [10.0, 8.5, 8.8, 0.6, 7.7, 12.0, 11.3, 1.7, 1.45, 8.2]
    assert rows(result, "actions")["duration_hours"].tolist() == pytest.approx(durations, abs=0.05)
    assert result["failures"] == 2
    assert problems(result) == []


def test_t4_from_two_files(tmp_path):
    actions = written(tmp_path / "actions.csv", *T4_ACTIONS)
    assert_t4(analysed(written(tmp_path / "log.csv", *T4_EVENTS), actions=actions, **T4_FARM))


def test_t4_from_a_workbook_with_two_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        for name, lines in (("Work", T4_ACTIONS), ("Log", T4_EVENTS)):
            table = pd.read_csv(written(tmp_path / name, *lines), parse_dates=["start", "end"])
            table.rename(columns=str.title).to_excel(book, sheet_name=name, index=False, startrow=2)
    assert_t4(analysed(tmp_path / "log.xlsx", **T4_FARM))


def test_a_european_export_with_its_own_codes(tmp_path):
    path = tmp_path / "log.csv"
    text = (
        "Störungen 2021\n\n"
        "Event No.;Event Type;WTG;Main System;Start Date;Start Time;End Date;End Time;"
        "Downtime (min)\n"
        "1;2,1;WT-01;Getriebe;13.01.2021;08:00;13.01.2021;10:00;120\n"
        "2;BD;wt 1; getriebe ;01.02.2021;08:00;02.02.2021;08:00;90,0\n"
        "3;Preventive maintenance;WT-02;;01.03.2021;08:00;01.03.2021;18:00;04:30\n"
    )
    path.write_bytes(text.encode("utf-16"))
    result = analysed(path, turbines=2, aliases={"bd": "2.2", "Getriebe": "gearbox"}, **YEAR_2021)
    events = rows(result, "events")
    assert events["turbine"].tolist() == ["WT-01", "WT-01", "WT-02"]
    assert events["type"].tolist() == ["remote reset", "corrective visit", "preventive"]
    assert events["start"].iloc[1] == pd.Timestamp("2021-02-01 08:00")
    assert events["downtime_hours"].tolist() == [2, 1.5, 4.5]
    assert rows(result, "systems")["failures"].to_dict() == {"gearbox": 2}


def test_every_bad_row_is_reported_by_its_line(tmp_path):
    path = written(
        tmp_path / "log.csv",
        HEADER,
        "1,2.2,T1,yaw,2021-01-10 00:00,2021-01-11 00:00",
        "2,2.2,T1,pitch,2021-01-10 12:00,2021-01-12 00:00",
        "3,2.2,T2,yaw,2021-03-02 00:00,2021-03-01 00:00",
        "4,7.7,T2,yaw,2021-04-01 00:00,2021-04-02 00:00",
        "",
        "1,2.2,T1,yaw,2021-01-10 00:00,2021-01-11 00:00",
        "5,2.2,,yaw,2021-05-01 00:00,2021-05-02 00:00",
        "6,2.2,T2,yaw,,2021-05-02 00:00",
        "7,2.2,T2,yaw,2022-05-01 00:00,2022-05-02 00:00",
        "8,2.2,T2,yaw,2020-12-31 00:00,2021-01-01 06:00",
        "9,2.2,T2,,2021-06-01 00:00,",
        "9,2.2,T2,yaw,2021-12-31 14:00,",
    )
    with pytest.warns(WindkeepWarning) as caught:
        result = analyse_records(path, turbines=2, **YEAR_2021)
    assert problems(result) == [
        (3, "overlaps another stop of its turbine"),
        (4, "ends before it starts"),
        (5, "unknown type"),
        (7, "repeats an earlier row"),
        (8, "has no turbine"),
        (9, "has no start"),
        (10, "lies outside the period"),
        (11, "began before the period"),
        (12, "is a failure of no system"),
        (12, "has no end"),
        (13, "has the number of an earlier event"),
        (13, "has no end"),
    ]
    said = "\n".join(str(warning.message) for warning in caught)
    assert "row 3 (with row 2): overlaps" in said and "row 5 (7.7): unknown type; left out" in said
    left_out = (rows(result, "findings")["outcome"] == "left out").sum()
    assert result.attrs["rows_left_out"] == left_out == 6
    assert result.attrs["rows_read"] == left_out + len(rows(result, "events"))
    assert result["failures"] == 4
    assert result["downtime_hours"] == 48 + 6 + 10


def test_bad_actions_are_reported_too(tmp_path):
    actions = written(
        tmp_path / "actions.csv",
        "event,type,start,end",
        "3,8,2008-04-23 09:00,2008-04-23 08:00",
        "99,8,2008-04-23 09:00,2008-04-23 10:00",
        "3,dance,2008-04-23 09:00,2008-04-23 10:00",
        "3,8,2008-09-01 09:00,2008-09-01 10:00",
    )
    result = analysed(written(tmp_path / "log.csv", *T4_EVENTS), actions=actions, **T4_FARM)
    assert problems(result) == [
        (2, "ends before it starts"),
        (3, "belongs to no one usable event"),
        (4, "unknown action type"),
        (5, "lies outside its event"),
    ]


ROW = "1,2.2,T1,yaw,2021-01-10 00:00,2021-01-11 00:00"


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (["event,type,turbine,sistem,start,end", ROW], {}, "no column 'system'; did you mean"),
        ([HEADER], {}, "no rows"),
        (["a,b", "1,2"], {}, "it needs a start"),
        ([HEADER, ROW.replace("2.2", "X")], {}, "no event has a known type, only 'X' from row 2"),
        ([HEADER, ROW, ROW.replace("2021-01-10 00:00", "soon")], {}, "line 3: start 'soon'"),
        ([HEADER, "1,2,T1,yaw,01/02/2021,03/02/2021"], {}, "--date-format"),
        ([HEADER, ROW, ROW.replace("T1", "T2")], {"turbines": 1}, "is 1, but .* names 2"),
        ([HEADER, ROW], {"turbines": 0}, "--turbines"),
        ([HEADER, ROW], {"start": "10/01/2021"}, "--from: should be a date"),
        ([HEADER, ROW], {"start": "2022-01-01", "end": "2021-01-01"}, "--to: should be after"),
        ([HEADER, ROW], {"start": "2012-01-01", "end": "2013-01-01"}, "no event lies between"),
        ([HEADER, ROW], {"confidence": 90}, "--confidence"),
        ([HEADER + ",downtime", ROW + ",-1"], {}, "line 2: downtime '-1' is negative"),
    ],
)
def test_refusals_name_their_cause(tmp_path, lines, options, message):
    with pytest.raises(InputError, match=message):
        analysed(written(tmp_path / "log.csv", *lines), **options)


def test_a_change_of_the_clocks_is_no_downtime(tmp_path):
    path = written(tmp_path / "log.csv", HEADER, "1,2,T1,yaw,2021-03-28 00:00,2021-03-28 06:00")
    assert analysed(path, time_zone="Europe/Berlin", **YEAR_2021)["downtime_hours"] == 5


def test_what_is_not_given_is_assumed_aloud(tmp_path):
    with pytest.warns(WindkeepWarning) as caught:
        result = analyse_records(written(tmp_path / "log.csv", HEADER, ROW))
    assert [str(w.message).split("give ")[1] for w in caught] == ["--from and --to", "--turbines"]
    assert np.isclose(result["gross_turbine_years"], 2 / 365)
