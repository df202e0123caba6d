"""Impossible input is refused by name."""

import pickle

import pytest

from ageing_rig import PITCH
from scenarios import scenario
from windkeep.config import load_config
from windkeep.errors import InputError, WindkeepWarning
from windkeep.model import weather_for
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

CONVERTER, BLADE = "components__converter__", "components__blade__markov__"
CAUSES, LEAKAGE = CONVERTER + "hazard__causes__", PITCH + "modes__leakage"
THIRD = {PITCH + "modes__seal": {"failure_rate_per_year": 1}}
CONTROL = "components__control__"


def generator(*rows):
    return {LEAKAGE: {"generator": [*rows, [0, 0, -1, 1], [0, 0, 0, 0]]}}


def copula(family, theta):
    return {PITCH + "copula": {"family": family, "theta": theta}}


REFUSED = {
    "pitch_system": [
        (
            generator([-1, 1, 0, 0], [0, -2, 1, 0]),
            "leakage.generator: row 1 should sum to 0, got -1",
        ),
        (generator([-1, 1, 0, 0], [1, -2, 1, 0]), "generator: row 1 leads to an earlier stage"),
        (generator([0, 1, -1, 0], [0, -1, 1, 0]), "generator: row 0 has a negative rate"),
        (generator([-1, 1, 0, 0]), "generator: should have 4 rows of 4"),
        ({LEAKAGE + "__stage_rates_per_year": [1, 2, 3]}, "give exactly one of"),
        (copula("clayton", 0), "copula.theta: should be from -1 to 50, but not 0"),
        (copula("clayton", -0.6) | THIRD, "copula.theta: should be from -0.5 to 50"),
        (copula("gumbel", 0.9), "copula.theta: should be above 1"),
        (copula("frank", -1) | THIRD, "copula.theta: should be from 0 to 50"),
        (copula("ali_mikhail_haq", 1.1), "copula.theta: should be from -1 to 1"),
        (copula("gaussian", 1), "copula.theta: should be above -1 and below 1"),
        (copula("student_t", 0.5), "copula.degrees_of_freedom: is required"),
        (copula("frank", 1) | {PITCH + "coupling": "clock"}, "coupling: clock takes two modes"),
        (copula("frank", 1) | {LEAKAGE: None}, "copula.family: frank needs two or more"),
        ({LEAKAGE + "__weight": 0.7}, "modes: weights should sum to 1, got 0.7"),
        ({PITCH + "detection": [[1, 0, 0], [0, 0.9, 0], [0, 0, 1]]}, "detection: row 1 should sum"),
        (
            {PITCH + "repair_outcome": [[1, 0, 0], [0, 0, 1], [1, 0, 0]]},
            "row 1 makes the stage wor",
        ),
        ({PITCH + "repairs": [{}]}, "markov.repairs: should list 2"),
        (
            {PITCH + "repairs": [{}, {"repair": {"hours": 1, "vessels": "cvt"}}]},
            "repairs.1.repair.v",
        ),
        ({"forecast__name": "rolling"}, "forecast: applies to windows in the weather"),
        ({"waiting__seasons": {"a": {"months": [1]}, "b": {"months": [1]}}}, "b.months: 1 is in a"),
    ],
    "blade": [
        ({BLADE + "stage_rates_per_year": [1, 2]}, "stage_rates_per_year: should have 4 values"),
        ({"strategy__failures": "at_inspection"}, "would skip that inspection"),
        ({"components__blade__initial_damage": 1}, "initial_damage: should be less than 1"),
    ],
    "converter": [
        ({CAUSES + "early__shape": 0}, "causes.early.shape: should be greater than"),
        ({CAUSES + "early__rate_per_year": 1}, "causes.early: takes shape and scale_years"),
        ({CAUSES + "early__weights__mayor": 1}, "no fault class 'mayor'; did you mean major"),
        ({CAUSES + "early__weights": None}, "fault_classes.major.share: is required"),
        ({CAUSES + "x": {"ages_years": [1], "rates_per_year": [1]}}, "should start at 0"),
        ({CONVERTER + "initial_damage": 0.5}, "initial_damage: needs a law with damage"),
        ({CONVERTER + "initial_age_years": [1, 2]}, "has 2 values, but farm.turbines is 1"),
        ({CONVERTER + "repair__mean_days": 2}, "repair.hours: and mean_days are both set"),
        ({CONVERTER + "strategy__policies": "inspection"}, "only paris and markov have damage"),
        ({"strategy__policies": ["opportunistic"]}, "opportunistic needs age_replacement"),
        ({"strategy__failures": "at_inspection"}, "strategy.failures: at_inspection needs"),
    ],
    "danish_north_sea": [
        ({CONTROL + "fault_classes": {"a": {"share": 0.5}}}, "shares should sum to 1, got 0.5"),
        ({CONTROL + "fault_classes": {"software": {"share": 1}}}, "control.software is taken"),
        ({"paris__exponent": 4}, "paris.initial_damage: exponential makes the mean load to fail"),
        ({"farm__load_factors": [1]}, "farm.load_factors: has 1 values"),
    ],
}


@pytest.mark.parametrize(
    ("case", "keys", "message"), [(case, *row) for case, rows in REFUSED.items() for row in rows]
)
def test_it_is_refused(case, keys, message):
    with pytest.raises(InputError, match=message):
        scenario(f"case={case}", **keys)


def test_a_table_s_bare_headings_mean_corrective_work(tmp_path):
    file = tmp_path / "parts.csv"
    headings = "name,weibull.shape,scale years,hours,vessels,parts cost,planned.parts_cost"
    file.write_text(f"{headings}\nBearing,2.5,12,40,boat,1000,500\n", encoding="utf-8")
    own = load_config({"component_table": file}).scenario().components["bearing"]
    assert (own.weibull.scale_years, own.repair.hours, own.repair.vessels) == (12, 40, ("boat",))
    assert (own.parts_cost, own.planned.parts_cost) == (1000, 500)


def test_a_steep_paris_law_is_allowed_where_its_mean_is_finite_or_not_needed():
    damage = {"distribution": "lognormal", "mean": 0.02, "cov": 1}
    assert scenario(paris__exponent=4, paris__initial_damage=damage).paris.exponent == 4
    assert scenario(paris__exponent=5, paris__total_rate_per_year=None).paris.exponent == 5


@pytest.mark.parametrize("case", ["converter", "rotor", "pitch_system", "blade"])
def test_a_case_survives_being_stored_and_needs_no_weather(case):
    own = scenario(f"case={case}", site__weather="absent.csv")
    assert parse(Scenario, own.model_dump(mode="json")) == own == pickle.loads(pickle.dumps(own))
    with pytest.warns(WindkeepWarning, match="site.weather is not used"):
        weather_for(own)
