import pytest

from windkeep import WindkeepWarning
from windkeep.config import load_config
from windkeep.execution.manifest import Manifest
from windkeep.execution.points import Points


def grid(words):
    config = load_config(words.split())
    return Points.grid(config, config.axes)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (
            "seed=1,2 strategy=corrective,monitoring,opportunistic farm.years=1,2 "
            "strategy.policies=[] strategy.opportunity_years=1",
            "strategy: monitoring, opportunistic give one scenario",
        ),
        ("strategy.interval_years=1,2", "strategy.interval_years: 1, 2 give one scenario"),
        (
            "strategy=risk_based strategy.repair_threshold=0.1,0.2 strategy.visit_share=0.5,1",
            "strategy.repair_threshold: 0.1, 0.2 give one scenario",
        ),
        ("forecast.scale=1,2 seed=1,2", "forecast.scale: 1, 2 give one scenario"),
    ],
)
def test_values_that_give_one_scenario_are_named(words, message):
    with pytest.warns(WindkeepWarning, match=message) as warned:
        grid(words)
    assert len(warned) == 1


@pytest.mark.filterwarnings("error")
def test_a_setting_that_only_some_strategies_use_is_no_repeat():
    assert len(grid("strategy=corrective,inspection strategy.interval_years=1,2")) == 4


def test_each_point_is_stored_as_its_whole_json():
    points = grid("site.synthetic.years=2 seed=1,2 vessels.boat.day_rate=1000,2000")
    stored = [own.scenario for own in Manifest(points).stored_points()]
    assert stored == [scenario.model_dump_json() for scenario in points]
    assert [vessels["boat"].day_rate for vessels in points.parts("vessels")] == [1000, 2000] * 2
