"""One turbine with every law and every policy, in real weather and under forecast error."""

import numpy as np
import pytest

from scenarios import scenario
from windkeep.model import simulate, trace, weather_for

pytestmark = pytest.mark.slow

COMPONENTS = {
    "gear": {
        "paris": {"coefficient": 1e-9, "stress_factor": 10, "rate_per_year": 1},
        "repair": {"mean_days": 3},
        "parts_cost": 5000,
        "strategy": {"policies": ["monitoring"]},
    },
    "converter": {
        "weibull": {"shape": 3, "scale_years": 2},
        "repair": {"hours": 30, "vessels": "boat"},
        "parts_cost": 13_000,
        "mobilisation_cost": 9000,
        "lead_days": 5,
        "planned": {"mobilisation_cost": 2000},
        "fault_classes": {
            "major": {"share": 0.4},
            "minor": {"share": 0.6, "renews": False, "repair": {"hours": 4}, "parts_cost": 200},
        },
        "strategy": {"policies": ["age_replacement", "opportunistic"], "age_years": 1.5},
    },
    "pitch": {
        "markov": {
            "modes": {name: {"failure_rate_per_year": 0.9} for name in ("leak", "valve", "seal")},
            "copula": {"family": "gumbel", "theta": 2},
            "repairs": [{"repair": {"hours": 9}, "parts_cost": 500}, {"parts_cost": 1900}],
        },
        "repair": {"mean_days": 2},
        "parts_cost": 14_000,
    },
    "control": {"poisson": {"rate_per_year": 2, "software_share": 0.5}, "repair": {"mean_days": 1}},
}


@pytest.fixture(scope="module")
def lifetime():
    own = scenario(
        "strategy=inspection",
        "forecast=rolling",
        "site.synthetic.years=3",
        components=COMPONENTS,
        farm__years=8,
        paris__total_rate_per_year=None,
        strategy__findings="job",
        strategy__opportunity_years=0.1,
        strategy__inspect_at_failure=True,
        breakdown__by_mode=True,
    )
    record = weather_for(own)
    return simulate(own, record, 3, 1).squeeze("lifetime"), trace(own, record, 3)


def test_the_trace_adds_up_to_the_totals(lifetime):
    totals, events = lifetime
    for name in ("cost_by_category", "downtime_hours_by_cause", "failures", "preventive_repairs"):
        np.testing.assert_allclose(events[name].sum("event"), totals[name], rtol=1e-5)
    assert totals.cost_by_mode.sum().item() == pytest.approx(totals.cost_total.item(), rel=1e-5)
    assert totals.vessel_days.sum() == events.vessel_days.sum()
    for mode in totals["mode"].values:
        assert events.failures[events["mode"] == mode].sum() == totals.failures_by_mode.sel(
            mode=mode
        )


def test_every_law_fails_and_every_policy_acts(lifetime):
    totals, events = lifetime
    assert (totals.failures_by_mode.drop_sel(mode="shared") > 0).all()
    mended = totals.preventive_repairs_by_mode.to_series()
    assert set(mended.index[mended > 0]) == {
        *("gear", "converter.major", "pitch.leak", "pitch.seal", "pitch.valve")
    }
    assert set(events.kind.values) == {"failure", "visit", "resumed", "replacement"}


def test_a_turbine_does_one_thing_at_a_time(lifetime):
    table = lifetime[1][["turbine", "start_hour", "end_hour"]].to_dataframe()
    assert (table.start_hour >= table.groupby("turbine").end_hour.shift(fill_value=0)).all()
    assert (lifetime[1].downtime_hours_by_cause >= 0).all()
