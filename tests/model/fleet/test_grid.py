"""Losses along a layout: example M3."""

import numpy as np
import pytest

from farms import CALM, assert_books_balance, by_boat
from marks import partly_slow
from modern_farms import AT_40_PERCENT, LATE, due_at, example, one_life, open_for, plant_due_at
from scenarios import weather

ROWS = [
    {"id": "S", "kind": "substation", "type": "hub", "feeds": "grid", "rating_mw": 50},
    {"id": "T1", "feeds": "S", "cable": "first"},
    {"id": "T2", "feeds": "T1", "cable": "second"},
    {"id": "T3", "feeds": "T1"},
    {"id": "T4", "feeds": "S", "type": "large"},
]
S, FIRST, SECOND = 4, 5, 6  # the items follow the four turbines
LARGE = {"power_curve": {"wind_ms": [0, 10, 25], "power_kw": [0, 15_000, 15_000]}}


def case(stops=(None,) * 4, first=None, second=None, hub=None, twin=None, service=None, hours=100):
    """Each fault is its hour, or for the substation its keys; `stops` are the turbines' own."""
    own = due_at(*(x if x is None else LATE + x for x in stops), repair=open_for(hours))
    limit = {"power_limit": 0.5, "stops_turbine": "never", "recurs": True}
    plant = {
        "first": plant_due_at(first, FIRST, "first"),
        "hub": plant_due_at(hub and 0, S, "hub", **limit | (hub or {})),
        "second": plant_due_at(second, SECOND, "second"),
        "twin": plant_due_at(twin and 50, S, "hub", clock=1, **limit | (twin or {})),
    }
    work = {"on": "hub", "phases": [by_boat(14, 2)], "start": "12-01"} | (service or {})
    return example(
        {"components": {"own": own}, "balance_of_plant": plant, "calendar_work": {"check": work}},
        farm__layout=ROWS,
        farm__turbines=4,
        farm__years=250 / 365,
        turbine_types={"large": LARGE},
    )


HALF_RATING, HALF = {"power_limit": 0.5}, {"power_limit": None, "derating": 0.5}


@pytest.mark.parametrize(
    ("state", "rated_mw", "partial_mw", "down"),
    partly_slow(
        [
            ({"first": 0}, 30, 12, 3),
            ({"hub": HALF_RATING}, 20, 0, 0),
            ({"hub": HALF}, 22.5, 9, 0),
            ({"stops": (0, None, None, None)}, 10, 4, 1),
            ({"hub": HALF_RATING, "stops": (None, None, None, 0)}, 15 + 5, 6, 1),
        ],
        quick=3,
    ),
)
def test_a_state_held_for_a_hundred_hours(state, rated_mw, partial_mw, down):
    for record, lost_mw in ((CALM, rated_mw), (AT_40_PERCENT, partial_mw)):
        life = one_life(case(**state), record)
        for lost in (life.lost_energy_mwh_by_cause, life.lost_energy_mwh_by_turbine):
            assert lost.sum() == pytest.approx(100 * lost_mw, abs=0.3)
        assert life.downtime_hours == pytest.approx(100 * down, abs=0.02)


@pytest.mark.slow
def test_cuts_and_a_stop_that_overlap_count_each_hour_once():
    _, life = assert_books_balance(case((None, None, 40, None), first=50, second=0, hours=30), CALM)
    np.testing.assert_allclose(life.downtime_hours_by_turbine, [100, 150, 110, 0], atol=0.02)
    assert life.lost_energy_mwh_by_cause.sum() == pytest.approx(3600, abs=0.3)
    by_plant = life.downtime_hours_by_cause.sel(cause="balance_of_plant")
    assert by_plant == pytest.approx(330, abs=0.03)


def test_a_limit_is_summed_hour_by_hour_and_shared_by_output():
    """45 and 18 MW take turns, and only the first is over 25."""
    life = one_life(case(hub=HALF_RATING), weather(wind_ms=[10, 4]))
    shares = np.array([10, 10, 10, 15]) / 45
    np.testing.assert_allclose(life.lost_energy_mwh_by_turbine, 50 * 20 * shares, atol=0.1)
    assert life.cost_by_mode.sel(mode="hub") == pytest.approx(1000, abs=0.3)


@pytest.mark.parametrize(("add", "mwh", "down"), [(False, 3000, 0), (True, 2000 + 2250, 200)])
def test_twin_transformers(add, mwh, down):
    """Each is out for 100 hours, of which they share 50."""
    life = one_life(case(hub={"limits_add": add}, twin={"limits_add": add}))
    assert life.lost_energy_mwh_by_cause.sum() == pytest.approx(mwh, abs=0.5)
    assert life.downtime_hours == pytest.approx(down, abs=0.1)


@pytest.mark.parametrize(("stops", "hours"), [("throughout", 28), (True, 14), ("never", 0)])
def test_work_on_a_substation_cuts_off_all_behind_it(stops, hours):
    life = one_life(case(service={"start": "02-01", "stops_turbine": stops}))
    assert (life.planned_jobs, life.downtime_hours) == (1, 4 * hours)
