"""Invented values in the form of real exports, through the command line."""

import json
from pathlib import Path

import pytest

from windkeep.cli import main


@pytest.fixture(autouse=True)
def _among_the_files(monkeypatch):
    monkeypatch.chdir(Path(__file__).with_name("specimens"))


@pytest.mark.parametrize(
    ("file", "turbines", "rate", "availability"),
    [
        ("alarm_shower.csv", 1, 2 * 8760 / (8760 - 24), 1 - 24 / 8760),
        ("greenbyte_status.csv", 1, 2 * 8760 / (8760 - 68), 1 - 68 / 8760),
        ("failures_blank_end.csv", 2, 1, None),
        ("failures_only.csv", 2, 1, None),
    ],
)
def test_logs(capsys, file, turbines, rate, availability):
    words = f"records {file} --turbines {turbines} --from 2021-01-01 --to 2021-12-31 --json"
    assert main(words.split()) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["failures"], found["rate_per_year"]) == (2, pytest.approx(rate))
    assert found["availability"] == pytest.approx(availability)


def test_scada_under_its_own_headings(capsys):
    words = "records drift scada_own_headings.csv --temperature Gb1t_avg --speed Rs_avg"
    assert main([*words.split(), "--ambient", "Ot_avg"]) == 0
    row = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("R1"))
    assert float(row.split()[1]) == pytest.approx(5, abs=0.05)


def test_a_blank_in_the_layout(capsys):
    words = "records loads layout_scada.csv --load tower --exponent 4 --layout layout_blank.csv"
    assert main([*words.split(), "--rotor-diameter-m", "100"]) != 0
    assert "layout_blank.csv, line 3: x_m" in capsys.readouterr().err
