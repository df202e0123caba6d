"""Only the inputs that apply are shown, in words and with their units."""

import re
from pathlib import Path

import pytest

import windkeep_conf
from windkeep.config import load_config
from windkeep.present.assumptions import applying, leaves, stated
from windkeep.present.keys import setting, term

CASES = sorted(path.stem for path in Path(windkeep_conf.__path__[0], "case").glob("*.yaml"))


def shown(*overrides):
    tree = applying(load_config(list(overrides)).scenario())
    return {".".join(path): stated(path, value, "EUR") for path, value in leaves(tree)}


@pytest.mark.parametrize("case", CASES)
def test_no_key_is_shown_raw(case):
    for name, value in (
        shown(f"case={case}") | shown("strategy=monitoring", "forecast=rolling")
    ).values():
        assert name.strip() and value
        assert not re.search(r"[a-z]_[a-z]|[{}\[\]]|None|True|False", f"{name} {value}")


def test_fixed_hours_have_no_spread():
    phased = shown("case=reference_farm")
    assert not [key for key in phased if key.endswith((".cov", ".distribution"))]
    assert any(key.endswith("repair.distribution") for key in shown())
    assert "crew.min_useful_hours" in phased.keys() - shown().keys()


def test_a_policy_or_a_forecast_brings_its_own_keys():
    plain, inspected = shown(), shown("strategy=inspection", "forecast=rolling")
    assert not [key for key in plain if key.startswith(("strategy.int", "strategy.age", "uncert"))]
    assert [key for key in plain if key.startswith("forecast")] == ["forecast.name"]
    assert inspected["strategy.interval_years"] == ("inspection interval", "0.5 years")
    assert "forecast.wave_error_m_per_hour" in inspected
    assert "strategy.alarm_threshold" not in inspected


def test_a_zero_is_shown_only_where_it_says_something():
    own = shown(
        "economics.interest_rate=0", "vessels.helicopter.count=0", "crew.shift_start_hour=0"
    )
    assert "economics.interest_rate" not in own
    assert own["vessels.helicopter.count"] == ("helicopter count", "0")
    assert own["crew.shift_start_hour"] == ("shift starts at", "00:00")


@pytest.mark.parametrize(
    ("key", "name", "unit"),
    [
        ("vessels.jack_up.day_rate", "jack-up day rate", "EUR a day"),
        ("vessels.ctv.limits_for.transfer.max_wave_m", "CTV transfer wave limit", "m"),
        ("components.gear.fault_classes.major.spare.stock", "gear major stock", "parts"),
        ("components.gear.repair.phases.1.hours", "gear phase 2 duration", "hours"),
        ("components.gear.spare.reorder_hours.mean", "mean gear reorder time", "hours"),
        ("farm.unheard_of_km", "unheard of", "km"),
        ("crew_cost", "crew cost", ""),
        ("crew.cost_per_day*", "factor on crew cost", ""),
    ],
)
def test_keys_have_names_and_units(key, name, unit):
    assert term(key, "EUR") == (name, unit)


def test_a_point_reads_as_a_phrase():
    point = {"jack_up": "long_term", "crew.technicians": 12, "economics.interest_rate": 0.07}
    assert setting(point) == "jack-up “long term”, 12 technicians and interest rate 7%"
    assert setting({"crew.technicians": "null"}) == "unlimited technicians"
    assert setting({"crew.technicians": "12"}) == "12 technicians"
