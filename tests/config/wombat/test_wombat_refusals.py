"""A project that cannot be used is refused with the file, and the row or key."""

import pytest

from wombat_projects import CTV, LAYOUT, MAIN, TURBINE, Copy

RESET = "turbine.failures.0"


@pytest.mark.parametrize(
    ("file", "key", "value", "problem"),
    [
        (MAIN, "weather", "hourly.csv", "there is no file weather/hourly.csv; did you mean"),
        (MAIN, "layout", "plan.csv", "there is no file project/plant/plan.csv"),
        (MAIN, "layout", {"id": []}, "should be a name"),
        (MAIN, "port", "port.yaml", "there is no file project/port/port.yaml"),
        (MAIN, "service_equipment", ["ctv"], "'ctv' is no YAML file's name, and no key of"),
        (MAIN, "service_equipment.0", [2, 3], "should be a vessel's name, or [name, count]"),
        (MAIN, "project_capacity", 60, "is 60 MW, but the layout's turbines add up to 64 MW"),
        (MAIN, "start_year", 1990, "the weather runs from 1975-01-01 to 1979-12-31"),
        (MAIN, "workday_end", 7, "should be after the workday's start, 7"),
        (MAIN, "workday_start", None, "is required"),
        (CTV, "speed", 0, "should be more than 0"),
        (CTV, "equipment_rate", "3,000", "should be a number, got '3,000'"),
        (CTV, "capability", "CVT", "'CVT' is none of WOMBAT's codes"),
        (CTV, "strategy", "always", "should be one of scheduled, requests, downtime"),
        (CTV, "onsite", "sometimes", "should be true or false"),
        (CTV, "end_year", 1970, "the hire ends on 1970-12-31, before it starts"),
        (CTV, "non_operational_start", "13/13", "should be a date such as 6/15"),
        (TURBINE, f"{RESET}.service_equipment", "LCN", "'reset' needs LCN, but the vessels"),
        (
            TURBINE,
            f"{RESET}.service_equipment",
            "TOW",
            "'reset' needs TOW, but in base.yaml it has",
        ),
        (TURBINE, f"{RESET}.operation_reduction", 50, "should be from 0 to 1, got 50"),
        (TURBINE, f"{RESET}.shape", 0, "should be more than 0"),
        (TURBINE, f"{RESET}.time", None, "is required"),
        (TURBINE, "turbine.maintenance.0.start_date", "6/1", "should be a date such as 6/15/2025"),
        (TURBINE, "power_curve.file", "8mw.csv", "there is no file turbines/8mw.csv; did you"),
        (TURBINE, "rotor_diameter", 164, "should hold `key: value` lines"),
    ],
)
def test_a_bad_key(tmp_path, file, key, value, problem):
    refusal = Copy(tmp_path, "ctv-only").set(file, {key: value}).refusal()
    assert refusal.startswith(f"{file}: {key}: {problem}")


@pytest.mark.parametrize(
    ("file", "old", "new", "problem"),
    [
        (LAYOUT, "T02,OSS", "T01,OSS", "line 5: T01 is also the id of line 4"),
        (LAYOUT, "T02,OSS", "T02,OS", "line 5: substation_id 'OS' is not the id of a substation"),
        (LAYOUT, "T02,OSS", ",OSS", "line 5: id is blank"),
        (LAYOUT, "0,2,0,turbine.yaml", "0,2,0,", "line 5: subassembly is blank"),
        (LAYOUT, "0,2,0,turbine.yaml", "0,,0,turbine.yaml", "line 5: order is blank"),
        (LAYOUT, "0,2,0,turbine.yaml", "0,2,0,t.yaml", "line 5: subassembly: there is no file"),
        (LAYOUT, "0,2,0,turbine.yaml,array.yaml", "0,2,0,turbine.yaml,", "line 5: upstream_cable"),
        (LAYOUT, "T00,turbine,0,0,0,0", "T00,turbine,0,0,0,9", "line 4: T01 is the first turbine"),
        (LAYOUT, "T02,turbine,0", "T02,turbine,4000", "line 5: the position is not in degrees"),
        (LAYOUT, "T02,turbine", "T02,mast", "line 5: type should be one of"),
        ("turbines/curve_8mw.csv", "5,579", "5,", "line 4: power_kw is blank"),
        ("turbines/curve_8mw.csv", "5,579", "4,579", "line 4: repeats a wind speed"),
        (CTV, "speed: 37", "\tspeed: 37", "line 4: not valid YAML: indent with spaces"),
        (
            MAIN,
            "layout.csv",
            "!!python/object:pandas.DataFrame {}",
            "line 3: holds a Python object",
        ),
    ],
)
def test_a_bad_line(tmp_path, file, old, new, problem):
    refusal = Copy(tmp_path, "ctv-only").replace(file, old, new).refusal()
    assert refusal.startswith(f"{file}, {problem}")


def test_a_loop_of_substations(tmp_path):
    second = "OSS2,OSS,OSS2,substation,0,0,,,,station.yaml,export.yaml\nOSS,OSS2,OSS,"
    refusal = Copy(tmp_path, "ctv-only").replace(LAYOUT, "OSS,OSS,OSS,", second).refusal()
    assert "OSS2 → OSS → OSS2 is a loop" in refusal
    assert f"{LAYOUT}, line 2" in refusal


def test_a_slow_season_needs_a_speed(tmp_path):
    season = {"reduced_speed_start": "5/1", "reduced_speed_end": "6/1"}
    refusal = Copy(tmp_path, "ctv-only").set(CTV, season).refusal()
    assert refusal.startswith(f"{CTV}: reduced_speed: is required")


def test_a_vessel_that_could_never_reach_the_farm(tmp_path):
    refusal = Copy(tmp_path, "ctv-only").set(CTV, {"speed": 2}).refusal()
    assert "ctv needs 38 h for the return trip" in refusal
    assert f"{TURBINE}: turbine.failures." in refusal
