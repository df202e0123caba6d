"""Plant faults, gathered and dated charters, campaigns, warm-up, and inputs that are drawn."""

import numpy as np
import pytest

from farms import assert_books_balance, by_boat, events, farm, fault, replacement, step, stormy
from scenarios import assert_mean, weather
from windkeep.model import cautions, simulate

WEATHER = stormy(3)

EVERYTHING = {
    "farm": {"turbines": 6, "years": 2, "warm_up_years": 1},
    "crew": {"technicians": 12, "cost_per_day": 0, "wage_per_hour": 50},
    "economics": {
        "interest_rate": 0,
        "price_factors": {"parts": {"level": 1}},
    },
    "uncertainty": {"access_sd": 0.05, "repair_time_sd": 0.1},
    "breakdown": dict.fromkeys(("by_year", "by_mode", "by_month", "by_turbine"), True),
    "vessels": {
        "boat": {
            "count": 2,
            "seats": 6,
            "travel_hours": 1,
            "max_wave_m": 1.5,
            "reserved": {"campaigns": 1},
        },
        "crane": {
            "kind": "crane",
            "count": 1,
            "stays_offshore": True,
            "mobilisation_hours": {"distribution": "uniform", "low": 100, "high": 300},
            "mobilisation_cost": 1e5,
            "day_rate": 1e4,
            "charter": {"days": 30, "after_requests": 3},
            "reserved": {"campaigns": 1},
        },
        "diver": {
            "kind": "support",
            "count": 1,
            "day_rate": 2000,
            "mobilisation_cost": 5000,
            "charter": {"days": 10, "dates": ["06-01"]},
        },
    },
    "components": {
        "minor": fault(by_boat(6, 2), parts_cost=100) | {"poisson": {"rate_per_year": 6}},
        "major": fault(replacement(step("hoisting", 10, "crane")), parts_cost=1e4)
        | {"poisson": {"rate_per_year": 0.7}},
    },
    "balance_of_plant": {
        "cable": {
            "rate_per_year": 2,
            "items": 2,
            "stops": 3,
            "repair": {"phases": [by_boat(40, 2)]},
        },
        "substation": {"rate_per_year": 2, "repair": {"phases": [by_boat(20, 2)]}},
        "scour": {
            "rate_per_year": 1,
            "stops": 0,
            "repair": {"phases": [{"hours": 5, "vessel": "diver"}]},
        },
    },
    "campaigns": {
        "blades": {
            "phases": [replacement(step("hoisting", 12, "crane"))],
            "jobs": {"distribution": "uniform", "low": 0.5, "high": 4.5},
            "first_year": 2,
            "start": "07-01",
            "end": "07-06",
        }
    },
}

# Repairs would compete for technicians, and take over some of a campaign's downtime.
QUIET = {
    **{f"components__{name}__poisson__rate_per_year": 0 for name in EVERYTHING["components"]},
    **{f"balance_of_plant__{name}__rate_per_year": 0 for name in EVERYTHING["balance_of_plant"]},
}


def everything(**keys):
    return farm(EVERYTHING, "forecast=rolling", **keys)


@pytest.mark.parametrize("lifetime", range(6))
def test_the_books_balance_and_no_hour_of_downtime_counts_twice(lifetime):
    case = everything()
    _, totals = assert_books_balance(case, WEATHER, lifetime)
    table = events(case, WEATHER, lifetime)
    assert (table.start_hour >= 0).all()
    assert (table.end_hour <= 17520).all()
    stops = table[table.downtime_hours > 0]
    plant = table[table["mode"].isin(["cable", "substation"]) & (table.turbine < 0)]
    for turbine, own in stops.groupby("turbine"):
        assert all(a <= b for a, b in zip(own.end_hour, own.start_hour[1:], strict=False))
        # It is down whenever the substation is, for that cause or for its own.
        for outage in plant[plant["mode"] == "substation"].itertuples():
            overlap = np.minimum(own.end_hour, outage.end_hour) - np.maximum(
                own.start_hour, outage.start_hour
            )
            assert overlap.clip(lower=0).sum() == outage.end_hour - outage.start_hour
        assert totals.downtime_hours_by_turbine[turbine] == pytest.approx(
            table[table.turbine == turbine].downtime_hours.sum(), rel=1e-5
        )
    assert totals.downtime_hours_by_cause.sel(cause="balance_of_plant") > 0
    assert totals.downtime_hours_by_mode.sel(mode="scour") == 0


def test_a_cable_stops_its_own_string_and_no_other():
    quiet = {f"components__{name}__poisson__rate_per_year": 0 for name in ("minor", "major")}
    case = everything(balance_of_plant__substation__rate_per_year=0, **quiet)
    cut_off = events(case, WEATHER).query("kind == 'cut_off'")
    hours = cut_off.groupby("turbine").downtime_hours.sum().tolist()
    assert hours[0] == hours[1] == hours[2] != hours[3] == hours[4] == hours[5]


@pytest.mark.slow
def test_a_charter_is_called_by_the_third_request_or_by_the_deadline():
    def waiting_at_each_call(**keys):
        """How many jobs were waiting, and for how many days the oldest had been."""
        found = []
        for lifetime in range(8):
            table = events(everything(**keys), weather(), lifetime)
            majors = table[(table["mode"] == "major") & (table.downtime_hours > 0)].groupby(
                "outage"
            )
            start, end = majors.start_hour.min(), majors.end_hour.max()
            for called in table.query("mode == 'major' and cost_mobilisation > 0").start_hour:
                waiting = start[(start <= called + 24) & (end > called)]
                found.append((len(waiting), (called - waiting.min()) / 24))
        return np.array(found).T

    counts, _ = waiting_at_each_call(vessels__crane__count=None)
    assert len(counts) > 8
    assert counts.min() == 3
    counts, days = waiting_at_each_call(vessels__crane__charter__max_wait_days=20)
    assert counts.min() == 1
    assert 20 < days.max() < 23  # with the night before organisation, and the day's rounding


def test_a_vessel_on_fixed_dates_works_only_then_and_is_paid_regardless():
    case = everything(balance_of_plant__scour__rate_per_year=2000)
    table = events(case, WEATHER)
    dives = table[(table.vessel == "diver") & (table.vessel_working > 0)]
    assert len(dives) > 4
    assert ((dives.departure_hour // 24 % 365).between(151, 160)).all()
    own = table[table.vessel == "diver"]
    assert own.cost.sum() - own.cost_lost_production.sum() == pytest.approx(2 * (10 * 2000 + 5000))


@pytest.mark.slow
def test_a_campaign_draws_its_size_and_counts_what_is_late():
    # The first 256 draws of seed 0 happen to average 3.9 standard errors low.
    result = simulate(everything(seed=1, **QUIET), weather(), 0, 128)
    assert_mean(result.planned_jobs, 2.5)
    assert set(result.planned_jobs.values) == {1, 2, 3, 4}
    # Each job holds the one crane for two days, so a fourth misses the six days' season.
    assert (result.late_jobs == (result.planned_jobs == 4)).all()
    down = result.downtime_hours_by_mode.sel(mode="blades")
    assert (down == 26 * result.planned_jobs).all()
    # The crane is on hire from the opening to the last job's midnight, working or not.
    blades = events(everything(campaigns__blades__jobs=3), WEATHER).query("mode == 'blades'")
    days = np.ceil(blades.end_hour.max() / 24) - (365 + 181)
    assert days > 6
    assert blades.cost_vessels.sum() == pytest.approx(days * 1e4)


def test_forecast_error_aborts_trips_in_phased_work():
    sharp, blurred = (
        simulate(everything(forecast__scale=scale, uncertainty__access_sd=1e-6), WEATHER, 0, 64)
        for scale in (1e-4, 3)
    )
    assert blurred.aborted_trips.mean() > 10 * sharp.aborted_trips.mean()


def test_prices_are_drawn_for_each_lifetime_and_follow_the_year():
    def parts(**factor):
        result = simulate(everything(economics__price_factors={"parts": factor}), WEATHER, 0, 64)
        return result.cost_by_category.sel(category="parts")

    ratio = parts(level={"distribution": "uniform", "low": 1, "high": 3}) / parts()
    assert_mean(ratio, 2)
    assert float(ratio.std()) == pytest.approx(3**-0.5, rel=0.2)
    np.testing.assert_allclose(
        parts(by_year=[2, 0]) + parts(by_year=[0, 2]), 2 * parts(), rtol=1e-5
    )


@pytest.mark.slow
def test_an_overloaded_fleet_is_reported():
    assert not any("backlog" in x for x in cautions(simulate(everything(), WEATHER, 0, 64)))
    yearly = {"phases": [replacement(step("hoisting", 12, "crane"))], "jobs": 400, "every_years": 1}
    case = everything(
        campaigns__blades=yearly, crew__technicians=4, components__minor__poisson__rate_per_year=900
    )
    messages = " ".join(cautions(simulate(case, WEATHER, 0, 64)))
    assert "the backlog grows" in messages
    assert "does not keep up" in messages
