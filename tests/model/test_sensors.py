"""Sensors that cost money, miss parts and raise false alarms, against closed forms."""

import math

import numpy as np
import pytest

from rig import BOAT, INSPECTION, LABOUR, REVENUE_PER_HOUR, rig, sea, traced
from scenarios import assert_mean, rough_weather, scenario
from windkeep import InputError
from windkeep.model import simulate

# One kernel, whose sensors are all but perfect until a test says otherwise.
SENSORS = {
    "strategy__policies": ["monitoring"],
    "strategy__findings": "within_visit",
    "strategy__detection__scale": 1e-9,
    "strategy__alarm_threshold": 0.5,
    "strategy__sensor_miss_probability": 1e-9,
    "strategy__false_alarms_per_year": 1e-9,
    "strategy__sensor_cost": 1e-9,
}


def run(lifetimes=2048, **keys):
    return simulate(rig(**SENSORS | keys), sea(), 0, lifetimes)


def test_each_component_is_missed_with_that_chance():
    """The gear's alarm comes on day 33 and its failure on day 40, so each life decides once."""
    result = run(gear_hours=960, life_days=60, strategy__sensor_miss_probability=0.3)
    assert (result["failures"] + result["preventive_repairs"] == 1).all()
    assert_mean(result["failures"], 0.3)


def test_a_missed_component_says_nothing_of_the_next():
    result = run(gear_hours=960, life_days=90, strategy__sensor_miss_probability=0.3)
    assert (result["failures"] + result["preventive_repairs"] == 2).all()
    assert_mean(result["failures"] == 2, 0.3**2)


def test_false_alarms_each_cost_a_visit_and_renew_nothing():
    """Each of two sensors has raised one by a morning with the chance 1 − exp(−rate·time)."""
    result = run(life_days=100, strategy__false_alarms_per_year=30, strategy__repair_threshold=0)

    def mornings(sensors):
        return sum(-math.expm1(-sensors * 30 * days / 365) for days in [0.25, *[1] * 99])

    assert_mean(result["false_alarms"], 2 * mornings(1))
    assert_mean(result["visits"], mornings(2))
    assert not result["preventive_repairs"].any()
    paid = (
        result["visits"] * (BOAT + LABOUR + 12 * REVENUE_PER_HOUR)
        + result["false_alarms"] * INSPECTION
    )
    np.testing.assert_allclose(result["cost_total"], paid, rtol=1e-4, atol=1e-3)


def test_a_priced_sensor_is_refused_on_a_component_that_some_turbines_lack():
    place = {"x_m": 0, "y_m": 0, "feeds": "grid"}
    keys = {"farm__layout": [place | {"id": "A", "type": "plain"}], "strategy__sensor_cost": 5}
    with pytest.raises(InputError, match=r"turbine_types\.plain\.components: lacks shaft"):
        rig(**SENSORS | keys, turbine_types={"plain": {"components": ["gear", "fuse"]}})


PRICES = {"strategy__sensor_cost": 700, "strategy__sensor_yearly_cost": 90}
DECAY = math.log(1.05)
PRICE_OF_ONE = 700 + 90 * -math.expm1(-2.4 * DECAY) / DECAY  # over 2.4 years


def test_sensors_are_paid_for_at_once_and_through_each_year():
    keys = PRICES | {"life_days": 876, "economics__interest_rate": 0.05, "farm__turbines": 3}
    result = run(1, **keys).isel(lifetime=0)
    assert result["cost_by_category"].sel(category="fixed") == pytest.approx(6 * PRICE_OF_ONE)
    assert result["opex"] == pytest.approx(6 * (700 + 90 * 2.4))
    assert result["availability_time"] == 1


@pytest.mark.slow
def test_the_trace_has_the_bills_and_says_which_alarms_were_false():
    keys = SENSORS | PRICES | {"strategy__false_alarms_per_year": 20, "breakdown__by_year": True}
    own = rig(gear_hours=960, life_days=400, **keys)
    events, result = traced(own, sea()), simulate(own, sea(), 0, 1)
    assert events["cost"].sum() == pytest.approx(result["cost_total"].item(), rel=1e-5)
    assert result["cost_by_year"].sum() == pytest.approx(result["cost_total"].item(), rel=1e-5)
    assert (events["kind"] == "standing").sum() == 3
    assert {"alarm: gear", "false alarm: gear", "false alarm: shaft"} <= set(
        events["reason"].values
    )


@pytest.mark.slow
def test_sensors_that_always_miss_give_the_results_of_corrective_plus_their_price():
    record, short = rough_weather(), {"farm__years": 2.4}
    blind = scenario("strategy=monitoring", strategy__sensor_miss_probability=1, **PRICES | short)
    corrective, watched = (simulate(own, record, 0, 256) for own in (scenario(**short), blind))
    for name in ("failures", "downtime_hours", "preventive_repairs", "visits"):
        np.testing.assert_array_equal(watched[name], corrective[name])
    np.testing.assert_allclose(
        watched["cost_total"], corrective["cost_total"] + 70 * PRICE_OF_ONE, 1e-5
    )


@pytest.mark.slow
def test_a_fleet_has_the_same_sensors_and_seasons():
    keys = SENSORS | PRICES | {"gear_hours": 960, "life_days": 400, "farm__turbines": 2}
    keys |= {"strategy__sensor_miss_probability": 0.4, "strategy__false_alarms_per_year": 6}
    keys |= {"strategy__policies": ["inspection", "monitoring"], "strategy__inspection_months": [9]}
    apart, together = run(32, **keys), run(32, **keys, vessels__boat__count=5)
    for name in ("cost_by_category", "visits", "false_alarms", "failures"):
        np.testing.assert_allclose(together[name], apart[name], rtol=1e-3)
