"""The optimiser against cost curves that are known exactly."""

import numpy as np
import pytest

import windkeep
from studying import study
from windkeep import WindkeepWarning
from windkeep.analytic import exact_age_replacement, exact_inspection

AGE, INTERVAL = "strategy.age_years", "strategy.interval_years"
CONVERTER = {"case": "converter", "cluster.workers": 0}
PITCH = {"case": "pitch_system", "cluster.workers": 0}
LONG = pytest.mark.slow, pytest.mark.as_shipped


def assert_optimal(found, exact, within):
    """The exact optimum is the winner, or tied with it; and all that are tied are near it."""
    exact = exact["cost_total"].values
    best, optimum = int(found["best"]), exact.argmin()
    assert found["tied"][optimum] and found["confirmed"] and not found["at_edge"].any()
    assert exact[found["tied"].values].max() < (1 + within) * exact[optimum]
    assert exact[optimum] - exact[best] >= found["difference_low"][optimum]


@pytest.mark.parametrize(
    ("step", "lifetimes", "within"),
    [
        pytest.param(2, 16_384, 0.02, marks=pytest.mark.slow),
        pytest.param(0.25, 262_144, 0.005, marks=LONG),
    ],
)
def test_the_age_at_which_to_replace_a_converter(step, lifetimes, within):
    settings = CONVERTER | {"components.converter.hazard.life_ending": ["major", "replacement"]}
    ages = {"low": 4.75, "high": 16.75, "step": step}
    found = study(settings, "optimise", {AGE: ages}, lifetimes)
    exact = exact_age_replacement(settings, found[AGE].values)
    assert_optimal(found, exact, within)
    error = abs(found["objective"].values - exact["cost_total"].values)
    assert (error < 2 * (found["objective_high"] - found["objective"])).all()


@pytest.mark.slow
def test_a_converter_that_seldom_fails_is_best_never_replaced():
    with pytest.warns(WindkeepWarning, match=f"{AGE}, 25, is at the edge"):
        found = study(CONVERTER, "optimise", {AGE: [15, 22.25, 25]}, 4096)
    exact = exact_age_replacement(CONVERTER, found[AGE].values)["cost_total"].values
    assert np.flatnonzero(found["tied"]).tolist() == [exact.argmin()] == [2]


@pytest.mark.parametrize(
    ("changes", "lifetimes", "within"),
    [
        ({f"study.parameters.{INTERVAL}": [0.25, 0.5, 0.75, 1]}, 8192, 0.02),
        pytest.param({}, 262_144, 0.005, marks=LONG),
    ],
)
def test_the_interval_at_which_to_inspect_a_pitch_system(changes, lifetimes, within):
    found = windkeep.run({"study": "inspection_interval"} | PITCH | changes, lifetimes=lifetimes)
    assert_optimal(found, exact_inspection(PITCH, found[INTERVAL].values), within)
