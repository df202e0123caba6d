"""Whole lives in calm weather, whose long-run figures can be worked by hand."""

import pytest

from farms import CALM, farm
from scenarios import assert_mean
from windkeep.model import simulate

FOUR_TURBINES = {
    "farm": {
        "turbines": 4,
        "years": 25,
        "power_curve": {"wind_ms": [3, 11, 25], "power_kw": [0, 15000, 15000]},
    },
    "economics": {"price_per_kwh": 0.08, "interest_rate": 0},
}
NIGHT_SHIFT = FOUR_TURBINES | {
    "crew": {"shift_start_hour": 7, "shift_end_hour": 19},
    "vessels": {"sov": {"count": 1, "seats": 40, "stays_offshore": True}},
    "components": {
        "sensor": {
            "poisson": {"rate_per_year": 6},
            "repair": {"phases": [{"hours": 2, "vessel": "sov"}]},
        }
    },
}
IDLE_JACK_UP = FOUR_TURBINES | {
    "vessels": {
        "jack_up": {
            "kind": "crane",
            "count": 1,
            "day_rate": 100_000,
            "mobilisation_hours": 240,
            "round_the_clock": True,
            "stays_offshore": True,
        }
    },
    "components": {
        "gearbox": {
            "poisson": {"rate_per_year": 1},
            "spare": {"delivery_hours": 2400},
            "repair": {"phases": [{"hours": 24, "vessel": "jack_up"}]},
        }
    },
}


@pytest.mark.parametrize(("round_the_clock", "wait_hours"), [(True, 0), (False, 14 / 24 * 7)])
def test_a_vessel_offshore_attends_a_fault_as_soon_as_it_has_two_hours(round_the_clock, wait_hours):
    """On the day shift, a fault between 17:00 and 07:00 waits for 07:00."""
    case = farm(NIGHT_SHIFT, vessels__sov__round_the_clock=round_the_clock)
    result, stop = simulate(case, CALM, 0, 64), 2 + wait_hours
    assert_mean(result.availability_time, 1 - stop / (1460 + stop))
    assert result.downtime_hours.sum() / result.failures.sum() == pytest.approx(stop, rel=0.015)


@pytest.mark.slow
def test_a_jack_up_is_not_kept_waiting_for_a_spare():
    result = simulate(farm(IDLE_JACK_UP), CALM, 0, 64).sum("lifetime")
    mended = result.failures - result.unfinished_jobs
    # A job of 24 h touches two calendar days, which it may share with another.
    assert 1.9 < result.cost_by_vessel.item() / 100_000 / mended <= 2.2
    assert 2424 <= result.downtime_hours / mended < 2500
