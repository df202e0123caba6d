"""Traces of arbitrary scenarios, checked event by event in plain Python and float64."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plain_planner import Planner, integral
from rig import INITIAL_DAMAGE, PARTS, rig
from scenarios import rough_weather
from windkeep.model import simulate, trace

WEATHERS = [rough_weather(seed) for seed in range(2)]
MIDPOINTS = (np.arange(100) + 0.5) / 100


def replay(scenario, record, events):
    """Check each repair of the rig from its start, and each Paris failure from the load."""
    planner, crew, economics = Planner(scenario, record), scenario.crew, scenario.economics
    first_day, life_days = 365 * events.attrs["start_year"], scenario.farm.days
    origin = 24 * first_day
    load = 3600 * record.columns["wave_height"] ** 1.5 / 3.58
    gear = scenario.components["gear"].paris
    gear_life = -math.log(INITIAL_DAMAGE) / (math.pi * gear.coefficient.mean)
    load_tolerance = load.mean()
    # The energy sum spans the record and a life in 2^30 steps, and an outage is two off at most.
    summed_hours = len(load) + 24 * life_days + 32 * 8760
    kwh_tolerance = max(0.01, 2 * summed_hours / 2**30) * planner.hourly_kwh.mean()

    columns = ["turbine", "mode", "start_hour", "end_hour", "vessel", "lost_energy_mwh", "cost"]
    for _, rows in events[columns].to_dataframe().groupby("turbine"):
        restart, worn = 0, 0.0
        for row in rows.itertuples():
            worn += integral(load, origin + restart, origin + row.start_hour)
            assert worn < gear_life + load_tolerance
            if row.mode == "gear":
                assert worn > gear_life - load_tolerance
                worn = 0.0

            day, job_days, vessel, spent = int(row.start_hour // 24) + 1, 1, "", 0
            if row.mode != "fuse.software":
                job_days = round(scenario.components[row.mode].repair.mean_days)
                plan = planner.plan(first_day + day, job_days)
                vessel, day = (plan[0], plan[1] - first_day) if plan else ("", life_days)
                spent = PARTS[row.mode]
            paid_days = min(max(life_days - day, 0), job_days)
            day_rate = scenario.vessels[vessel].day_rate if vessel else 0
            spent += paid_days * (day_rate + crew.cost_per_day)
            restart = min(24 * (day + job_days - 1) + crew.shift_end_hour, 24 * life_days)
            assert (row.end_hour, row.vessel) == (restart, vessel if paid_days else "")

            kwh = integral(planner.hourly_kwh, origin + row.start_hour, origin + restart)
            assert 1e3 * row.lost_energy_mwh == pytest.approx(kwh, rel=1e-5, abs=kwh_tolerance)
            years = (row.start_hour + (restart - row.start_hour) * MIDPOINTS) / 8760
            discount = np.mean((1 + economics.interest_rate) ** -years)
            cost = spent + economics.price_per_kwh * 1e3 * row.lost_energy_mwh
            assert row.cost == pytest.approx(cost * discount, rel=1e-4)
        unspent = integral(load, origin + restart, origin + 24 * life_days)
        assert worn + unspent < gear_life + load_tolerance


@st.composite
def scenarios(draw):
    shift_start = draw(st.integers(0, 23))
    return rig(
        gear_hours=draw(st.floats(20, 3000)),
        job_days=draw(st.integers(1, 9)),
        life_days=draw(st.integers(4, 900)),
        seed=draw(st.integers(0, 2**64 - 1)),
        farm__turbines=draw(st.integers(1, 2)),
        components__fuse__poisson__rate_per_year=draw(st.sampled_from([12, 0, 1, 50])),
        components__fuse__repair__mean_days=draw(st.integers(1, 4)),
        vessels__boat__max_wave_m=draw(st.sampled_from([1.5, 0, 0.8, 3, None])),
        vessels__helicopter__max_wind_ms=draw(st.sampled_from([20, 0, 9.005, None])),
        vessels__helicopter__day_rate=draw(st.integers(0, 30_000)),
        crew__shift_start_hour=shift_start,
        crew__shift_end_hour=draw(st.integers(shift_start + 1, 24)),
        dispatch__rule=draw(st.sampled_from(["risk_based", "earliest"])),
        economics__price_per_kwh=draw(st.sampled_from([0.08, 0, 1])),
        economics__interest_rate=draw(st.sampled_from([0.05, 0, -0.02, 0.2])),
    )


@settings(max_examples=30)
@given(scenarios(), st.sampled_from(WEATHERS), st.integers(0, 10**9))
def test_any_scenario_follows_the_rules(scenario, record, lifetime):
    events = trace(scenario, record, lifetime)
    replay(scenario, record, events)
    result = simulate(scenario, record, lifetime, 1).squeeze("lifetime")
    assert result.cost_total == pytest.approx(events.cost.sum().item(), rel=1e-5)
    assert result.downtime_hours == pytest.approx(events.downtime_hours.sum().item())
    assert result.failures == events.sizes["event"]
    assert (events.downtime_hours_by_cause >= 0).all()
    assert 0 <= result.availability_time <= 1 and 0 <= result.availability_energy <= 1


@pytest.mark.parametrize("years", [300, pytest.param(1000, marks=pytest.mark.slow)])
def test_the_longest_life_on_a_record_of_centuries_keeps_its_digits(years):
    record = rough_weather(years=years)
    keys = {"components__fuse__poisson__rate_per_year": 2, "economics__interest_rate": 0.05}
    scenario = rig(gear_hours=1500, life_days=36_500, **keys)
    # The latest start has the largest sums, and wraps round the record's end.
    traces = (trace(scenario, record, lifetime) for lifetime in range(400))
    events = next(events for events in traces if events.attrs["start_year"] > 0.96 * years)
    assert events.sizes["event"] > 400 and events.start_hour[-1] > 99 * 8760
    replay(scenario, record, events)
