"""What must hold of derating in farms that the sequential simulator does not follow."""

import pytest

import random_farms
from farms import by_boat, farm, fault, stormy
from windkeep.model import simulate
from windkeep.scenario.sharing import has_running_faults

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("same_room")]


def test_a_derating_of_one_is_the_same_as_none():
    """The key takes the farm to the loop in which each failure has a turn."""
    wears = {"poisson": None, "weibull": {"shape": 2, "scale_years": 0.4}}
    components = {
        "big": fault(by_boat(30, 4), spare={"stock": 1, "reorder_hours": 300}) | wears,
        "small": fault(by_boat(5, 2)) | {"poisson": {"rate_per_year": 15}},
    }
    cable = {"rate_per_year": 3, "stops": 3, "repair": {"phases": [by_boat(20, 2)]}}
    base = {
        "farm": {"turbines": 8, "years": 1},
        "crew": {"technicians": 8},
        "vessels": {"boat": random_farms.Dice(0).boat(count=1, day_rate=2000)},
        "components": components,
        "balance_of_plant": {"cable": cable},
        "calendar_work": {"service": {"phases": [by_boat(40, 2)], "start": "04-01"}},
    }
    cases = farm(base), farm(base, components__big__derating=1, components__small__derating=1)
    assert list(map(has_running_faults, cases)) == [False, True]
    without, stated = (simulate(case, stormy(5), 0, 128).astype(float) for case in cases)
    assert stated.derated_hours.sum() == 0
    for name in ("availability_time", "availability_energy", "failures", "opex", "cost_total"):
        # Both use the same draws, so they agree far more closely than the mean is known.
        assert abs((stated[name] - without[name]).mean()) < 0.05 * without[name].std(), name
