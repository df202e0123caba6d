"""Replacement, inspection and waiting, followed by hand. All but the last share one kernel."""

import numpy as np
import pytest

from ageing_rig import turbine
from scenarios import assert_mean, weather
from windkeep.model import trace

DAY, NEVER = 1 / 365, 90
ALL = ["age_replacement", "block_replacement", "opportunistic"]
SEASONS = {"summer": {"months": [7]}}


def part(fails_at_day=NEVER * 365, vessel="boat", hours=10, days=None, **keys):
    """It fails within minutes of that age. `days` are its age limit, block and opportunity."""
    curve = {"ages_years": [0, fails_at_day * DAY], "rates_per_year": [0, 1e6]}
    age, block, window = (NEVER if x is None else x * DAY for x in days or (None, None, 0))
    return {
        "hazard": {"causes": {"end": curve}},
        "repair": {"hours": hours, "cov": 0, "vessels": vessel, "technicians": 2},
        "parts_cost": 1000,
        "mobilisation_cost": 500,
        "lead_days": 1,
        "planned": {"mobilisation_cost": 70},
        "strategy": {
            "policies": ALL,
            "age_years": age,
            "block_years": block,
            "opportunity_years": window,
        },
    } | keys


def events(gear=None, shaft=None, rates=(0, 0), days=100, turbines=1, pump=(), **keys):
    markov = {"stages": 2, "stage_rates_per_year": list(rates)} | dict(pump)
    components = {
        "gear": gear or part(),
        "shaft": shaft or part(),
        "pump": {"markov": markov, "repair": {"hours": 10, "cov": 0, "vessels": "boat"}},
    }
    plain = {
        "farm__years": days * DAY,
        "farm__turbines": turbines,
        "vessels": {
            "boat": {"day_rate": 240, "travel_hours": 0, "max_wave_m": 1.5},
            "ship": {"day_rate": 2400, "travel_hours": 0, "max_wave_m": 1.5},
        },
        "crew__wage_per_hour": 3,
        "waiting__seasons": SEASONS,
        "strategy__policies": ["inspection", "monitoring"],
        "strategy__interval_years": NEVER,
        "strategy__findings": "job",
    }
    components["shaft"]["strategy"].setdefault("failures", "at_inspection")
    own = turbine(components, **plain | keys)
    return trace(own, SEA, 0)


# Only days 30 to 33 are too rough to sail, and day 35.
SEA = weather(np.repeat([3.0 if day in (30, 31, 32, 33, 35) else 0.5 for day in range(365)], 24))


def rows(found):
    """Each event's kind, what it mends, its start in days and its length in hours."""
    what = np.where(found.renewed != "", found.renewed, found["mode"])
    times = (found.start_hour.values / 24).round(1), found.downtime_hours.values.round(1)
    return list(zip(found.kind.values, what, *times, strict=True))


def test_age_counts_operation_and_starts_again_after_each_replacement():
    found = events(part(days=(40, None, 0), hours=48))
    assert rows(found) == [("replacement", "gear", 40, 48), ("replacement", "gear", 82, 48)]
    cost = found.cost_by_category[0].to_series()
    assert cost.to_dict() == pytest.approx(
        {"parts": 1000, "vessels": 480, "mobilisation": 70, "labour": 288}
        | {"inspection": 0, "fixed": 0, "lost_production": 4800},
        abs=0.1,
    )
    assert (found.preventive_repairs.sum(), found.failures.sum()) == (2, 0)


def test_a_failure_resets_the_age_and_has_its_own_lead_and_mobilisation():
    found = events(part(30, days=(40, None, 0), hours=24), days=70)
    assert rows(found) == [("failure", "gear", 30, 48), ("failure", "gear", 62, 48)]
    assert found.cost_by_category.sel(category="mobilisation").values.tolist() == [500, 500]
    assert found.downtime_hours_by_cause[0].values.tolist() == [24, 0, 0, 24]


def test_blocks_keep_to_the_calendar_whatever_has_failed():
    found = events(part(30, days=(None, 45, 0), hours=24))
    starts = [(kind, day) for kind, _, day, _ in rows(found)]
    assert starts == [("failure", 30), ("replacement", 45), ("failure", 76), ("replacement", 90)]


def test_what_is_due_together_shares_a_job_if_one_vessel_can_do_it():
    block = (None, 60, 0)
    together = events(part(days=block), part(days=block, hours=5))
    assert rows(together) == [("replacement", "gear, shaft", 60, 15)]
    assert together.cost_by_category.sel(category=["parts", "mobilisation"]).sum() == 2070
    apart = events(part(days=block), part(days=block, hours=5, vessel="ship"))
    assert rows(apart) == [("replacement", "gear", 60, 10), ("replacement", "shaft", 60.4, 5)]
    assert apart.vessel.values.tolist() == ["boat", "ship"]


@pytest.mark.parametrize("due", [(70, None), (None, 70)])
@pytest.mark.parametrize(
    ("window", "vessel", "taken"), [(11, "boat", True), (9, "boat", False), (11, "ship", False)]
)
def test_a_failure_s_vessel_replaces_what_is_nearly_due_if_it_can(due, window, vessel, taken):
    found = events(part(60), part(days=(*due, window), vessel=vessel, hours=5))
    if taken:
        assert rows(found) == [("failure", "shaft", 60, 39)]
    else:
        assert found.kind.values.tolist() == ["failure", "replacement"]


def test_an_inspection_is_an_opportunity_too():
    found = events(part(days=(70, None, 15)), strategy__interval_years=60 * DAY)
    assert rows(found) == [("visit", "gear", 60, 0), ("resumed", "gear", 60, 10)]


def test_a_failure_can_stand_until_the_next_inspection():
    found = events(shaft=part(25, hours=24), strategy__interval_years=40 * DAY, days=60)
    # It stands for 15 days, and then has its day of lead and its day of work.
    assert rows(found) == [("failure", "shaft", 25, 17 * 24), ("visit", "shared", 42, 0)]


def test_an_alarm_brings_a_repair_and_a_useless_repair_comes_once_a_day():
    # The pump is worn at once, and then never fails.
    useless = {"repair_outcome": [[1, 0], [0, 1]]}
    found = events(rates=(1e6, 0), days=5, pump=useless)
    assert [day for kind, _, day, _ in rows(found) if kind == "visit"] == [0, 1, 2, 3, 4]


def test_no_rate_of_failures_holds_time_still():
    found = events(part(1e-6, hours=0, lead_days=0), days=4)
    assert 90 <= found.sizes["event"] <= 96


def test_waits_and_losses_follow_the_season():
    summer = {"months": [7], "wait_probability": 0.25, "wait_hours": 50, "capacity_factor": 0.1}
    keys = {"waiting__wait_hours": 100, "waiting__seasons": {"summer": summer}, "turbines": 400}
    winter, summer = (events(part(day), days=day + 9, **keys) for day in (20, 190))
    assert set(winter.downtime_hours_by_cause.sel(cause="weather").values) == {100}
    assert_mean(summer.downtime_hours_by_cause.sel(cause="weather") / 50, 0.25)
    for found, kw in ((winter, 2000), (summer, 500)):
        np.testing.assert_allclose(found.lost_energy_mwh / found.downtime_hours, kw / 1e3, 1e-4)
    # The vessel is paid while it waits.
    assert set(winter.cost_by_category.sel(category="vessels").values) == {1100}


IN_WEATHER = {"waiting": None, "crew__wage_per_hour": 0}  # an hourly wage would book a whole farm


@pytest.mark.slow
def test_in_real_weather_the_turbine_runs_until_a_replacement_can_start():
    # Two days' work is due on day 30. Day 34 is too short a window, so it takes days 36 and 37.
    found = events(part(days=(30, None, 0), hours=24), days=50, **IN_WEATHER)
    assert rows(found) == [("replacement", "gear", 36.2, 36)]
    assert found.downtime_hours_by_cause[0].values.tolist() == [0, 0, 0, 36]
    # A failure meanwhile ends the wait. After its lead of a day it is planned for the next morning.
    found = events(part(33.5, days=(30, None, 0), hours=24), days=50, **IN_WEATHER)
    assert rows(found) == [("failure", "gear", 33.5, 102)]
    assert found.downtime_hours_by_cause[0].values == pytest.approx([42, 24, 0, 36], abs=0.1)
