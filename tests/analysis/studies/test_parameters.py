"""How a study's section is read, and what its parameters do to the scenario."""

import subprocess
import sys
from pathlib import Path

import pytest

import windkeep_conf
from windkeep import InputError
from windkeep.analysis import studies
from windkeep.analysis.studies.settings import settings_of
from windkeep.analysis.studies.space import Space
from windkeep.config import load_config

INTERVAL = "strategy.interval_years"
SHIPPED = sorted(path.stem for path in Path(windkeep_conf.__path__[0], "study").glob("*.yaml"))


@pytest.fixture(scope="module")
def config():
    return load_config()


@pytest.fixture(scope="module")
def shipped():
    return load_config(["study=inspection_interval"])


def space_of(config, parameters=None):
    if parameters is not None:
        config = config.updated({"study": {"method": "optimise", "parameters": parameters}})
    return Space.of(config, settings_of(config).parameters)


def grids(space):
    return {p.name: [p.value(index) for index in range(p.count)] for p in space.parameters}


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_studies_are_valid(name):
    config = load_config([f"study={name}"])
    studies.check(config)
    if parameters := getattr(settings_of(config), "parameters", None):
        assert space_of(config).names == list(parameters)


@pytest.mark.parametrize(
    ("key", "given", "expected"),
    [
        (INTERVAL, {"low": 0.1, "high": 0.3, "step": 0.1}, [0.1, 0.2, 0.3]),
        (INTERVAL, {"low": 0.1, "high": 0.35, "step": 0.1}, [0.1, 0.2, 0.3]),
        (INTERVAL, {"low": 1, "high": 6}, [1 + k / 4 for k in range(21)]),
        (INTERVAL, [2, 0.5, 1], [0.5, 1, 2]),
        ("farm.turbines", {"low": 2, "high": 5}, [2, 3, 4, 5]),
        ("farm.turbines", {"low": 2, "high": 8, "step": 3}, [2, 5, 8]),
        ("farm.turbines", {"low": 1, "high": 4, "log": True}, [1, 2, 3, 4]),
        ("strategy", ["monitoring", "corrective"], ["monitoring", "corrective"]),
        ("vessels.boat.max_wave_m", [1.5, None], [1.5, None]),
    ],
)
def test_grids(config, key, given, expected):
    assert grids(space_of(config, {key: given})) == {key: expected}


def test_sampled_values_are_uniform_over_the_range(config):
    ranges = {
        "farm.turbines": {"low": 1, "high": 4},
        "farm.years": {"low": 1, "high": 100, "log": True},
        INTERVAL: {"low": 1, "high": 3},
    }
    turbines, years, interval = space_of(config, ranges).parameters
    assert [turbines.at(u) for u in (0, 0.24, 0.26, 0.74, 0.76, 1)] == [1, 1, 2, 3, 4, 4]
    assert (years.at(0.5), interval.at(0.123)) == (10, 1.246)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({f"{INTERVAL}.high": 0.15}, {INTERVAL: [0.05, 0.1, 0.15]}),
        ({INTERVAL: [1, 2]}, {INTERVAL: [1, 2]}),
        ({f"{INTERVAL}.values": [1, 2]}, {INTERVAL: [1, 2]}),
        ({INTERVAL: {"low": 1, "step": 0.5}}, {INTERVAL: [1, 1.5, 2]}),
        ({INTERVAL: None, "farm.years": [5, 9]}, {"farm.years": [5, 9]}),
        (
            {INTERVAL: [1], "strategy.repair_threshold": {"low": 0, "high": 1, "step": 1}},
            {INTERVAL: [1], "strategy.repair_threshold": [0, 1]},
        ),
        (
            {INTERVAL: [1], "strategy.values": ["inspection", "monitoring"]},
            {INTERVAL: [1], "strategy": ["inspection", "monitoring"]},
        ),
    ],
)
def test_overrides_reach_a_shipped_parameter_by_its_dotted_name(shipped, changes, expected):
    changed = shipped.updated({f"study.parameters.{key}": v for key, v in changes.items()})
    assert grids(space_of(changed)) == expected


def test_a_factor_scales_every_match_and_whole_distributions(config):
    uniform = {"distribution": "uniform", "low": 1, "high": 2}
    config = config.updated({"components.control.poisson.rate_per_year": uniform})
    keys = ["components.*.poisson.rate_per_year", "farm.turbines", "vessels.*.max_wave_m"]
    space = space_of(config, {"all": {"keys": keys, "relative": True, "low": 0.5, "high": 2}})
    scenario = space.config.scenario(space.changes({"all": 1.26}))
    control = scenario.components["control"].poisson.rate_per_year
    assert (control.low, control.high, scenario.farm.turbines) == (1.26, 2.52, 13)
    assert scenario.components["transformer"].poisson.rate_per_year.mean == 0.147 * 1.26
    assert scenario.components["rotor"] == config.scenario().components["rotor"]
    assert [vessel.max_wave_m for vessel in scenario.vessels.values()] == [1.5 * 1.26, None]


def test_a_component_table_does_not_undo_a_change(config, tmp_path):
    table = tmp_path / "parts.csv"
    table.write_text("name,parts_cost\nyaw,100\ncontrol,200\n", encoding="utf-8")
    config = config.updated({"component_table": table, "components": {"rotor": None}})
    space = space_of(config, {"components.yaw.parts_cost": [1, 3]})
    table.unlink()
    components = space.config.scenario(space.changes({space.names[0]: 3})).components
    assert [components[name].parts_cost for name in ("yaw", "control")] == [3, 200]
    assert "rotor" not in components


def test_a_pattern_reaches_a_name_with_a_dot(config):
    config = config.updated({"vessels": {"boat": None, "2.5 m": {"day_rate": 10}}})
    factor = {"keys": "vessels.*.day_rate", "relative": True, "values": [1, 3]}
    space = space_of(config, {"rates": factor})
    vessels = space.config.scenario(space.changes({"rates": 3})).vessels
    assert {n: v.day_rate for n, v in vessels.items()} == {"2.5 m": 30, "helicopter": 30_000}


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"method": "optimize"}, "study.method: .*did you mean optimise"),
        ({"method": None}, "study.method: is required"),
        ({"statistic": "p100"}, "study.statistic: should be mean"),
        ({"min_availability": 95}, "study.min_availability: .*less than or equal to 1"),
        ({"samples": 64}, "study.samples: unknown key"),
        ({"parameters": {}}, "study.parameters: is empty"),
        ({"parameters": [INTERVAL]}, "study.parameters: should map each key"),
        ({"parameters": {INTERVAL: 3}}, f"{INTERVAL}: should be a list, or have low and high"),
        ({"parameters": {INTERVAL: {"low": 1}}}, "needs low and high"),
        ({"parameters": {INTERVAL: {"low": 2, "high": 1}}}, "high: should be above low"),
        ({"parameters": {INTERVAL: {"low": 1, "hihg": 2}}}, "hihg: .*did you mean high"),
        ({"parameters": {INTERVAL: {"low": 1, "high": 2, "step": 3}}}, "step: should fit"),
        ({"parameters": {INTERVAL: {"low": 1, "values": [2]}}}, "either values, or low and high"),
        ({"parameters": {INTERVAL: {"low": -1, "high": 2}}}, f"{INTERVAL}: should be greater"),
        ({"parameters": {INTERVAL: [1, 1.0]}}, "has 1.0 twice"),
        ({"parameters": {"strategy.intervl_years": [1, 2]}}, "did you mean .*interval_years"),
        ({"parameters": {"strategy": ["corective"]}}, "did you mean corrective"),
        ({"parameters": {"farm.turbines": {"low": 1, "high": 9, "step": 0.5}}}, "whole numbers"),
        ({"parameters": {"seed": [1, 2]}}, "chooses its own seeds"),
        ({"parameters": {"lifetimes": [10, 20]}}, "all of its values give the same scenario"),
        ({"parameters": {"x": {"keys": "vessels.*.day_rat", "values": [1]}}}, "mean day_rate"),
        ({"parameters": {"case": {"relative": True, "values": [1, 2]}}}, "case is not a number"),
        (
            {"parameters": {"uncertainty.access_sd": {"relative": True, "values": [1, 2]}}},
            "none of their keys has a value",
        ),
        (
            {"parameters": {INTERVAL: [1, 2], "x": {"keys": INTERVAL, "values": [1, 3]}}},
            f"x: {INTERVAL} sets {INTERVAL} too",
        ),
    ],
)
def test_mistakes_are_named(config, section, message):
    valid = {"method": "optimise", "parameters": {INTERVAL: [1, 2]}}
    with pytest.raises(InputError, match=message):
        studies.check(config.updated({"study": valid | section}))


def test_removing_a_misspelt_parameter_is_refused(shipped):
    with pytest.raises(InputError, match=f"cannot be removed; did you mean {INTERVAL}"):
        studies.check(shipped.updated({"study.parameters.strategy.interval_year": None}))


def test_checking_a_study_imports_nothing_slow():
    code = "import sys, windkeep.analysis.studies; "
    code += "print({'numpy', 'xarray', 'SALib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
