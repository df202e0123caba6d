"""Repairs worked out by hand. The gear fails at noon on day 10, so planning starts on day 11."""

import numpy as np
import pytest

from rig import (
    BOAT,
    HELICOPTER,
    LABOUR,
    PARTS,
    REVENUE_PER_HOUR,
    ROLLING,
    UNCERTAIN,
    at,
    by_label,
    even_load,
    rig,
    schedule,
    sea,
    traced,
)
from windkeep.model import cautions, simulate

FAILURE = at(10, 12)


def in_hours(expected):
    """A failure is timed to a tick of 14 s."""
    return pytest.approx(expected, abs=0.01)


def repair(days, **keys):
    return traced(rig(FAILURE, **keys), sea(days, first_day=11))


def schedules(events):
    """The different schedules that a farm's turbines went through."""
    return {tuple(schedule(own)) for _, own in events.groupby("turbine")}


def test_a_repair_in_a_calm_sea():
    events = repair("")
    assert schedule(events) == [("failure", FAILURE, at(12, 18), "boat", 2)]
    assert events["mode"].item() == "gear"
    assert by_label(events.downtime_hours_by_cause) == in_hours({"logistics": 18, "work": 36})
    assert by_label(events.cost_by_category) == pytest.approx(
        {
            "parts": PARTS["gear"],
            "vessels": 2 * BOAT,
            "labour": 2 * LABOUR,
            "lost_production": 54 * REVENUE_PER_HOUR,
        },
        rel=2e-4,
    )


# A day's production is worth 11,520, and the helicopter costs 5,000 a day more than the boat.
@pytest.mark.parametrize(
    ("days", "job_days", "keys", "vessel", "last_day"),
    [
        ("w", 2, {}, "helicopter", 12),
        ("w", 3, {}, "boat", 14),
        ("ww", 3, {}, "helicopter", 13),
        ("w", 3, {"dispatch__rule": "earliest"}, "helicopter", 13),
        ("www", 2, {"economics__price_per_kwh": 0}, "boat", 15),
        ("wwww", 2, {"dispatch__vessels": "boat"}, "boat", 16),
        ("g", 2, {"dispatch__vessels": "helicopter"}, "helicopter", 13),
        ("", 2, {"vessels__helicopter__day_rate": BOAT}, "boat", 12),
        ("", 2, {"vessels__helicopter__day_rate": BOAT - 1}, "helicopter", 12),
        ("", 2, {"dispatch__rule": "earliest"}, "boat", 12),
        (".X.X", 2, {}, "boat", 16),
        ("==", 2, {}, "boat", 12),
        ("wg", 2, {"vessels__boat__max_wind_ms": 20}, "boat", 14),
    ],
    ids=[
        "a day's wait costs more than two days of helicopter",
        "but less than three",
        "which two days' wait exceeds",
        "earliest ignores cost",
        "worthless energy waits for the boat",
        "boat only",
        "helicopter only",
        "the boat wins a tie",
        "but not by more",
        "the boat wins a tie in time",
        "the days must be consecutive",
        "a limit may be reached",
        "a vessel with two limits heeds both",
    ],
)
def test_the_choice_of_vessel(days, job_days, keys, vessel, last_day):
    events = repair(days, job_days=job_days, **keys)
    assert schedule(events) == [("failure", FAILURE, at(last_day, 18), vessel, job_days)]
    waited = events.downtime_hours_by_cause.sel(cause="weather").item()
    assert waited == 24 * (last_day - job_days - 10)


@pytest.mark.parametrize(("hour", "last_day"), [(5, 11), (6, 12), (17, 12), (18, 11)])
def test_only_the_hours_of_the_shift_count(hour, last_day):
    wave_m = np.where(np.arange(8760) == at(11, hour), 3.0, 0.5)
    events = traced(rig(FAILURE, job_days=1, dispatch__vessels="boat"), even_load(wave_m, 15))
    assert events.end_hour.item() == at(last_day, 18)


@pytest.mark.parametrize(("start", "end"), [(8, 16), (0, 24)])
def test_another_shift(start, end):
    events = repair("", crew__shift_start_hour=start, crew__shift_end_hour=end)
    assert events.end_hour.item() == at(12, end)
    hours = {"logistics": 12 + start, "work": 24 + end - start}
    assert by_label(events.downtime_hours_by_cause) == in_hours(hours)


@pytest.mark.parametrize(("hours", "last_day"), [(at(10, 23.9), 12), (at(11, 0.1), 13)])
def test_planning_starts_at_the_next_midnight(hours, last_day):
    assert traced(rig(hours), sea()).end_hour.item() == at(last_day, 18)


def test_a_stopped_turbine_does_not_wear_and_a_repair_renews_one_mode():
    events = traced(rig(gear_hours=100, shaft_hours=135, job_days=1, life_days=14), sea())
    assert schedule(events) == [
        ("failure", 100, at(5, 18), "boat", 1),
        ("failure", at(5, 18) + 35, at(8, 18), "boat", 1),
        ("failure", at(8, 18) + 65, at(12, 18), "boat", 1),
    ]
    assert events["mode"].values.tolist() == ["gear", "shaft", "gear"]


def test_an_outage_is_discounted_at_its_midpoint():
    scenario = rig(at(3000, 12), life_days=3650, economics__interest_rate=0.05)
    spent = PARTS["gear"] + 2 * (BOAT + LABOUR) + 54 * REVENUE_PER_HOUR
    expected = spent * 1.05 ** -((at(3000, 12) + 27) / 8760)
    assert simulate(scenario, sea(), 0, 1).cost_total.item() == pytest.approx(expected, rel=2e-4)


def test_an_outage_of_years_is_discounted_over_its_length():
    scenario = rig(FAILURE, life_days=7300, economics__interest_rate=0.05)
    result = simulate(scenario, sea(otherwise="X"), 0, 1)
    years = (1.05 ** (-FAILURE / 8760) - 1.05**-20) / np.log(1.05)
    lost = result.cost_lost_production.item()
    assert lost == pytest.approx(8760 * years * REVENUE_PER_HOUR, rel=1e-4)
    assert result.energy_discounted_mwh.item() == pytest.approx(6 * FAILURE, rel=0.01)


def test_a_software_fault_needs_no_vessel_and_ends_the_next_evening():
    software = {"rate_per_year": 30, "software_share": 1}
    events = traced(rig(life_days=365, components__fuse__poisson=software), sea(otherwise="X"))
    events = events.isel(event=events.unfinished_jobs.values == 0)
    assert events.sizes["event"] > 15
    assert set(events["mode"].values) == {"fuse.software"}
    np.testing.assert_array_equal(events.end_hour, at(events.start_hour // 24 + 1, 18))
    assert (events.failures == 1).all() and (events.vessel == "").all()
    spent = by_label(events.cost_by_category.drop_sel(category="lost_production"))
    assert spent == {"labour": LABOUR * events.sizes["event"]}


@pytest.mark.parametrize(
    ("days", "life_days", "days_paid", "unfinished"),
    [("", 11, 0, 1), ("XXXX", 13, 0, 1), ("", 13, 2, 1), ("", 14, 3, 0)],
    ids=["before planning", "while waiting", "in mid-repair", "just after"],
)
def test_the_end_of_life_cuts_a_job_off_with_its_parts_paid(days, life_days, days_paid, unfinished):
    result = simulate(rig(FAILURE, job_days=3, life_days=life_days), sea(days, 11), 0, 1)
    down = min(at(life_days), at(13, 18) + at(len(days))) - FAILURE
    cost = PARTS["gear"] + days_paid * (BOAT + LABOUR) + down * REVENUE_PER_HOUR
    assert result.cost_total.item() == pytest.approx(cost, abs=0.01 * REVENUE_PER_HOUR)
    assert result.downtime_hours.item() == in_hours(down)
    assert result.availability_time.item() == pytest.approx(1 - down / at(life_days), rel=1e-4)
    assert result.availability_energy.item() == pytest.approx(1 - down / at(life_days), rel=1e-4)
    assert result.energy_mwh.item() == pytest.approx(6 * (at(life_days) - down), rel=1e-4)
    assert (result.failures.item(), result.unfinished_jobs.item()) == (1, unfinished)


@pytest.mark.parametrize("features", [{}, UNCERTAIN], ids=["firm limits", "uncertain limits"])
def test_a_sea_that_is_never_workable_strands_the_turbine_with_a_warning(features):
    scenario = rig(FAILURE, life_days=7300, **features)
    result = simulate(scenario, sea(otherwise="X"), 0, 2)
    assert result.downtime_hours.values == pytest.approx(at(7300) - FAILURE)
    assert (result.failures == 1).all() and (result.unfinished_jobs == 1).all()
    assert (result.vessel_days == 0).all() and (result.aborted_trips == 0).all()
    [message] = cautions(result)
    assert "workable" in message
    assert cautions(simulate(scenario, sea(), 0, 2)) == []


def test_an_aborted_trip_is_paid_and_the_rest_is_planned_anew():
    # The boat's real limit falls short on day 12 half of the time. The last day then goes by air.
    keys = UNCERTAIN | {"uncertainty__access_sd": 0.01, "farm__turbines": 16}
    events = repair(".=ww", **keys)
    aborted = (
        ("failure", FAILURE, at(13, 6), "boat", 2),
        ("resumed", at(13, 6), at(13, 18), "helicopter", 1),
    )
    assert schedules(events) == {aborted, (("failure", FAILURE, at(12, 18), "boat", 2),)}
    aborts = int(events.aborted_trips.sum())
    assert aborts == (events.kind == "resumed").sum()
    cost = by_label(events.cost_by_category)
    assert cost["vessels"] == 32 * BOAT + aborts * HELICOPTER
    assert cost["labour"] == (32 + aborts) * LABOUR
    assert cost["parts"] == 16 * PARTS["gear"]


def test_an_overrun_is_planned_at_its_true_length_and_an_early_finish_is_not_paid():
    keys = UNCERTAIN | {"uncertainty__repair_time_sd": 0.4, "farm__turbines": 96}
    found = schedules(repair("..X.X", life_days=21, **keys))
    expected_days = ("failure", FAILURE, at(13, 6), "boat", 2)
    assert found >= {
        (("failure", FAILURE, at(11, 18), "boat", 1),),
        (("failure", FAILURE, at(12, 18), "boat", 2),),
        (expected_days, ("resumed", at(13, 6), at(14, 18), "boat", 1)),
        # Two more days do not fit between the storms.
        (expected_days, ("resumed", at(13, 6), at(17, 18), "boat", 2)),
    }
    assert all(rows[0] == expected_days and len(rows) == 2 for rows in found if len(rows) > 1)


def test_rolling_waits_for_a_run_beyond_its_horizon():
    events = repair("X" * 30, life_days=50, **ROLLING)
    assert schedule(events) == [("failure", FAILURE, at(42, 18), "boat", 2)]


def test_a_job_longer_than_the_horizon_works_on_until_the_weather_stops_it():
    events = repair("." * 15 + "XX", job_days=17, life_days=35, **ROLLING)
    assert schedule(events) == [
        ("failure", FAILURE, at(27, 6), "boat", 16),
        ("resumed", at(27, 6), at(29, 18), "boat", 2),
    ]
    assert (events.aborted_trips.sum(), events.capped_jobs.sum()) == (1, 0)


def test_a_remainder_longer_than_the_plan_tables_is_counted_and_reported():
    keys = UNCERTAIN | {"uncertainty__repair_time_sd": 1}
    result = simulate(rig(FAILURE, job_days=30, life_days=60, **keys), sea(), 0, 256)
    assert set(result.capped_jobs.values) == {0, 1}
    assert any("capped_jobs" in message for message in cautions(result))
