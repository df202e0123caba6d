"""What points have in common is done once, and never given to a point that differs in it."""

import pytest

from running import PRICE, SMALL
from windkeep.config import load_config
from windkeep.errors import InputError
from windkeep.execution.identity import canonical_json
from windkeep.execution.points import Points
from windkeep.scenario import Scenario
from windkeep.scenario.reuse import by_parts_read

AXES = {PRICE: [0.05, 0.1], "strategy": ["corrective", "inspection"], "crew.cost_per_day": [1, 2]}


def test_a_function_runs_once_for_each_value_of_the_parts_that_it_reads():
    runs = []

    @by_parts_read
    def price_if_inspected(scenario):
        runs.append(1)
        inspects = any(own.inspects for own in scenario.strategies.values())
        return scenario.economics.price_per_kwh if inspects else None

    outer = by_parts_read(lambda scenario: price_if_inspected(scenario))
    points = Points.grid(load_config(SMALL), AXES)
    expected = [None, None, 0.05, 0.05, None, None, 0.1, 0.1]
    assert list(map(price_if_inspected, points)) == expected
    assert list(map(outer, points)) == expected
    assert len(runs) == 3


def test_a_function_that_dumps_the_scenario_has_read_all_of_it():
    dump = by_parts_read(lambda scenario: scenario.model_dump_json())
    assert len(set(map(dump, Points.grid(load_config(SMALL), AXES)))) == 8


def test_points_validated_together_are_those_validated_alone():
    for point in Points.grid(load_config(SMALL), AXES):
        alone = Scenario.model_validate_json(point.model_dump_json())
        assert point == alone
        assert canonical_json(point) == canonical_json(alone)


@pytest.mark.parametrize("case", ["far_offshore", "iea_task26", "pitch_system", "rotor"])
def test_sections_can_stand_for_what_was_written(case):
    config = load_config({"case": case})
    first, second = config.scenario(), config.scenario({"seed": 77})
    assert second.farm is first.farm
    assert second.model_copy(update={"seed": first.seed}) == first


def test_sections_that_were_each_valid_are_still_checked_against_each_other():
    config = load_config(SMALL)
    config.scenario({"dispatch.vessels": ["helicopter"]})
    config.scenario({"vessels.helicopter": None})
    with pytest.raises(InputError, match=r"dispatch\.vessels: .*helicopter"):
        config.scenario({"dispatch.vessels": ["helicopter"], "vessels.helicopter": None})
