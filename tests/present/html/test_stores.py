import re
import shutil
import tracemalloc

import numpy as np
import pytest
import xarray as xr
import zarr

from marks import partly_slow
from reporting import CURRENCY, INTERVAL, MARKUP, THRESHOLD, VESSEL, Report, make_store, report_of
from running import files_of, stored
from windkeep import model
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.present.html.kit import Chart, PageTable
from windkeep.present.html.pages.choosing import page_for
from windkeep.present.html.sections import distributions
from windkeep.present.html.sections.breakdowns import breakdowns
from windkeep.present.html.sections.calendar import access_by_month
from windkeep.present.html.sections.headline import headline
from windkeep.present.html.sections.outcomes import Outcomes, ReportOptions
from windkeep.present.stored import StoredRun
from windkeep.weather.record import Weather


def test_a_scenario_leads_with_its_cost_and_availability(reports):
    report = reports("scenario")
    assert report.finding == (
        "OPEX is expected to be 2.50 million EUR a year, at an availability of 95.5%. With lost "
        "production, the cost over 3 years is 10.0 million EUR in present value."
    )
    assert "synthetic weather" in report.text
    assert "revenue is too narrow." in report.text  # a record of one year
    assert "Incomplete" not in report.text
    assert {
        *("OPEX", "Time-based availability", "Net present value", "Levelised cost of energy"),
        *("Cost by category", "Components", "Downtime by cause", "Year by year", "Month by month"),
        *("Mean total cost as lifetimes are added", "Assumptions", "Vessels and technicians"),
        *("OPEX by year", "Access by month", "Means by subassembly", "Means by severity"),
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
    np.testing.assert_allclose(
        causes["Share of downtime (fraction)"], [0.4, 0.3, 0.2, 0.1], rtol=1e-6
    )
    np.testing.assert_allclose(
        report.table("means-by-year")["Turbine downtime (hours)"],
        result["downtime_hours_by_year"].mean("lifetime"),
    )
    assert "A loss in 50% of the lifetimes" in report.text
    assert report.table("settings").set_index("key")["value"]["farm.turbines"] == "2"


def test_the_first_page_gives_levels_of_the_store(reports, stores):
    result = stored(stores("scenario")).astype(float)
    figures = reports("scenario").table("key-figures").set_index(["Result", "Over"])
    for row, values, share in [
        (("OPEX", "average over the life"), result["opex"] / 3, 0.9),
        (("OPEX", "any single year"), result["opex_by_year"], 0.9),
        (("Time-based availability", "average over the life"), result["availability_time"], 0.1),
        (("Time-based availability", "any single year"), result["availability_time_by_year"], 0.1),
    ]:
        expected = np.quantile(values, [0.5, share])
        np.testing.assert_allclose(figures.loc[row, ["P50", "P90"]].astype(float), expected, 1e-6)
        assert figures.loc[row, "Bound"] == ("at most" if share == 0.9 else "at least")


@pytest.mark.parametrize(
    "kind", partly_slow(["scenario", "optimise", "tornado", "fleet", "forecast_value"], quick=3)
)
def test_a_page_has_no_raw_key_and_no_empty_row(reports, kind):
    page = reports(kind).html.partition("<body>")[2].partition("Reproducing this report</h2>")[0]
    text = re.sub("<[^>]*>|Its weather is [^<]*", " ", page)  # which names a file
    assert not re.findall(r"\w*[a-z][_.][a-z]\w*|\bnan\b", text)
    assert ("iscounted" in text) == (kind != "fleet")  # which has no interest rate
    for row in re.findall("<tr[^>]*>(<td.*?)</tr>", page):
        assert set(re.findall("<td[^>]*>(.*?)</td>", row)[1:]) - {"", "–", "0"}, row


def test_the_first_page_counts_each_vessel_whole_and_names_a_stock_that_runs_out(stores):
    outcomes = Outcomes(StoredRun.open(str(stores("scenario"))), ReportOptions(replay=False))
    parts = {
        "opex_by_category": ("category", {"parts": 30, "vessels": 15, "mobilisation": 10}),
        "cost_by_vessel": ("vessel", {"sov": 40, "jack_up": 25}),
        "parts_used": ("part", {"gearbox": 10, "fuse": 1000, "blade": 0}),
        "stock_outs": ("part", {"gearbox": 6, "fuse": 10, "blade": 0}),
    }
    parts["opex_by_category"][1]["fixed"] = 45  # the charter of 40, and 5 besides
    for name, (dim, means) in parts.items():
        values = xr.DataArray([list(means.values())] * 2, {dim: list(means)}, ("lifetime", dim))
        outcomes.variables[name] = values.astype(float).rename(name)
    [text] = [block for block in headline(outcomes) if isinstance(block, str)]
    assert "OPEX are vessel “SOV” (40%), parts (30%) and vessel “jack-up” (25%)." in text
    assert text.endswith("The stock for “gearbox” is empty at 60% of requests.")


@pytest.mark.slow
def test_components_are_listed_from_minor_to_replacement_with_rare_details_apart(tmp_path):
    report = report_of(make_store(tmp_path / "s", {"case": "far_offshore", "farm.turbines": 2}))
    rows = report.table("components")
    gearbox = rows[rows["Subassembly"] == "Gearbox"]
    assert list(gearbox["Severity"]) == ["Minor", "Major", "Replacement"]
    assert list(gearbox["Failures (a turbine-year)"]) == [0.395, 0.038, 0.154]
    [(*names, details)] = report.table("more-about-some-components").to_numpy()
    assert names == ["Gearbox", "Replacement"] and "stock 4 parts" in details


def test_access_counts_the_working_hours_within_limits():
    waves = np.zeros((365, 24))
    waves[:31, :9] = 3  # three of the twelve hours from 06:00, in January
    waves[31:45] = 3  # half of February
    weather = Weather({"wave_height": waves.ravel(), "wind_speed": np.zeros(8760)}, "")
    access = access_by_month(load_config().scenario(), weather)
    np.testing.assert_allclose(access["boat"], [0.75, 0.5, *[1] * 10])


def test_a_sweep_is_ranked_by_paired_differences(reports):
    report = reports("sweep")
    assert report.finding == (
        "Mean total cost is lowest with repair threshold 0.3 and inspection interval 0.5 years, at "
        "10.0 million EUR, which is 250,000 EUR below the next best."
    )
    ranking = report.table("scenarios-ranked-by-mean-total-cost")
    assert list(ranking["Inspection interval (years)"][:2]) == [0.5, 0.25]
    for column in ["Above the best (EUR)", "Above the best, 95% interval low (EUR)"]:
        np.testing.assert_allclose(ranking[column][1:], [0.25e6, 1e6, 1e6, 1.25e6, 2e6], atol=1)
    assert "Mean total cost by inspection interval and repair threshold" in report.titles
    assert "The range tried for repair threshold ends there" in report.text
    assert report.table("settings").set_index("key")["value"][THRESHOLD] == "0.3"


def test_equal_points_are_not_given_a_winner(reports):
    assert reports("names").finding.startswith("No difference in cost between the 2 scenarios")


def test_names_stay_text_in_a_spreadsheet(reports):
    report = reports("names")
    assert all(name in report.text for name in (MARKUP, CURRENCY, VESSEL))
    assert list(report.table("scenarios-ranked-by-mean-total-cost").iloc[:, 0]) == [MARKUP, "'-2+3"]
    assert f"'{VESSEL}" in report.table("vessels")
    assert report.table("summary")["units"][0] == f"'{CURRENCY}"


def test_the_command_reports_on_part_of_a_sweep_and_prints_the_path_last(stores, tmp_path, capsys):
    store, path = stores("sweep"), tmp_path / "part.html"
    before = files_of(store)
    options = ["-o", str(path), "--csv", str(tmp_path / "tables"), "--no-replay"]
    assert main(["report", str(store), f"{INTERVAL}=1", f"{THRESHOLD}=0.2", *options]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == str(path)
    assert "is 12.0 million EUR" in Report(path).finding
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
        (["STORE", "--xlsx", "mine.txt"], "should end in .xlsx"),
        (["STORE", "--xlsx", "a.xlsx", "-o", "a.xlsx"], "a file each"),
        (["STORE", "--warranted-availability", "95"], "should be a fraction"),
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
    assert page_for(str(store), {}, ReportOptions()).finding == "No lifetime has finished yet."


def test_one_lifetime_of_one_component_is_not_oversold(tmp_path):
    report = report_of(make_store(tmp_path / "one.zarr", {"case": "converter"}, lifetimes=1))
    assert "for the converter component" in report.finding
    assert "One lifetime says nothing" in report.text
    assert "nan" not in report.text.split()


def test_unknown_variables_are_drawn_by_their_dimensions(stores):
    hours = np.arange(12.0).reshape(2, 2, 3)
    result = xr.Dataset(
        {
            "a": (("lifetime", "berth", "state"), hours, {"units": "h", "long_name": "Use"}),
            "b": (("lifetime", "part"), [[1, np.nan, 5], [3, np.nan, 5]], {"long_name": "Outs"}),
        },
        {"berth": ["x", "y"], "state": ["in_port", "idle", "work"], "part": ["p", "q", "r"]},
    )
    outcomes = Outcomes(StoredRun.open(str(stores("scenario"))), ReportOptions(replay=False))
    outcomes.variables |= dict(result)
    *_, berths, parts = breakdowns(outcomes)
    assert (berths.title, parts.title) == ("By berth", "Spare parts")
    assert [type(block) for block in [*berths.blocks, *parts.blocks]] == [
        Chart,
        PageTable,
        PageTable,
    ]
    assert list(berths.blocks[1].data["In port (hours)"]) == [3, 6]
    assert [row[:2] for row in parts.blocks[0].rows] == [("R", "5"), ("P", "2")]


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
