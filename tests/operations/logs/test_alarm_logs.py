"""Status and alarm logs, and plain lists of failures, in the forms in which they are exported."""

# ruff: noqa: E501 (rows of files stay whole)

import numpy as np
import pandas as pd
import pytest

from marks import partly_slow
from record_files import HEADER, YEAR_2021, analysed, greenbyte, problems, with_warnings, written
from windkeep.errors import InputError
from windkeep.operations.api import analyse_records, write_estimates
from windkeep.operations.datasets import rows

STATUS = (
    "Timestamp start,Timestamp end,Duration,Status,Code,Message,Comment,"
    "Service contract category,IEC category"
)
NORTHBANK = [
    "2021-02-01 08:00:00,2021-02-03 08:00:00,48:00:00,Stop,301,Converter fault,,Converter (20),Forced outage",
    "2021-02-01 08:00:02,2021-02-03 07:00:00,46:59:58,Warning,410,Fan overload,,Warnings (27),Forced outage",
    "2021-03-01 09:00:00,-,-,Informational,0,System OK,,System OK (32),Full Performance",
    "2021-06-01 08:00:00,2021-06-01 16:00:00,08:00:00,Stop,20,Manual stop,,Manual stop (9),Scheduled Maintenance",
    "2021-09-01 00:00:00,2021-09-01 12:00:00,12:00:00,Stop,520,Brake fault,,Mechanical (23),Forced outage",
]  # fmt: skip
SHOWERS = [
    f"{3 * n + second + 1},fault,T1,pitch,2021-{month}-01 08:00:0{second},2021-{month}-01 20:00:00"
    for n, month in enumerate(["03", "09"])
    for second in range(3)
]


def log(tmp_path, *lines, **options):
    return analysed(written(tmp_path / "log.csv", *lines), **YEAR_2021 | options)


def totals(result):
    return result["failures"].item(), result["downtime_hours"].item()


@pytest.mark.parametrize("word", ["fault", "failure", "2.2"])
def test_a_shower_of_alarms_is_one_stoppage(tmp_path, word):
    lines = [line.replace("fault", word) for line in SHOWERS]
    result = log(tmp_path, HEADER, *lines, turbines=1)
    assert totals(result) == (2, 24)
    assert result["rate_per_year"] == pytest.approx(2 * 365 / 364)
    assert rows(result, "events")["alarms"].tolist() == [3, 3]
    assert (result.attrs["rows_merged"], result.attrs["rows_left_out"]) == (4, 0)


def test_overlaps_can_be_kept_or_merged_on_request(tmp_path):
    kept = log(tmp_path, HEADER, *SHOWERS, overlaps="keep")
    assert totals(kept) == (6, 24)
    assert rows(kept, "findings")["outcome"].str.contains("the rate counts each").sum() == 4
    repairs = [
        "1,2.1,T1,yaw,2021-01-10 00:00,2021-01-11 00:00",
        "2,2.2,T1,pitch,2021-01-10 12:00,2021-01-12 00:00",
        "3,2.2,T1,pitch,2021-01-12 00:10,2021-01-12 01:00",
    ]
    assert log(tmp_path, HEADER, *repairs)["failures"] == 3
    merged = log(tmp_path, HEADER, *repairs, overlaps="merge")
    assert rows(merged, "events")["type"].tolist() == ["corrective visit"] * 2
    assert totals(log(tmp_path, HEADER, *repairs, merge_gap_minutes=10)) == (1, 49)
    with pytest.raises(InputError, match="--overlaps is keep"):
        log(tmp_path, HEADER, *repairs, overlaps="keep", merge_gap_minutes=10)


def test_merged_events_keep_their_actions(tmp_path):
    actions = written(tmp_path / "a.csv", "event,start,end", "2,2021-03-01 09:00,2021-03-01 12:00")
    result = log(tmp_path, HEADER, *SHOWERS, actions=actions, overlaps="merge")
    assert totals(result) == (2, 24) and rows(result, "actions")["duration_hours"].tolist() == [3]


def test_greenbyte_s_status_log(tmp_path):
    result = analysed(greenbyte(tmp_path / "status.csv", "Northbank 1", STATUS, NORTHBANK))
    types = rows(result, "types").loc[["corrective visit", "preventive"]]
    assert types.to_numpy().tolist() == [[2, 60], [1, 8]]
    assert result["availability"] == pytest.approx(1 - 68 / 8760)
    assert rows(result, "turbines").index.tolist() == ["Northbank 1"]
    assert rows(result, "systems").index.tolist() == ["Converter", "Mechanical"]
    assert set(rows(result, "components")["component"]) == {"Converter fault", "Brake fault"}
    assert problems(result) == [(12, "stops nothing"), (13, "stops nothing")]


def test_stops_for_the_grid_or_the_weather_are_no_downtime(tmp_path):
    lines = [
        "2021-02-02 08:00:00,2021-02-04 08:00:00,48:00:00,Stop,35,Grid loss,,Grid (4),Out of Electrical Specification",
        "2021-04-01 00:00:00,2021-04-01 02:00:00,02:00:00,Stop,64,Max. wind,,Wind (5),Out of Environmental Specification",
        "2021-04-02 00:00:00,2021-04-02 01:00:00,01:00:00,Stop,62,Unwind,,Own (2),Technical Standby",
        "2021-10-01 00:00:00,-,-,Stop,521,Brake worn,,Mechanical (23),Forced outage",
        "2021-10-02 00:00:00,-,-,Informational,0,System OK,,System OK (32),Full Performance",
    ]  # fmt: skip
    result = analysed(greenbyte(tmp_path / "status.csv", "N1", STATUS, NORTHBANK + lines))
    assert totals(result) == (3, 60)  # the turbine ran again after the stop that has no end
    assert result["availability"] == pytest.approx(1 - 68 / 8760)
    assert rows(result, "types").loc["external stop"].tolist() == [3, 24 + 2 + 1]


def test_a_turbine_that_never_stopped_still_counts(tmp_path):
    quiet = greenbyte(tmp_path / "b.csv", "N2", STATUS, NORTHBANK[1:3])
    assert totals(analysed(quiet)) == (0, 0) and analysed(quiet)["availability"] == 1
    greenbyte(tmp_path / "a.csv", "N1", STATUS, NORTHBANK)
    greenbyte(tmp_path / "c.csv", "N3", STATUS, [])
    result = analysed(tmp_path)
    assert rows(result, "turbines")["failures"].to_dict() == {"N1": 2, "N2": 0, "N3": 0}
    assert result["gross_turbine_years"] == 3


def test_the_time_zone_above_the_table_counts(tmp_path):
    line = "2021-03-28 00:00:00,2021-03-28 06:00:00,,Stop,1,Trip,,Yaw (19),Forced outage"
    path = greenbyte(tmp_path / "a.csv", "N1", STATUS, [line], zone="Europe/Berlin")
    assert analysed(path)["downtime_hours"] == 5
    result, said = with_warnings(analyse_records, path, time_zone="UTC")
    assert result["downtime_hours"] == 6 and "a file says Europe/Berlin" in said


@pytest.mark.parametrize(
    "lines",
    [
        [HEADER, "1,failure,T01,gearbox,2021-03-01 08:00,", "2,failure,T02,generator,2021-07-01 08:00,"],
        [
            "Turbine_ID,Component,Timestamp,Remarks",
            "T01,GEARBOX,2021-03-01T08:00:00+00:00,Bearing damaged",
            "T02,GENERATOR,2021-07-01T08:00:00+00:00,Winding damaged",
        ],
        ["WTG;Date;Time;Component", "1;13.03.2021;08:00;Gearbox", "2;01.07.2021;08:00;Generator"],
        ["Turbine,Failure date,Subsystem,Action,Status", "A,2021-03-01,gearbox,Replaced,OK", "B,2021-07-01,generator,Repaired,Open"],
    ],
)  # fmt: skip
def test_a_log_without_ends_gives_rates_and_no_downtime(tmp_path, lines):
    result = log(tmp_path, *lines, turbines=2)
    assert (result["failures"], result["rate_per_year"]) == (2, 1)
    assert rows(result, "systems").index.str.lower().tolist() == ["gearbox", "generator"]
    assert np.isnan(result["availability"]) and np.isnan(result["downtime_hours"])
    for name in ("systems", "turbines", "seasons", "events"):
        assert rows(result, name)["downtime_hours"].isna().all()
    _, said = with_warnings(write_estimates, result, tmp_path / "farm.yaml")
    assert "generator: neither the log nor the scenario gives a repair time" in said


def test_a_few_ends_do_not_leave_the_other_failures_open(tmp_path):
    lines = [f"{n},2.2,T{n},yaw,2021-03-01," for n in (1, 2, 3)]
    result = log(tmp_path, HEADER, lines[0] + "2021-03-02", *lines[1:])
    assert np.isnan(result["availability"])
    assert result["net_turbine_years"] == pytest.approx(3 - 1 / 365)


def test_two_systems_that_failed_at_one_time_are_two_failures(tmp_path):
    lines = ["T1,gearbox,2021-03-01 08:00", "T1,generator,2021-03-01 08:00"]
    assert log(tmp_path, "turbine,component,date", *lines)["failures"] == 2


# Each is two forced stoppages of 2 h and 30 h on turbine 7, among rows that are none.
A, B, C, D = "2021-03-01 08:00", "2021-03-01 10:00", "2021-05-20 06:00", "2021-05-21 12:00"
SOON, CALM = "2021-03-01 08:05", "2021-04-01 00:00"
EXPORTS = {
    "vestas": [
        "Unit,Code,Description,Detected,Device ack.,Reset/Run,Duration,Event type,Severity",
        f"7,356,Yaw error,{A},{SOON},{B},02:00:00,Alarm log (A),212",
        f"7,357,Yaw speed,{SOON},,{B},01:55:00,Alarm log (A),212",
        f"7,598,Oil low,{CALM},,{C},,Warning log (W),201",
        f"7,70,Generator in,{CALM},,,,Operation log (O),101",
        f"7,900,Pitch error,{C},,{D},30:00:00,Alarm log (A),212",
    ],
    "wtphm": [
        "turbine_num,code,time_on,time_off,duration,stop_cat,description",
        f"7,502,{A},{B},0 days 02:00:00.000000000,fault_pt,axis 3",
        f"7,9,{CALM},{C},49 days 06:00:00.000000000,ok,waiting",
        f"7,3,{C},{D},1 days 06:00:00.000000000,fault_fc,converter",
    ],
    "durations": [
        "Turbine,Start,Duration,Level,Message",
        f"7,{A},2:00,Error,Yaw",
        f"7,{CALM},5:00,Info,Oil",
        f"7,{C},1 days 06:00:00,Critical,Pitch",
    ],
    "seconds": ["Turbine,Time,Duration (s),Alarm", f"7,{A},7200,Yaw", f"7,{C},108000,Pitch"],
    "milliseconds": ["WTG,Start,Duration (ms)", f"7,{A},7200000", f"7,{C},108000000"],
    "minutes on a clock": ["WTG,Start,Duration (mm:ss)", f"7,{A},120:00", f"7,{C},1800:00"],
    "days on a clock": ["WTG,Start,Duration (dd:hh:mm)", f"7,{A},00:02:00", f"7,{C},01:06:00"],
    "in words": ["WTG;Start;Duration", f"7;{A};1,5 h 30 min", f"7;{C};1d 6h 0m 0s"],
    "iso 8601": ["WTG,Start,Duration", f"7,{A},PT120M", f"7,{C},P1DT6H"],
    "thousandths": ["WTG,Activation time,Reset time", f"7,{A}:00:406,{B}:00:406", f"7,{C},{D}"],
    "german": [
        "Anlage;Datum von;Uhrzeit von;Datum bis;Uhrzeit bis;Typ",
        "7;01.03.2021;08:00;01.03.2021;10:00;Störung",
        "7;20.05.2021;06:00;21.05.2021;12:00;Störung",
    ],
    "one date, past midnight": [
        "Turbine,Date,Start time,End time",
        "7,2021-03-01,08:00,18:00",
        "7,2021-05-20,06:00,04:00",
    ],
    "a type under any heading": [
        "WTG,Start,End,Classification",
        f"7,{A},{B},Turbine fault",
        f"7,{CALM},{C},Warning",
        f"7,{C},{D},IANOFO",
    ],
    "causes stop": ["WTG,Start,End,Causes stop", f"7,{A},{B},Y", f"7,{CALM},{C},N", f"7,{C},{D},Y"],
    "enercon": [
        "Plant no,Time,Status Text,FaultMsg",
        f"7,{A},Feeding fault,TRUE",
        f"7,{B},Turbine in operation,FALSE",
        f"7,{CALM},Lack of wind,FALSE",
        f"7,{C},Excitation error,TRUE",
        f"7,{D},Turbine in operation,FALSE",
    ],
    "stop and restart": ["WTG,Stop time,Restart time", f"7,{A},{B}", f"7,{C},{D}"],
    "start and stop": ["WTG,Start time,Stop time", f"7,{A},{B}", f"7,{SOON},{B}", f"7,{C},{D}"],
    "type and cause": [
        "Turbine,From,To,Type,Category",
        f"7,{A},{B},Stop,Mechanical",
        f"7,{CALM},{C},Stop,Grid",
        f"7,{CALM},{C},Warning,Electrical",
        f"7,{C},{D},Stop,Electrical",
    ],
    "flag": [
        "Turbine,Start,End,Code,Stopping",
        f"7,{A},{B},1,yes",
        f"7,{CALM},{C},2,no",
        f"7,{C},{D},3,yes",
    ],
    "changes of state": [
        "Turbine,Timestamp,State,Message",
        f"7,{D},Running,",
        f"7,{C},Fault,Pitch",
        f"7,{CALM},Warning,Oil",
        f"7,{B},Running,",
        f"7,{SOON},Fault,Yaw speed",
        f"7,{A},Fault,Yaw",
    ],
    "came and went": [
        "Turbine,Timestamp,Code,Severity,State",
        f"7,{A},11,Error,Came",
        f"7,{SOON},12,Warning,Came",
        f"7,{B},11,Error,Went",
        f"7,{C},11,Error,Came",
        f"7,{C},12,Warning,Went",
        f"7,{D},11,Error,Went",
    ],
}


@pytest.mark.parametrize("lines", EXPORTS.values(), ids=EXPORTS)
def test_exports_of_other_makes(tmp_path, lines):
    result = log(tmp_path, *lines)
    assert totals(result) == (2, 32) and result["availability"] == pytest.approx(1 - 32 / 8760)


@pytest.mark.parametrize("end", ["Ongoing", "0000-00-00 00:00:00", "1900-01-01", "9999-12-31"])
def test_a_stand_in_for_an_end_is_no_end(tmp_path, end):
    result = log(tmp_path, "WTG,Start,End", f"7,{A},{B}", f"7,{C},{D}", f"7,2021-12-31 12:00,{end}")
    assert totals(result) == (3, 32 + 12) and (4, "has no end") in problems(result)


def test_farms_that_share_a_table_and_their_turbines_names(tmp_path):
    lines = ["Wind farm,Turbine,Start,End", f"North,T1,{A},{B}", f"South,T1,{A},{B}"]
    assert totals(log(tmp_path, *lines)) == (2, 4)
    assert totals(log(tmp_path, *lines, columns={"farm": ""})) == (1, 2)


def test_an_alarm_that_sounds_like_no_fault_is_pointed_out(tmp_path):
    lines = [f"7,{A},{B},Alarm,High windspeed", f"7,{C},{D},Alarm,Battery fault"]
    result = log(tmp_path, "WTG,Start,End,Type,Message", *lines)
    assert problems(result) == [(2, "may be no fault of the turbine's")]


def test_a_table_of_codes_says_what_bare_codes_mean(tmp_path):
    lines = [
        "TimeOn,TimeOff,StationNr,Alarmcode",
        f"{A},{B},2304510,3130.0",
        f"{CALM},,2304510,20",
        f"{CALM},{C},2304510,77",
        f"{C},{D},2304510,2",
    ]
    assert "most often '2' (1)" in "".join(log(tmp_path, *lines).attrs["notes"])
    stopping = ["Alarm Code,Description,Stopping", "20,Cut-in,0", "3130,Pitch,1", "2,Yaw,1"]
    result = log(tmp_path, *lines, codes=written(tmp_path / "codes.csv", *stopping))
    assert rows(result, "systems")["downtime_hours"].to_dict() == {"Yaw": 30, "Pitch": 2}
    assert problems(result) == [(3, "stops nothing"), (4, "unknown type")]
    typed = [
        "code,type,system",
        "20,warning,",
        "3130,remote reset,pitch",
        "77,external,",
        "2,3,yaw",
    ]
    result = log(tmp_path, *lines, codes=written(tmp_path / "codes.csv", *typed))
    assert totals(result) == (1, 2) and result["remote_resets"] == 1
    with pytest.raises(InputError, match=r"codes\.csv, line 3: type 'odd' is not corrective"):
        log(tmp_path, *lines, codes=written(tmp_path / "codes.csv", *typed[:2], "5,odd,"))


def test_short_stoppages_can_be_taken_as_resets(tmp_path):
    lines = ["Turbine,Start,End,Alarm", f"7,{A},{SOON},Yaw", f"7,{C},{D},Pitch"]
    assert "1 of 2 forced stoppages last under an hour" in "".join(
        log(tmp_path, *lines).attrs["notes"]
    )
    result = log(tmp_path, *lines, min_failure_hours=1)
    assert totals(result) == (1, 30)
    assert result["availability"] == pytest.approx(1 - (30 + 5 / 60) / 8760)


@pytest.mark.parametrize("seed", partly_slow(range(6), quick=3))
def test_random_status_logs_agree_with_painting_each_minute(tmp_path, seed):
    random, minutes = np.random.default_rng(seed), 20 * 1440
    kinds = ["Forced outage", "Scheduled Maintenance", "Out of Electrical Specification"]
    wanted = np.zeros(4)
    for turbine in range(3):
        painted, lines = np.zeros((3, minutes + 1), bool), []
        for _ in range(120):
            start, kind, stops = random.integers(minutes - 900), *random.integers([3, 2])
            end = start + random.integers(1, 900)
            painted[kind, start:end] |= bool(stops)
            times = pd.Timestamp("2021") + pd.to_timedelta([start, end], "min")
            status = "Stop" if stops else random.choice(["Warning", "Informational"])
            lines += [f"{times[0]},{times[1]},,{status},{start},Text,,Own (1),{kinds[kind]}"]
        lines += lines[:9]  # as exports repeat rows
        greenbyte(tmp_path / f"{turbine}.csv", f"N{turbine}", STATUS, random.permutation(lines))
        forced, planned, grid = painted
        stoppages = (np.diff(forced.astype(int), prepend=0) == 1).sum()
        hours = np.sum([forced, planned & ~forced, grid & ~planned & ~forced], axis=1) / 60
        wanted += [stoppages, *hours]
    result = analysed(tmp_path)
    hours = rows(result, "types")["downtime_hours"][
        ["corrective visit", "preventive", "external stop"]
    ]
    assert [result["failures"].item(), *hours] == pytest.approx(wanted)
    assert result["availability"] == pytest.approx(1 - wanted[1:3].sum() / 3 / 8760)
    used = len(rows(result, "events")) + result.attrs["rows_merged"]
    assert used + result.attrs["rows_left_out"] == result.attrs["rows_read"] == 3 * 129
