"""The first lesson prints what its page shows."""

import re
import shlex
from pathlib import Path

import pytest

from windkeep.cli import main

pytestmark = pytest.mark.as_shipped

PAGE = Path(__file__).parents[1] / "docs" / "first-run.md"
NUMBER = r"\d[\d,]*\.?\d*"


def words(line):
    return " ".join(re.sub(NUMBER, "0", line).split())


def numbers(line):
    return [float(x.replace(",", "")) for x in re.findall(NUMBER, line)]


@pytest.mark.slow
def test_each_command_runs_and_prints_the_lines_that_follow_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    printed, checked = [], 0
    for kind, block in re.findall(r"```(sh|text)\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL):
        for line in filter(None, block.splitlines()):
            if kind == "sh":
                assert main(shlex.split(line)[1:]) == 0, line
                printed = capsys.readouterr().out.splitlines()
                continue
            alike = [numbers(own) for own in printed if words(own) == words(line)]
            assert pytest.approx(numbers(line), rel=0.01) in alike, line
            checked += 1
    assert checked > 10
    assert (tmp_path / "three.html").exists()
