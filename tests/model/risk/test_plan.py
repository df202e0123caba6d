"""Prices worked by hand, and plans against what they lead to."""

import jax.numpy as jnp
import numpy as np
import pytest

from reviewing import cracking, planned, reviewed
from scenarios import rough_weather, weather
from windkeep import InputError
from windkeep.model import simulate
from windkeep.model.risk.parts import planned_parts
from windkeep.model.risk.plan import _lines
from windkeep_kernels.reviews import _worth, packed_line

CALM = weather(wind_ms=15)
DAY, HOURLY = 5000 + 3600, 6000 * 0.08
FIRM = {"repair": {"mean_days": 3, "cov": 0}, "mobilisation_cost": 50, "lead_days": 2}


def stakes(keys=FIRM, record=CALM, **settings):
    [part] = planned_parts(
        reviewed({"gear": cracking(1, **keys | planned(700))}, **settings), record
    )
    return part.stakes


def test_prices_in_a_calm_sea():
    own = stakes()
    # From noon, two days of lead, the night, and three days that end at 18:00.
    np.testing.assert_allclose(own.failure, 100_050 + 3 * DAY + (48 + 12 + 66) * HOURLY)
    np.testing.assert_allclose(own.renewal, 750)
    np.testing.assert_allclose(own.visit, DAY + 12 * HOURLY)
    as_a_job = stakes(strategy__findings="job").renewal
    np.testing.assert_allclose(as_a_job, 750 + 2 * DAY + (12 + 42) * HOURLY)


def test_prices_under_waiting_times():
    waiting = {"wait_hours": 10, "capacity_factor": 0.5, "visit_hours": 6, "pay_for_wait": False}
    own = stakes(waiting=waiting, strategy__findings="job")
    np.testing.assert_allclose(own.failure, 100_050 + 3 * DAY + (48 + 10 + 72) * HOURLY / 2)
    np.testing.assert_allclose(own.renewal, 750 + 3 * DAY + 72 * HOURLY / 2)
    np.testing.assert_allclose(own.visit, DAY / 4 + 6 * HOURLY / 2)


def test_prices_follow_their_factors():
    own = stakes(economics__price_factors={"parts": {"level": 2, "by_year": [1, 3]}})
    np.testing.assert_allclose(own.renewal[[0, 23, 24, -1]], [1450, 1450, 4250, 4250])


def test_the_loads_between_visits_add_up_to_a_mean_year():
    loads = stakes(record=rough_weather(years=7)).loads
    assert loads.mean(axis=1).sum() == pytest.approx(1)
    assert (np.diff(loads) > 0).all()


def test_a_repair_that_has_no_window_is_refused_by_name():
    with pytest.raises(InputError, match=r"components\.gear: risk_based needs the price"):
        stakes(record=weather(wave_m=3, wind_ms=25))


def test_a_line_stands_for_each_rows_worth():
    load = np.linspace(0, 47, 48)[None]
    rows = {
        (10, 0.1, 1): 0.1 * (load - 10),
        (20, 0.05, 0.5): np.where(load == 3, 0.01, np.minimum(0.05 * (load - 20), 0.5)),
        (-10, 0.01, 0.57): 0.1 + 0.01 * load,
        (-2, 1, 0.4): 0.4 - 0.01 * load,
        (-2, 1, 0): -1 - load,
    }
    lines = _lines(load, np.array(list(rows.values())))
    np.testing.assert_allclose(lines[..., 0].T, list(rows), atol=1e-12)


def test_a_packed_line_keeps_its_worth_and_a_whole_visit_stays_whole():
    rng, load = np.random.default_rng(0), np.linspace(0, 2, 50)[:, None]
    start, slope, ceiling = rng.uniform(-1, 1, 500), rng.lognormal(0, 1, 500), rng.random(500)
    kept = _worth(jnp.asarray(packed_line(start, slope, ceiling))[None], jnp.asarray(load))
    exact = np.clip(slope * (load - start), 0, ceiling)
    assert (abs(kept - exact) <= 0.016 * exact + 0.004 * slope + 0.008).all()

    level = _lines(load[None, :48, 0], np.full((1, 1, 48), 3.0))[:, 0]
    life = rng.lognormal(0, 2, 500)
    lines = packed_line(level[0] / life, level[1] * life, level[2].repeat(500))
    assert (_worth(jnp.asarray(lines), jnp.zeros(500)) >= 1).all()


@pytest.mark.slow
@pytest.mark.parametrize("policies", [["risk_based"], ["risk_based", "monitoring"]])
def test_the_plan_of_one_part_expects_what_it_then_costs(policies):
    major = cracking(0.11, parts_cost=915_500, lead_days=60, **planned(529_500))
    major["repair"] = {"mean_days": 1, "cov": 0.5}
    own = reviewed({"major": major}, farm__years=20, strategy__policies=policies)
    record = rough_weather(years=7)
    [part] = planned_parts(own, record)
    cost = simulate(own, record, 0, 1024)["cost_total"].values.astype(float)
    error = cost.std() / len(cost) ** 0.5
    assert abs(10 * part.plan.expected_cost - cost.mean()) < 0.03 * cost.mean() + 3 * error
    assert part.plan.threshold[-1] > part.plan.threshold[240], "little is renewed at the very end"
