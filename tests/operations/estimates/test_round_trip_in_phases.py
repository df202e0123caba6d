"""Export and estimates for repairs in hourly phases."""

import warnings

import pytest

from record_files import analysed
from windkeep import model
from windkeep.config import load_config
from windkeep.operations.api import export_events, write_estimates
from windkeep.operations.datasets import rows

SMALL = {"case": "reference_farm", "site.synthetic.years": 10}
STEPS = [
    {"kind": "preparation", "hours": 8},
    {"kind": "hoisting", "hours": 6, "equipment": ["hlv"]},
    {"kind": "finalisation", "hours": 4},
]
PHASED = SMALL | {
    "components.major_replacement.repair.phases": [
        {"kind": "inspection", "hours": 4, "technicians": 2, "vessel": "ctv"},
        {"kind": "replacement", "steps": STEPS, "technicians": 4, "vessel": "ctv"},
    ]
}


def simulated(settings=(), file=None, lifetimes=64):
    farm = load_config(settings, file=file).scenario()
    return farm, model.simulate(farm, model.weather_for(farm), 0, lifetimes)


def round_trip(folder, settings):
    """The analysis of an exported lifetime, and the config that it makes of a wrong scenario."""
    events, actions = folder / "events.csv", folder / "actions.csv"
    period = export_events(events, actions=actions, settings=settings)
    result = analysed(events, actions=actions, **period)
    assert result.attrs["rows_left_out"] == 0
    findings = rows(result, "findings")
    assert findings[findings["file"].str.endswith("actions.csv")].empty
    wrong = {"components.minor_repair.repair.phases": [{"hours": 99, "vessel": "ctv"}]}
    wrong |= {"components.minor_repair.poisson.rate_per_year": 0.1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return result, write_estimates(result, folder / "farm.yaml", settings=settings | wrong)


@pytest.mark.slow
def test_the_reference_farm_s_cost_survives_the_round_trip(tmp_path):
    result, config = round_trip(tmp_path, SMALL)
    original, again = simulated(SMALL)[1], simulated(file=config)[1]
    assert result["failures"] == original["failures"][0]
    before, after, spread = (
        original["cost_total"].mean(),
        again["cost_total"].mean(),
        original["cost_total"].std(),
    )
    print(f"cost ratio {float(after / before):.4f}; spread {float(spread / before):.4f}")
    assert abs(after - before) < 3 * spread  # one log's estimate errs as one lifetime does


@pytest.mark.slow
def test_phases_and_steps_survive_the_round_trip(tmp_path):
    estimated = load_config(file=round_trip(tmp_path, PHASED)[1]).scenario()
    for name, component in load_config(PHASED).scenario().components.items():
        own = estimated.components[name]
        assert own.parts_cost == pytest.approx(component.parts_cost, rel=1e-3)
        for found, phase in zip(own.repair.phases, component.repair.phases, strict=True):
            assert (found.steps, found.technicians) == (phase.steps, phase.technicians)
            assert found.hours == pytest.approx(
                phase.hours, abs=0.05
            )  # minutes, over several trips
