"""Fuel and CO₂, the pay of a vessel's own people, and the farm's fixed costs."""

import pytest

from farms import CALM, assert_books_balance, by_boat, farm, fault, replacement, step
from marks import partly_slow
from windkeep.model import simulate
from windkeep.model.running_costs import use_rates
from windkeep.model.workability import phase_cautions

STATES = ("travel", "working", "standby", "overnight", "waiting", "mobilisation", "idle")
FUEL = {state: 0.01 * (number + 2) for number, state in enumerate(STATES)}
BOAT = {"count": 1, "seats": 12, "travel_hours": 1}
CRANE = {"kind": "crane", "count": 1, "stays_offshore": True, "mobilisation_hours": 48}
# One job of 14 h on the boat, and nothing else. The spare vessel keeps the structure the same.
BASE = {
    "farm": {"turbines": 1, "years": 1},
    "crew": {"cost_per_day": 0},
    "economics": {"interest_rate": 0, "fuel_price_per_t": 700, "carbon_price_per_t": 80},
    "breakdown": {"by_year": True, "by_mode": True},
    "vessels": {
        "boat": BOAT,
        "crane": CRANE | {"travel_hours": 2},
        "spare": {
            "fuel_t_per_hour": FUEL,
            "transfer_hours": 1,
            "labour": {"day_rate": 1, "hourly_rate": 1},
        },
    },
    "components": {"swap": fault(replacement(step("hoisting", 16, "crane")))},
    "calendar_work": {"service": {"phases": [by_boat(14, 2)]}},
}


def totals(**keys):
    return simulate(farm(BASE, **keys), CALM, 0, 1).isel(lifetime=0)


def cost(result, category):
    return pytest.approx(float(result.cost_by_category.sel(category=category)), rel=1e-5)


def test_m8_a_boat_burns_1_9_tonnes():
    result = totals(vessels__boat__fuel_t_per_hour={"travel": 0.3, "working": 0.05})
    boat = result.sel(vessel="boat")
    assert (boat.fuel_t, boat.co2_t) == (pytest.approx(1.9), pytest.approx(6.0914))
    assert cost(result, "vessels") == 1330 + 487.31
    assert boat.cost_by_vessel == pytest.approx(1330 + 487.31, rel=1e-5)
    assert result.co2_g_per_kwh == pytest.approx(6091.4 / result.energy_mwh)


def test_a_shared_journey_burns_once_and_fuel_per_trip_adds():
    boat = BOAT | {"fuel_t_per_hour": {"travel": 0.3}, "fuel_per_trip": 100, "co2_t_per_t": 0}
    result = totals(farm__turbines=3, vessels__boat=boat)
    assert result.fuel_t.sum() == pytest.approx(1.2)
    assert cost(result, "vessels") == 1.2 * 700 + 200


BUSY = dict(
    farm__turbines=4,
    farm__years=1.5,
    farm__warm_up_years=1,
    components__swap__poisson__rate_per_year=3,
    vessels__boat__fuel_t_per_hour=FUEL,
    vessels__crane__fuel_t_per_hour=FUEL,
)


@pytest.mark.slow
def test_the_cost_of_fuel_is_that_of_the_hours_in_every_state_and_changes_no_event():
    result = totals(**BUSY)
    hours = result.vessel_hours_by_state
    assert (hours.sum("vessel").sel(state=list(set(STATES) - {"standby"})) > 0).all()
    tonnes = sum(rate * hours.sel(state=state, drop=True) for state, rate in FUEL.items())
    assert result.fuel_t.values == pytest.approx(tonnes.values)
    assert cost(result, "vessels") == float(tonnes.sum()) * (700 + 3.206 * 80)
    assert totals(**BUSY, economics__fuel_price_per_t=1e6).vessel_hours_by_state.equals(hours)


@pytest.mark.slow
def test_the_books_balance_with_fuel_and_labour():
    pay = {"day_rate": 500, "hourly_rate": 30}
    keys = dict(vessels__crane__labour=pay, economics__interest_rate=0.05)
    assert_books_balance(farm(BASE, **BUSY | keys), CALM)


@pytest.mark.parametrize(
    ("boat", "days"),
    partly_slow(
        [
            ({}, 365),
            ({"count": 2}, 730),
            ({"count": None}, 2),
            ({"charter": {"days": 30, "dates": ["03-01"]}}, 30),
        ],
        quick=1,
    ),
)
def test_a_vessels_own_people_are_paid_for_its_days_on_hire_and_its_transfers_and_work(boat, days):
    own = BOAT | boat | {"transfer_hours": 0.25, "labour": {"day_rate": 1000, "hourly_rate": 10}}
    assert cost(totals(vessels__boat=own), "labour") == 1000 * days + 10 * (14 + 4 * 0.25)


@pytest.mark.slow
def test_a_called_vessel_pays_them_for_the_days_that_it_is_paid_for():
    crane = CRANE | {"day_rate": 100, "labour": {"day_rate": 300}, "charter": {"days": 10}}
    result = totals(components__swap__poisson__rate_per_year=20, vessels__crane=crane)
    assert cost(result, "labour") == 3 * float(result.cost_by_vessel.sel(vessel="crane")) > 0


def test_a_helicopters_people_are_not_paid_for_flying():
    own = {"kind": "helicopter", "travel_hours": 0.5, "transfer_hours": 0.25}
    case = farm(BASE, vessels__boat=own | {"labour": {"hourly_rate": 10}})
    rates = use_rates(case, case.vessels["boat"])["labour"]
    # For 6 h of work it is out for 7.5 h, and flies 3 h of those in two return trips.
    assert 3 * rates["travel"] + 4.5 * rates["standby"] + 2 * rates["trips"] == 10 * 6.5


def test_fixed_costs_add_up_and_a_part_of_a_year_pays_its_part():
    fixed = {"insurance": {"per_kw_year": 20}, "base": {"yearly_cost": 1e5, "per_kw_year": 1}}
    result = totals(farm__turbines=3, farm__years=0.6, economics__fixed_costs=fixed)
    assert cost(result, "fixed") == 0.6 * (1e5 + 21 * 3 * 6000)


def test_idle_fuel_of_a_vessel_that_is_hired_is_warned_of():
    [message] = phase_cautions(farm(BASE, **BUSY), CALM)
    assert message.startswith("vessels.crane.fuel_t_per_hour.idle is burnt off hire too")
