import shutil
import tracemalloc

import numpy as np
import pytest
import xarray as xr
import zarr

from reporting import CURRENCY, INTERVAL, MARKUP, THRESHOLD, VESSEL, Report, make_store, report_of
from running import files_of, stored
from windkeep import model
from windkeep.cli import main
from windkeep.present.html import distributions
from windkeep.present.html.breakdowns import breakdowns
from windkeep.present.html.kit import Chart, Table
from windkeep.present.html.pages import page_for


def test_a_scenario_leads_with_its_cost_and_availability(reports):
    report = reports("scenario")
    assert report.finding == (
        "Maintenance and lost production are expected to cost 10.0 million EUR over 3 years, "
        "at an availability of 95.5%."
    )
    assert "synthetic weather" in report.text
    assert "Incomplete" not in report.text
    assert {
        *("Total cost", "Time-based availability", "Net present value", "Levelised cost of energy"),
        *("Cost by category", "Components", "Downtime by cause", "Year by year", "Vessel use"),
        *("Mean total cost as lifetimes are added", "Inputs"),
    } <= set(report.titles)


def test_exported_figures_are_those_of_the_store(reports, stores):
    report, result = reports("scenario"), stored(stores("scenario")).astype(float)
    cost, row = result["cost_total"].values, report.table("summary").iloc[0]
    half_width = 1.9611 * cost.std(ddof=1) / np.sqrt(2048)  # Student's t with 2,047 degrees
    assert row["high"] - row["mean"] == pytest.approx(half_width, rel=1e-4)
    np.testing.assert_allclose(
        row[["mean", "p10", "p90"]].astype(float), [cost.mean(), *np.quantile(cost, [0.1, 0.9])]
    )
    causes = report.table("means-by-cause")
    assert list(causes["Cause"]) == ["Work", "Resources", "Weather", "Logistics"]
    np.testing.assert_allclose(causes["Share (fraction)"], [0.4, 0.3, 0.2, 0.1], rtol=1e-6)
    np.testing.assert_allclose(
        report.table("means-by-year")["Turbine downtime (hours)"],
        result["downtime_hours_by_year"].mean("lifetime"),
    )
    assert "A loss in 50% of the lifetimes" in report.text
    assert report.table("settings").set_index("key")["value"]["farm.turbines"] == "2"


def test_a_sweep_is_ranked_by_paired_differences(reports):
    report = reports("sweep")
    assert report.finding == (
        "Mean cost is lowest with repair threshold 0.3 and inspection interval 0.5 years, at 10.0 "
        "million EUR, which is 250,000 EUR below the next best."
    )
    ranking = report.table("scenarios-ranked-by-mean-total-cost")
    assert list(ranking["Inspection interval (years)"][:2]) == [0.5, 0.25]
    for column in ["Above the best (EUR)", "Above the best, 95% interval low (EUR)"]:
        np.testing.assert_allclose(ranking[column][1:], [0.25e6, 1e6, 1e6, 1.25e6, 2e6], atol=1)
    assert "Mean total cost by inspection interval and repair threshold" in report.titles
    assert "end of the range tried for repair threshold," in report.text
    assert report.table("settings").set_index("key")["value"][THRESHOLD] == "0.3"


def test_equal_points_are_not_given_a_winner(reports):
    assert reports("names").finding.startswith("No difference in cost between the 2 scenarios")


def test_names_stay_text_in_a_spreadsheet(reports):
    report = reports("names")
    assert all(name in report.text for name in (MARKUP, CURRENCY, VESSEL))
    assert list(report.table("scenarios-ranked-by-mean-total-cost").iloc[:, 0]) == [MARKUP, "'-2+3"]
    assert f"'{VESSEL}" in set(report.table("vessels")["Name"])
    assert report.table("summary")["units"][0] == f"'{CURRENCY}"


def test_the_command_reports_on_part_of_a_sweep_and_prints_the_path_last(stores, tmp_path, capsys):
    store, path = stores("sweep"), tmp_path / "part.html"
    before = files_of(store)
    options = ["-o", str(path), "--csv", str(tmp_path / "tables"), "--no-replay"]
    assert main(["report", str(store), f"{INTERVAL}=1", f"{THRESHOLD}=0.2", *options]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == str(path)
    assert "cost 12.0 million EUR" in Report(path).finding
    assert (tmp_path / "tables" / "summary.csv").read_bytes().startswith(b"\xef\xbb\xbfvariable")
    assert files_of(store) == before


@pytest.mark.parametrize(
    ("words", "problem"),
    [
        ([], "required: STORE"),
        (["absent.zarr"], "absent.zarr does not exist"),
        (["."], "is not a windkeep store"),
        (["STORE", "out.html"], "name the file with -o"),
        (["STORE", "strategy.interval_year=1"], f"did you mean {INTERVAL}"),
        (["STORE", f"{INTERVAL}=7"], "the store has no 7"),
        (["STORE", "seed=1"], "the store has no 1"),
        (["STORE", "seed=0", "seed=1"], "give one value"),
        (["STORE", "-o", "mine.txt"], "is not a windkeep report"),
        (["STORE", "-o", "memory://report.html"], "not to a URL"),
    ],
)
def test_bad_input_gets_one_line(stores, tmp_path, monkeypatch, capsys, words, problem):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.txt").write_bytes(b"mine")
    assert main(["report", *(str(stores("sweep")) if w == "STORE" else w for w in words)]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert problem in line
    assert files_of(tmp_path) == {"mine.txt": b"mine"}


def test_unfinished_lifetimes_are_counted_and_left_out(stores, tmp_path):
    store = shutil.copytree(stores("sweep"), tmp_path / "partial.zarr")
    cost = zarr.open_array(store / "cost_total")
    cost[1, 2] = np.nan
    cost[1, 1, 0, 32:] = np.nan
    report = report_of(store, point={THRESHOLD: 0.3})
    assert report.path == tmp_path / "partial.html"
    assert "Incomplete: 96 of 192 lifetimes (50.0%) are missing" in report.text
    assert "inspection interval 0.25 years" in report.finding
    ranking = report.table("scenarios-ranked-by-mean-total-cost")
    assert list(ranking["Lifetimes"]) == [32, 64, 0]

    cost[...] = np.nan
    assert page_for(str(store), {}, True).finding == "No lifetime has finished yet."


def test_one_lifetime_of_one_component_is_not_oversold(tmp_path):
    report = report_of(make_store(tmp_path / "one.zarr", {"case": "converter"}, lifetimes=1))
    assert "for the converter component" in report.finding
    assert "One lifetime says nothing" in report.text
    assert "nan" not in report.text.split()


def test_unknown_variables_are_drawn_by_their_dimensions():
    hours = np.arange(12.0).reshape(2, 2, 3)
    result = xr.Dataset(
        {
            "a": (("lifetime", "vessel", "state"), hours, {"units": "h", "long_name": "Use"}),
            "b": (("lifetime", "part"), [[1, np.nan, 5], [3, np.nan, 5]], {"long_name": "Outs"}),
        },
        {"vessel": ["x", "y"], "state": ["in_port", "idle", "work"], "part": ["p", "q", "r"]},
    )
    vessels, parts = breakdowns([result], {})
    assert (vessels.title, parts.title) == ("Vessel use", "By part")
    assert [type(block) for block in [*vessels.blocks, *parts.blocks]] == [Chart, Table] * 2
    assert list(vessels.blocks[1].data["In port (hours)"]) == [3, 6]
    assert [row[:2] for row in parts.blocks[1].rows] == [("r", "5.00"), ("p", "2.00")]


def test_a_histogram_counts_every_piece(monkeypatch):
    monkeypatch.setattr(distributions, "SLAB_ENTRIES", 4)
    values = xr.DataArray([0, 1, np.nan, 1.5, 2.5, 9, 3, 0.5, 0.1], dims="lifetime")
    assert list(distributions.tally(values, np.arange(4.0))) == [3, 2, 2]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_store(tmp_path, monkeypatch):
    monkeypatch.setattr(model, "seconds_per_lifetime", lambda _: 1e-6)
    peaks = []
    for lifetimes in (2**20, 2**23):
        store = make_store(tmp_path / f"{lifetimes}.zarr", lifetimes=lifetimes)
        tracemalloc.start()
        report = report_of(store)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert report.table("summary")["lifetimes"][0] == lifetimes
    one_variable_bytes = 4 * (2**23 - 2**20)
    assert peaks[1] - peaks[0] < one_variable_bytes
