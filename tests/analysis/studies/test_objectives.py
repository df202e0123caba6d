"""Studies of one label of a variable, of a lender's level, and over config groups."""

import json

import numpy as np
import pytest

import windkeep
from marks import partly_slow
from reporting import CLASSED, make_store
from running import stored
from studying import DAY_RATE, pump_farm, study
from windkeep.analysis.studies.objective import Objective
from windkeep.analysis.studies.settings import settings_of
from windkeep.analysis.studies.space import Space
from windkeep.config import load_config

pytestmark = pytest.mark.filterwarnings("ignore:.*edge of its range")
STRATEGIES = {"strategy": ["monitoring", "corrective"]}


def optimised(path, **section):
    section = {"method": "optimise", "parameters": STRATEGIES} | section
    return stored(make_store(path, CLASSED | {"study": section}))


@pytest.mark.parametrize(
    ("variable", "modes"),
    partly_slow(
        [
            ("opex_by_subassembly.gear", ["gear.minor", "gear.major"]),
            ("opex_by_severity.major", ["gear.major"]),
            ("opex_by_mode.gear.minor", ["gear.minor"]),
        ],
        quick=1,
    ),
)
def test_a_subtotal_is_optimised(tmp_path, variable, modes):
    found = optimised(tmp_path / "s", variable=variable)
    check = stored(tmp_path / "s", group=found.attrs["samples_group"]).sel(point=1)
    expected = check["opex_by_mode"].sel(mode=modes).sum("mode").mean()
    assert int(found["best"]) == 1
    assert float(found["check_objective"][1]) == pytest.approx(float(expected))


def test_the_goal_can_be_turned_round(tmp_path):
    found = optimised(tmp_path / "s", variable="opex", goal="maximise")
    assert found.attrs["finding"].startswith("Mean OPEX is highest with the monitoring strategy")
    assert Objective("vessel_utilisation.ctv").sign == -1
    assert Objective("opex_by_mode.energy_store").sign == 1


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        ("vessel_days", "needs a vessel, as in vessel_days.boat"),
        ("opex_by_subassembly.gaer", "did you mean gear"),
        ("opex.boat", "has no labels"),
        ("cost_by_turbine.1", "set breakdown.by_turbine=true"),
    ],
)
def test_a_variable_needs_one_label_that_it_has(tmp_path, variable, message):
    with pytest.raises(windkeep.InputError, match=message):
        optimised(tmp_path / "s", variable=variable)


def test_exceeded90_is_the_low_tail():
    values = np.random.default_rng(0).normal(size=1000)
    scores = Objective("availability_time", "exceeded90").scores(values)
    assert scores.mean() == pytest.approx(np.quantile(values, 0.1))


def test_a_candidate_without_that_vessel_spends_nothing_on_it():
    ship = {"day_rate": 1, "max_wave_m": None}
    farm = pump_farm() | {"vessels.ship": ship, DAY_RATE: 5}
    choice = {"ship": {"keys": "vessels.ship", "values": [ship, None]}}
    found = study(farm, "optimise", choice, 8, variable="vessel_days.ship")
    assert found["objective"][0] > 0 == found["objective"][1]


def test_a_factor_applies_to_the_option_that_is_chosen(tmp_path):
    (tmp_path / "access").mkdir()
    for name, price in {"ctv": 100, "sov": 7000}.items():
        text = json.dumps(
            {
                "vessels": {"boat": {"day_rate": price}},
                "components": {"pump": {"parts_cost": price}},
            }
        )
        (tmp_path / "access" / f"{name}.yaml").write_text(f"# @package _global_\n{text}", "utf-8")
    parameters = {"access": ["ctv", "sov"], DAY_RATE: {"relative": True, "values": [1, 2]}}
    pump = {
        key: value
        for key, value in pump_farm()["components"]["pump"].items()
        if key != "parts_cost"
    }
    settings = {"+access": "ctv", "components.pump": pump}
    config = load_config(
        settings | {"study": {"method": "optimise", "parameters": parameters}}, folders=[tmp_path]
    )
    space = Space.of(config, settings_of(config).parameters)
    scenario = space.config.scenario(space.changes({"access": "sov", DAY_RATE: 2}))
    assert scenario.vessels["boat"].day_rate == 14_000
    assert scenario.components["pump"].parts_cost == 7000
