"""`windkeep records` as it is typed, its reports, and the tutorial's commands."""

import html
import json
import re
import shlex
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from browser import chromium, opened
from record_files import HEADER, bearings, loaded_farm, saved, written
from windkeep import open_results
from windkeep.cli import main

DOCS = Path(__file__).parents[2] / "docs"
FARM = "--turbines 3 --from 2021-01-01 --to 2021-12-31"
HOSTILE = "<img src=x onerror=alert(1)> $\\alpha$"


@pytest.fixture
def windkeep(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        assert main(shlex.split(line)) == status, capsys.readouterr().err
        return capsys.readouterr()

    return run


def commands_under(heading):
    page = (DOCS / "records.md").read_text(encoding="utf-8")
    section = page.partition(f"\n## {heading}")[2].partition("\n## ")[0]
    blocks = re.findall(r"```sh\n(.*?)```", section, re.DOTALL)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [line.removeprefix("windkeep ") for line in lines if line.startswith("windkeep ")]


def test_json_holds_the_rates_and_every_finding(windkeep):
    rows = ["1,2.2,T1,yaw,2021-03-01,2021-03-02", "2,9,T1,yaw,2021-03-01,2021-03-02"]
    written(Path("log.csv"), HEADER, *rows)
    said = windkeep(f"records log.csv {FARM} --confidence 0.8 --basis gross --json --list-events")
    result = json.loads(said.out, parse_constant=pytest.fail)
    [yaw] = result["systems"]
    assert yaw["system"] == "yaw" and yaw["weibull_shape"] is None
    assert yaw["rate_low_per_year"] == pytest.approx(-np.log(0.9) / 3)
    assert [(found["line"], found["outcome"]) for found in result["findings"]] == [(3, "left out")]
    assert result["events"][0]["start"] == "2021-03-01T00:00:00"
    assert said.err == "windkeep: warning: log.csv, row 3 (9): unknown type; left out\n"


def test_a_log_without_failures_gives_an_upper_limit(windkeep):
    written(Path("log.csv"), HEADER, "1,1.1,T1,,2021-03-01,2021-03-01")
    said = windkeep(f"records log.csv {FARM} --list-events --report log.html")
    assert "90% limits 0 to 0.9986" in said.out  # −ln(0.05)/3
    assert "names no failure" in windkeep(f"records log.csv {FARM} --write-config a.yaml", 2).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"log.csv {FARM} --write-config mine.yaml", "never replaced"),
        (f"log.csv {FARM} --report mine.yaml", "not a windkeep report"),
        (f"log.csv {FARM} --write-config new.txt", "should end in .yaml"),
        (f"log.csv {FARM} --weibull yaw", "add --write-config"),
        (f"log.csv {FARM} new.yaml", "new.yaml: no such config file"),
        (f"log.csv {FARM} --alias yaw", "OLD=NEW"),
        (f"log.csv {FARM} --column turbine", "NAME=HEADING"),
        (f"log.csv {FARM} other.csv", "other.csv: no such file"),
        (f"log.csv {FARM} --min-failure-hours -1", "--min-failure-hours: should be 0 or more"),
        ("log.csv --turbines 2.5", "whole number"),
        ("nothing.csv", "nothing.csv"),
        ("export log.csv", "log.csv exists"),
        ("export a.csv --actions a.csv", "another file"),
        ("average nowhere.zarr", "does not exist"),
    ],
)
def test_refusals_are_one_line_and_lose_nothing(windkeep, line, message):
    written(Path("log.csv"), HEADER, "1,2.2,T1,yaw,2021-03-01,2021-03-02")
    written(Path("mine.yaml"), "seed: 7")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    [said] = windkeep(f"records {line}", 2).err.splitlines()
    assert message in said
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.slow
def test_reports_open_and_users_text_stays_text(windkeep, tmp_path):
    lines = [f'{n},2.2,T1,"{HOSTILE}",2021-0{n}-0{n},2021-0{n}-09' for n in range(1, 7)]
    written(Path("log.csv"), HEADER, *lines)
    saved(loaded_farm(), tmp_path / "loads")
    saved(bearings(0, 2), tmp_path / "bearings")
    windkeep(f"records log.csv {FARM} --report log.html")
    assert "T6" in windkeep("records loads loads.parquet --load tower --report loads.html").out
    assert "drift: none" in windkeep("records drift bearings.parquet --report drift.html").out
    with chromium() as browser:
        for name, wanted in (("log", HOSTILE), ("loads", "T6 has borne"), ("drift", "drift: none")):
            with opened(browser, tmp_path / f"{name}.html") as (tab, problems):
                assert wanted in tab.inner_text("body") and tab.locator("svg").count()
                assert problems == [] and not tab.locator("img").count()


def test_several_files_and_named_columns_beside_a_scenario(windkeep):
    written(Path("a.csv"), "Mill,Since,Alarm", "1,2021-03-01 08:00,yaw")
    written(Path("b.csv"), "Mølle,Since,Alarm", "2,2021-04-01 08:00,yaw")
    columns = "--column turbine=Mill --column turbine=Mølle --column start=Since"
    said = windkeep(f"records a.csv case=danish_north_sea b.csv {FARM} {columns} --json")
    result = json.loads(said.out)
    assert (result["file"], result["failures"]) == ("a.csv and 1 more", 2)
    assert result["availability"] is None and "outside_limits" in result["systems"][0]


def test_the_terminal_and_the_report_say_the_same(windkeep):
    rows = ["1,fault,T1,yaw,2021-03-01,2021-03-04", "2,fault,T1,pitch,2021-04-01,2021-04-02"]
    written(Path("log.csv"), HEADER, *rows)
    said = windkeep(f"records log.csv {FARM} --report log.html").out
    page = html.unescape(Path("log.html").read_text(encoding="utf-8"))
    sentences = said.removeprefix("log.csv: ").split("\n\n")[0].splitlines()
    assert "The most downtime, 75% of it, is due to yaw." in said
    assert [sentence for sentence in sentences if sentence not in page] == []


def test_waves(windkeep):
    heave = np.sin(np.arange(600) * np.pi / 10 + 0.1)
    pd.DataFrame({"sample": range(600), "heave": heave}).to_csv("buoy.csv", index=False)
    assert "2.828" in windkeep("records waves buoy.csv --rate-hz 2").out
    result = json.loads(windkeep("records waves buoy.csv --rate-hz 2 --json").out)
    assert result["scatter"] == [{"wave_height_m": 2.5, "sea_states": {"10.0": 1}}]


@pytest.mark.slow
def test_the_example_is_what_its_documented_command_makes(windkeep):
    [line] = commands_under("Exporting a simulated lifetime")
    windkeep(line)
    for name in ("events.csv", "actions.csv"):
        shipped = resources.files("windkeep.operations.events") / "example" / name
        made, kept = pd.read_csv(name), pd.read_csv(shipped)
        # Another release of JAX may round a failure into the next minute.
        moved = pd.to_datetime(made.pop("start")) - pd.to_datetime(kept.pop("start"))
        assert (moved.abs() <= pd.Timedelta(minutes=1)).all()
        pd.testing.assert_frame_equal(made, kept, check_exact=True)


@pytest.mark.slow
def test_the_tutorial(windkeep):
    said = [windkeep(line) for line in commands_under("From a log to a five-year forecast")]
    assert "simulated" in said[1].out and "shows wear" in said[1].err and "no end" in said[1].err
    assert Path("records.html").exists()
    forecast, wear = (open_results(f"{name}.zarr") for name in ("forecast", "wear"))
    assert forecast.sizes["year"] == 5
    # The log has 210 failures in three years, and 11 rates gain half a failure each.
    assert forecast["failures"].mean() == pytest.approx(5 / 3 * 215.5, rel=0.03)
    assert forecast["failures"].var() > 1.5 * forecast["failures"].mean()  # wider than Poisson
    difference = float(re.search(r"Discounted cost.* (\S+)%", said[3].out)[1])
    assert abs(difference) < 3
    assert wear["cost_total"].mean() > 1.02 * forecast["cost_total"].mean()
