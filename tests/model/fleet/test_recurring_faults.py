"""Faults that come again while they wait, against closed forms, and the room that they take."""

import math

import pytest

from farms import CALM, by_boat, repair
from modern_farms import EXAMPLE, example, open_for
from scenarios import assert_mean
from windkeep.errors import InputError
from windkeep.model import simulate
from windkeep.model.inputs.fleet.room import Roominess
from windkeep_kernels.fleet.tables import Room

ROWS = [{"id": "A", "feeds": "grid", "type": "geared"}, {"id": "B", "feeds": "A", "type": "direct"}]
TYPES = {"geared": {}, "direct": {"components": ["other"], "calendar_work": []}}
SHIP = {"kind": "support", "count": 1, "mobilisation_hours": 24, "mobilisation_cost": 5}


def lives(rate_per_year, open_hours, lifetimes=256, **keys):
    """Of one year. Only the first of two turbines has the fault."""
    fault = {"poisson": {"rate_per_year": rate_per_year}, "repair": open_for(open_hours)}
    fault |= {"derating": 0.1, "stops_turbine": "never"} | keys
    other = fault | {"poisson": {"rate_per_year": 0}, "recurs": False}
    survey = {
        "phases": [by_boat(2, 2, vessel="ship")],
        "calls_vessel": True,
        "stops_turbine": False,
    }
    case = example(
        {
            "components": {"fault": fault, "other": other | {"repair": repair(by_boat(2, 2))}},
            "vessels": EXAMPLE["vessels"] | {"ship": SHIP},
            "calendar_work": {"survey": survey},
        },
        farm__layout=ROWS,
        farm__turbines=2,
        farm__years=1,
        farm__failure_rate_factor=1,
        turbine_types=TYPES,
    )
    return simulate(case, CALM, 0, lifetimes)


def lost_share(rate_per_year, open_hours):
    """The open faults are Poisson with mean m, so E[0.9^n] = exp(−0.1·m). m grows at first."""
    k, share = 0.1 * rate_per_year * open_hours / 8760, open_hours / 8760
    return 1 - share * (1 - math.exp(-k)) / k - (1 - share) * math.exp(-k)


def test_faults_that_recur_compound():
    result = lives(10, 876)
    assert_mean(result.failures, 10)
    assert_mean(result.lost_energy_mwh_by_turbine.sel(turbine=0) / 87_600, lost_share(10, 876))


def test_a_fault_that_does_not_recur_alternates_with_sound_running():
    """A mean of 73 hours sound and 73 derated."""
    result = lives(120, 73, recurs=False)
    assert float(result.failures.mean()) == pytest.approx(60, rel=0.02)
    assert float(result.derated_hours.mean()) == pytest.approx(4380, rel=0.02)


def test_a_type_of_turbine_has_only_its_own_components_and_work():
    result = lives(10, 876)
    assert result.failures_by_turbine.sel(turbine=1).sum() == 0
    assert (result.planned_jobs == 1).all()


def test_planned_work_can_call_its_vessel():
    assert (lives(10, 876).cost_by_vessel.sel(vessel="ship") == 5).all()


@pytest.mark.slow
def test_a_backlog_that_outgrows_its_room_loses_no_fault(little_room):
    result = lives(50, 8000, 64)
    assert_mean(result.failures, 50)
    assert result.unfinished_jobs.min() > 20
    assert_mean(result.lost_energy_mwh_by_turbine.sel(turbine=0) / 87_600, lost_share(50, 8000))


def test_a_backlog_without_bound_is_refused_by_name():
    with pytest.raises(InputError, match="far faster than they are mended"):
        Roominess(faults=16).enlarged(Room.FAULTS)
