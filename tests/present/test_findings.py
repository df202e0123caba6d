"""The terminal, the report and the store give one finding, and none hides a growing backlog."""

import json
import shutil

import pytest
import zarr

import windkeep
from marks import partly_slow
from reporting import CREW, make_store, report_of
from windkeep.cli import main

KINDS = ["scenario", "sweep", "optimise", "sobol", "morris", "tornado", "forecast_value"]
GROWS = "But its backlog grows, from 50 open jobs at mid-life to 100 at the end"


@pytest.fixture
def summary(capsys):
    def printed(store, *flags):
        capsys.readouterr()
        assert main(["summary", str(store), *flags]) == 0
        return " ".join(capsys.readouterr().out.split())

    return printed


@pytest.mark.parametrize(
    "kind", partly_slow(KINDS, quick=["scenario", "sweep", "optimise", "tornado"])
)
def test_a_finding_is_the_same_everywhere(stores, reports, summary, kind):
    finding = reports(kind).finding
    assert finding in summary(stores(kind))
    assert windkeep.open_results(stores(kind)).attrs.get("finding", finding) == finding


def test_a_best_point_at_the_end_of_a_range_is_pointed_out_in_both(stores, reports, summary):
    sentence = "The range tried for repair threshold ends there, so a better one may lie beyond."
    assert sentence in summary(stores("sweep"))
    assert sentence in reports("sweep").text


@pytest.mark.parametrize("kind", ["scenario", "sweep", "optimise"])
def test_the_terminal_gives_levels_that_go_one_way(stores, summary, kind):
    text = summary(stores(kind))
    for name, bound, sign in [("Time-based availability", "least", 1), ("OPEX", "most", -1)]:
        row = text.split(f"{name} whole life ")[1].split(f" at {bound} ")[1]
        levels = [sign * float(word) for word in row.split()[:4]]
        assert levels[0] > levels[1] > levels[2] > levels[3]


def test_a_warranty_is_worded_alike_or_refused(stores, summary, capsys):
    # The formula's years lie at 95.4%, 95.5% and 95.6%, each with a deviation of 0.1 points.
    sentence = "Time-based availability falls below the warranted 95.5% in 50% of single years"
    assert sentence in summary(stores("scenario"), "--warranted-availability", "0.955")
    assert sentence in report_of(stores("scenario"), warranted_availability=0.955).text
    for kind, problem in [("sweep", "breakdown.by_year=true"), ("sobol", "singles out no")]:
        for command in (["summary"], ["report", "--no-replay"]):
            assert main([*command, str(stores(kind)), "--warranted-availability=0.9"]) == 2
            assert problem in capsys.readouterr().err


def test_a_sweep_says_that_its_cheapest_point_falls_behind(tmp_path, summary):
    with pytest.warns(windkeep.WindkeepWarning) as caught:
        store = make_store(tmp_path / "s", sweep={CREW: [12, 4, 8, 16]})
    [warning] = [str(own.message) for own in caught]
    assert warning.startswith(f"at {CREW}=4: the backlog grows")
    assert warning.endswith(f"(also at {CREW}=8)")
    report = report_of(store)
    assert report.finding.startswith("Mean total cost is lowest with 4 technicians")
    assert GROWS in report.finding
    assert "keeps up has 12 technicians, and costs 800,000 EUR more" in report.finding
    assert report.finding in summary(store)
    ranking = report.table("scenarios-ranked-by-mean-total-cost")
    assert list(ranking["Backlog"]) == ["grows", "grows", "steady", "steady"]
    assert "backlog" not in report_of(store, point={CREW: 12}).text


@pytest.mark.slow
def test_points_that_share_nothing_have_no_backlog(tmp_path):
    assert "backlog" not in report_of(make_store(tmp_path / "s", sweep={CREW: [None, 12]})).text


@pytest.mark.slow
def test_a_study_says_that_its_winner_falls_behind(tmp_path, summary):
    settings = {"study.method": "optimise", "study.parameters": {CREW: [4, 8, 12]}}
    with pytest.warns(windkeep.WindkeepWarning):
        store = make_store(tmp_path / "s", settings)
    report = report_of(store)
    assert GROWS in report.finding
    assert "The best that keeps up has 12 technicians, at 11.2 million EUR" in report.finding
    assert report.finding in summary(store)
    verdicts = ["best, backlog grows", "worse, backlog grows", "worse"]
    assert list(report.table("candidates")["Verdict"]) == verdicts

    # An earlier release stored only a caution.
    older = shutil.copytree(store, tmp_path / "older")
    shutil.rmtree(older / "backlog_grows")
    root = json.loads((older / "zarr.json").read_text("utf-8"))
    del root["consolidated_metadata"]["metadata"]["backlog_grows"]
    (older / "zarr.json").write_text(json.dumps(root), "utf-8")
    assert "backlog_grows" not in zarr.open_group(older, mode="r")
    assert "But its backlog grows, so" in summary(older)
