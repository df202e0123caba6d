import os
import shutil
import subprocess
import sys

import pytest

from windkeep.cli.completion import candidates


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine" / "extra").mkdir(parents=True)
    (tmp_path / "mine" / "extra" / "own.yaml").write_text("a: 1", encoding="utf-8")
    (tmp_path / "my.yaml").write_text("vessels: {sov: {day_rate: 1}}", encoding="utf-8")
    (tmp_path / "my$(date).yaml").touch()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("strat", "strategy. strategy="),
        ("rep", "report"),
        ("my", "my.yaml"),
        ("--mu", "--multirun"),
        ("trace --life", "--lifetime"),
        ("summary mi", "mine/"),
        ("forecast=", "forecast=commit forecast=perfect forecast=rolling"),
        ("-m seed=1,2 strategy=corrective,insp", "strategy=corrective,inspection"),
        ("case=reference_farm/fewer_c", "case=reference_farm/fewer_ctvs"),
        ("case=reference_farm vessels.ctv.cou", "vessels.ctv.count="),
        ("my.yaml farm.turbines=-1 vessels.s", "vessels.sov."),
        ("components.control.poisson.rate", "components.control.poisson.rate_per_year="),
        ("farm.years=", "farm.years=20.0"),
        ("overwrite=t", "overwrite=true"),
        ("site.weather=mine/e", "site.weather=mine/extra/"),
        ("-cd mine +ex", "+extra="),
        ("-cd mine +extra=", "+extra=own"),
        ("absent.yaml 'unfinished", ""),
    ],
)
def test_candidates(line, expected):
    assert candidates(f"windkeep {line}") == expected.split()


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_bash_completes_through_the_installed_function(tmp_path):
    program = tmp_path / "windkeep"
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m windkeep "$@"', encoding="utf-8")
    program.chmod(0o755)
    script = """
        eval "$(windkeep -sc install=bash)"
        COMP_LINE='windkeep forecast=r' COMP_CWORD=1
        $(complete -p windkeep | sed 's/.*-F //')
        echo "${COMPREPLY[@]}"
    """
    environment = os.environ | {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], env=environment, capture_output=True, text=True)
    assert done.stdout == "forecast=rolling\n", done.stderr
