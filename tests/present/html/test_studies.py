import numpy as np
import pytest

from reporting import INTERVAL, THRESHOLD, make_store, report_of
from windkeep.execution.session import Session


def test_an_optimum_is_named_with_its_rivals_and_its_check(reports):
    report = reports("optimise")
    assert report.finding == (
        "Mean total cost is lowest with inspection interval 0.5 years, at 10.0 million EUR."
    )
    candidates = report.table("candidates")
    assert list(candidates["Verdict"][:2]) == ["best", "worse"]
    expected = 4e6 * (candidates["Inspection interval (years)"] - 0.5) ** 2
    np.testing.assert_allclose(candidates["Difference from the best (EUR)"][1:], expected[1:], 1e-5)
    assert "These confirm the choice" in report.text
    assert {"Mean total cost by inspection interval", "Cost by category"} <= set(report.titles)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::windkeep.WindkeepWarning")
def test_a_floor_on_availability_and_an_edge_are_stated(tmp_path):
    settings = {
        "strategy": "inspection",
        "study.method": "optimise",
        "study.parameters": {INTERVAL: [0.5, 1], THRESHOLD: [0.2, 0.3]},
        "study.min_availability": 0.958,
    }
    report = report_of(make_store(tmp_path / "floor.zarr", settings))
    assert report.finding.startswith(
        "For 95.8% availability or more, mean total cost is lowest with inspection interval 1 year "
        "and repair threshold 0.3, at 11.0 million EUR, which is 1.00 million EUR worse than the "
        "scenario as configured."
    )
    assert "rules out 2 of the 4 candidates" in report.text
    assert "ends there, so a better one may lie beyond" in report.finding


def test_sobol_shares_are_ranked(reports):
    report = reports("sobol")
    indices = report.table("sobol-indices")
    assert list(indices["Input"])[1:] == ["crew.cost_per_day", "economics.interest_rate"]
    # Ranges of 4 and 2 million give variances of 4 : 1.
    low, high = (indices[f"In all, 95% interval {end} (fraction)"] for end in ("low", "high"))
    assert np.all((low <= [0.8, 0.2, 1e-6]) & (high >= [0.8, 0.2, 0]))
    assert report.finding.startswith("The uncertainty in mean total cost comes most from electric")
    assert "interest" not in report.finding


@pytest.mark.parametrize(("kind", "verb"), [("morris", "is moved"), ("tornado", "swings")])
def test_effects_are_given_in_money(reports, kind, verb):
    finding = reports(kind).finding
    assert finding.startswith(f"Mean total cost {verb} most")
    assert finding.endswith(
        "electricity price (4.00 million EUR) and crew cost (2.00 million EUR)."
    )


def test_a_forecast_is_valued_for_the_cheapest_strategy(reports):
    report = reports("forecast_value")
    assert report.finding == (
        "With the corrective strategy, a perfect weather forecast is worth 2.00 million EUR under "
        "commit planning and 500,000 EUR under rolling planning."
    )
    savings = report.table("savings").query("Strategy == 'corrective' and Planning == 'commit'")
    np.testing.assert_allclose(savings["Saving (EUR)"], [2e6, 4e5], 1e-5)


def test_an_unfinished_study_claims_no_finding(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Session, "write", interrupt)
    settings = {"study.method": "tornado", "study.parameters": {"farm.years": [1, 2]}}
    with pytest.raises(KeyboardInterrupt):
        make_store(tmp_path / "cut.zarr", settings)
    report = report_of(tmp_path / "cut.zarr")
    assert report.finding == "This study has no findings yet."
    assert report.table("stages-begun")["Lifetimes"].sum() == 3 * 64
