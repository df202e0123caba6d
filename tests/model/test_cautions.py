"""Warnings name their points, and a stock that is varied must cost something."""

import pytest

from marks import partly_slow
from reporting import make_store, report_of
from windkeep import WindkeepWarning
from windkeep.config import load_config
from windkeep.model.cautions import at_points, stock_cautions

SPARE = "components.gear.spare"
GEAR = {
    "components.gear": {
        "poisson": {"rate_per_year": 1},
        "parts_cost": 1000,
        "repair": {"mean_days": 1},
        "spare": {"reorder_hours": 100, "stock": 1},
    }
}
FREE = f"{SPARE}.stock is varied, but that stock costs nothing"


@pytest.mark.parametrize(
    ("first", "second", "warns"),
    [
        ({"stock": 1}, {"stock": 2}, True),
        ({"stock": None}, {"stock": 2}, True),
        ({"stock": 1, "yearly_cost": 9}, {"stock": 2, "yearly_cost": 9}, True),
        ({"stock": 1, "yearly_cost": 9}, {"stock": 2, "yearly_cost": 18}, False),
        ({"stock": 1, "buy_stock": True}, {"stock": 2, "buy_stock": True}, False),
        ({"yearly_cost_per_part": 5}, {"stock": 2, "yearly_cost_per_part": 5}, False),
        ({"reorder_hours": 1}, {"reorder_hours": 2}, False),
    ],
)
def test_more_stock_for_the_same_money_is_warned_of(first, second, warns):
    config = load_config(GEAR)
    messages = stock_cautions(config.scenario({SPARE: own}) for own in (first, second))
    assert [message.startswith(FREE) for message in messages] == [True] * warns


@pytest.mark.filterwarnings("ignore:.*edge of its range")
@pytest.mark.parametrize("method", partly_slow([None, "optimise", "tornado"], quick=1))
def test_sweeps_studies_and_their_reports_warn_of_free_stock(tmp_path, method):
    varied = {f"{SPARE}.stock": [1, 2]}
    study = {"study": {"method": method, "parameters": varied}} if method else {}
    with pytest.warns(WindkeepWarning, match=FREE):
        store = make_store(tmp_path / "s", GEAR | study, None if method else varied)
    assert FREE in report_of(store).text


def test_a_warning_names_its_points_unless_it_holds_for_all():
    points = [{"a": value, "b": "x"} for value in range(5)]
    assert at_points("odd", points, 5) == "odd"
    assert at_points("odd", points[:1], 5) == "at a=0 b=x: odd"
    assert at_points("odd", points, 6) == "at a=0 b=x; a=1 b=x; a=2 b=x; and 2 more points: odd"
