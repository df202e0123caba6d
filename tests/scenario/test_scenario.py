"""The default case holds the published numbers, and bad input is refused in one line."""

import pickle
import subprocess
import sys

import pytest

from scenarios import scenario
from windkeep.errors import InputError
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

ROTOR, CONTROL = "components.rotor", "components.control"


@pytest.mark.parametrize(
    ("key", "value", "blamed", "words"),
    [
        ("farm.turbins", 3, None, "did you mean turbines?"),
        ("sede", 3, None, "did you mean seed?"),
        ("farm.turbines", 0, None, "got 0"),
        ("farm.turbines", 2.5, None, "integer"),
        ("farm.turbines", True, None, "should be a number"),
        ("farm.years", -1, None, "got -1"),
        ("farm.years", 1000, None, "100"),
        ("farm.years", "twenty", None, "'twenty'"),
        ("farm.power_curve.power_kw", [1, 2], None, "13 values"),
        ("farm.power_curve.wind_ms", list(range(13, 0, -1)), None, "should rise"),
        ("seed", -1, None, "got -1"),
        ("economics.price_per_kwh", float("nan"), None, "finite"),
        ("economics.interest_rate", 5, None, "got 5"),
        (f"{CONTROL}.poisson.rate_per_year", -1, None, "negative"),
        (f"{CONTROL}.poisson.software_share", 1.5, None, "less than or equal to 1"),
        (f"{CONTROL}.poisson", None, CONTROL, "failure process"),
        (f"{ROTOR}.parts_cost", -5, None, "got -5"),
        (f"{ROTOR}.repair.mean_days", 0, None, "greater than 0"),
        (f"{ROTOR}.repair.vessels", ["bot"], None, "did you mean boat?"),
        (f"{ROTOR}.paris.coefficient", 0, None, "greater than 0"),
        (f"{ROTOR}.paris.coefficient.distribution", "cauchy", None, "lognormal"),
        (f"{ROTOR}.paris.coefficient.cov", None, f"{ROTOR}.paris.coefficient", "mean and cov"),
        ("components", {}, None, "at least 1"),
        ("paris.exponent", 0, None, "greater than 0"),
        ("paris.initial_damage", 2, None, "1"),
        (f"{ROTOR}.parts_cost", 1e39, None, "1e+39"),
        ("vessels.boat.max_wave_m", -1, None, "got -1"),
        ("vessels.barge", {"max_wave_m": 2}, "vessels.barge.day_rate", "required"),
        ("dispatch.vessels", "baot", None, "did you mean boat?"),
        ("dispatch.rule", "fastest", None, "earliest"),
        ("crew.shift_end_hour", 6, None, "later than"),
        ("strategy.interval_years", 0, None, "got 0"),
        ("strategy.repair_threshold", 1.2, None, "got 1.2"),
        ("strategy.detection.max_probability", 1.01, None, "got 1.01"),
        ("strategy.detection.scale.cov", 0.5, None, "lognormal"),
        ("strategy.vessel", "canoe", None, "no vessel 'canoe'"),
        ("forecast.scale", -1, None, "got -1"),
        ("forecast.horizon_days", 0, None, "got 0"),
        ("forecast.wind_autocorrelation", [{"weight": 0.5, "hours": 9}], None, "sum to 1"),
        (
            "forecast.wind_autocorrelation",
            [{"weight": 1, "hours": -9}],
            "forecast.wind_autocorrelation.0.hours",
            "got -9",
        ),
        ("uncertainty.access_sd", -0.1, None, "got -0.1"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_key(key, value, blamed, words):
    with pytest.raises(InputError) as error:
        scenario("strategy=inspection", **{key.replace(".", "__"): value})
    message = str(error.value)
    assert message.startswith(f"{blamed or key}: ") and words in message
    assert "\n" not in message and len(message) < 250


@pytest.mark.parametrize(
    "keys",
    [
        {"paris__exponent": 4},
        {"components__yaw__paris__coefficient": {"distribution": "exponential", "mean": 1e-9}},
        {"components__yaw__paris__stress_factor": {"distribution": "gamma", "mean": 8, "cov": 0.8}},
    ],
)
def test_calibration_to_an_infinite_mean_load_is_refused(keys):
    scenario(paris__total_rate_per_year=None, **keys)
    with pytest.raises(InputError, match=r"paris\..*infinite"):
        scenario(**keys)


def test_inspecting_needs_something_to_see():
    blind = {name: c.model_dump() for name, c in scenario().components.items() if c.poisson}
    scenario(components=blind)
    with pytest.raises(InputError, match=r"^strategy.*damage"):
        scenario("strategy=inspection", components=blind)


def test_the_default_case_has_the_published_numbers():
    """Ambühl and Sørensen (2017), Tables 2, 3, 5 and 6."""
    case = scenario()
    found = {
        name: (
            (c.paris.coefficient.mean, c.paris.stress_factor.mean)
            if c.paris
            else c.poisson.rate_per_year.mean,
            c.repair.mean_days,
            c.parts_cost,
        )
        for name, c in case.components.items()
    }
    assert found == {
        "rotor": ((1.16e-9, 9.2), 4, 4250),
        "blade_adjustment": ((2.38e-9, 10), 2, 4770),
        "gearbox": ((1.65e-9, 8.6), 3, 5000),
        "generator_mechanical": ((2.16e-9, 6), 3, 7000),
        "high_speed_shaft": ((1.07e-9, 3), 3, 6530),
        "low_speed_shaft": ((1.05e-9, 2.7), 3, 6530),
        "yaw": ((1.57e-9, 8.2), 3, 8380),
        "generator_electrical": (1.092, 3, 7000),
        "generator_lead": (0.847, 2, 9860),
        "control": (1.569, 2, 4400),
        "transformer": (0.147, 3, 14520),
    }
    rates = [c.poisson.rate_per_year.mean for c in case.components.values() if c.poisson]
    assert case.paris.total_rate_per_year + sum(rates) == pytest.approx(9)


@pytest.mark.parametrize("strategy", ["corrective", "inspection", "monitoring"])
@pytest.mark.parametrize("forecast", ["perfect", "commit", "rolling"])
def test_a_scenario_survives_being_stored_and_sent(strategy, forecast):
    case = scenario(f"strategy={strategy}", f"forecast={forecast}")
    assert parse(Scenario, case.model_dump(mode="json")) == case
    assert pickle.loads(pickle.dumps(case)) == case
    assert case.forecast.errs == (forecast != "perfect")


def test_the_order_of_components_in_a_file_does_not_matter():
    components = scenario().model_dump()["components"]
    backwards = scenario(components=dict(reversed(components.items())))
    assert list(backwards.components) == list(components)


def test_validating_a_scenario_needs_no_slow_import():
    code = "import sys, windkeep.scenario; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split()
    assert "pydantic" in loaded
    assert not {"jax", "numpy", "pandas", "scipy", "xarray"} & set(loaded)
