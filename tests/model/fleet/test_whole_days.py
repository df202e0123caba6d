"""The default case's jobs of whole days, visits and forecasts, under a limited fleet."""

from collections import Counter

import numpy as np
import pytest

from farms import assert_books_balance, events, farm, replacement, step, stormy
from scenarios import scenario, weather
from windkeep.model import simulate

WEATHER = stormy(2)

# One turbine that mixes Paris, Poisson, Weibull and coupled Markov modes.
MIXED = {
    "farm__turbines": 6,
    "farm__years": 3,
    "uncertainty__access_sd": 0.05,
    "uncertainty__repair_time_sd": 0.2,
    "breakdown__by_mode": True,
    "strategy__policies": ["inspection", "monitoring", "age_replacement"],
    "strategy__age_years": 1.2,
    "components__bearing": {
        "weibull": {"shape": 2.5, "scale_years": 1.5},
        "repair": {"mean_days": 2},
        "parts_cost": 9000,
    },
    "components__pitch": scenario("case=pitch_system")
    .components["pitch"]
    .model_dump(include={"markov"}, exclude_defaults=True)
    | {"repair": {"mean_days": 2}},
    **{f"components__{name}": None for name in ("yaw", "rotor", "high_speed_shaft", "transformer")},
}


def mixed(boats, helicopters, technicians):
    return scenario(
        "strategy=monitoring",
        "forecast=rolling",
        vessels__boat__count=boats,
        vessels__helicopter__count=helicopters,
        crew__technicians=technicians,
        **MIXED,
    )


@pytest.mark.slow
def test_ample_resources_agree_with_the_unlimited_path():
    apart = simulate(mixed(None, None, None), WEATHER, 0, 256).astype(float)
    together = simulate(mixed(12, 12, 200), WEATHER, 0, 256).astype(float)
    assert together.downtime_hours_by_cause.sel(cause="resources").sum() == 0
    # Both use the same draws, so they agree far more closely than the mean is known.
    for name in (
        "cost_total",
        "availability_time",
        "failures",
        "preventive_repairs",
        "aborted_trips",
    ):
        standard_error = apart[name].std() / 16
        assert abs((together[name] - apart[name]).mean()) < standard_error, name
        assert np.corrcoef(together[name], apart[name])[0, 1] > 0.95, name


@pytest.mark.slow
@pytest.mark.parametrize(("boats", "helicopters", "technicians"), [(1, 1, 4), (2, 1, 5)])
def test_a_mixed_turbine_under_a_tight_fleet_adds_up_and_never_overbooks(
    boats, helicopters, technicians
):
    case = mixed(boats, helicopters, technicians)
    _, totals = assert_books_balance(case, WEATHER)
    assert totals.downtime_hours_by_cause.sel(cause="resources") > 0
    assert totals.aborted_trips > 0
    assert totals.preventive_repairs > 0

    table, out = events(case, WEATHER), Counter()
    for trip in table[table.person_hours > 0].itertuples():
        days = range(int(trip.departure_hour // 24), int(trip.return_hour // 24) + 1)
        out.update((trip.vessel, day) for day in days)
    assert all(crews <= case.vessels[name].count for (name, _), crews in out.items())
    by_day = Counter(day for (_, day), crews in out.items() for _ in range(crews))
    assert 2 <= max(by_day.values()) <= technicians // case.crew.size


@pytest.mark.slow
def test_fewer_vessels_lose_more_production():
    ample, tight = (simulate(mixed(n, n, 200), WEATHER, 0, 256) for n in (12, 1))
    extra = (tight.cost_lost_production - ample.cost_lost_production).astype(float)
    assert extra.mean() > 4 * extra.std() / 16


@pytest.mark.slow
def test_preventive_work_in_phases_is_booked_with_its_own_vessels():
    lift = {"phases": [replacement(step("hoisting", 8, "crane"))]}
    ageing = {"weibull": {"shape": 8, "scale_years": 50}, "repair": lift}
    case = scenario(
        strategy__policies=["inspection", "block_replacement"],
        strategy__block_years=1.5,
        farm__turbines=2,
        farm__years=2,
        paris__total_rate_per_year=1.5,
        vessels__crane={
            "kind": "crane",
            "day_rate": 1e5,
            "mobilisation_hours": 1000,
            "stays_offshore": True,
        },
        components={
            "bearing": ageing,
            "gearbox": ageing,
            "rotor": scenario().components["rotor"].model_dump(include={"paris"})
            | {"repair": lift, "strategy": {"policies": ["inspection"]}},
        },
    )
    lifts, found = Counter(), 0
    for lifetime in range(8):
        table = events(case, weather(), lifetime)
        lifts.update(table[(table.vessel == "crane") & (table.vessel_working == 8)]["mode"])
        done = table[table.end_hour < 17520 - 1100]
        found += (done.renewed == "rotor").sum() + done.failures.sum()
        # Booked ahead, so the turbine stops for the work alone.
        assert table[table["mode"].isin(["bearing", "gearbox"])].downtime_hours.sum() == 4 * 8
    assert lifts["bearing"] == lifts["gearbox"] == 16
    assert lifts["rotor"] >= found > 8


@pytest.mark.slow
@pytest.mark.parametrize("effect", [{}, {"derating": 0.3}])
def test_a_backlog_at_the_end_of_a_warm_up_pays_for_no_parts(effect):
    gear = {"poisson": {"rate_per_year": 20}, "repair": {"mean_days": 5}, "parts_cost": 100}
    case = farm(
        {
            "farm": {"turbines": 8, "years": 1, "warm_up_years": 1},
            "economics": {"interest_rate": 0},
            "vessels": {"boat": {"count": 1}},
            "components": {"gear": gear | effect},
        }
    )
    lives = simulate(case, WEATHER, 0, 16)
    assert lives.unfinished_jobs.mean() > 2
    np.testing.assert_array_equal(
        lives.cost_by_category.sel(category="parts"), 100 * lives.failures
    )
