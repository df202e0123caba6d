"""The examples, run as their README says, in a copy of their folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
NOTEBOOKS = ("boats_or_service_vessel.py", "inspection_strategy.py")
# What each must print.
SAYS = {
    "gpu_cluster.sh": "Nothing was run",
    "own_site.sh": "own_site.html",
    "wombat_project.sh": "imported.yaml",
    "boats_or_service_vessel.py": "weather",
    "inspection_strategy.py": "risk_based saves",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SAYS)
def test_an_example_runs(name, tmp_path):
    folder = shutil.copytree(
        EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("results")
    )
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    program = "sh" if name.endswith(".sh") else sys.executable
    done = subprocess.run(
        [program, name], cwd=folder, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert SAYS[name] in done.stdout
    assert (folder / "results/own_site.xlsx").exists() == (name == "own_site.sh")


def test_each_is_listed_and_tested():
    names = {file.name for file in EXAMPLES.glob("*.[ps][yh]")} - {"made_up_weather.py"}
    listing = (EXAMPLES / "README.md").read_text(encoding="utf-8")
    assert names == set(SAYS)
    assert all(f" {name}`" in listing for name in names)


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_has_cells_of_text_and_of_code(name):
    cells = jupytext.read(EXAMPLES / name).cells
    assert {cell.cell_type for cell in cells} == {"markdown", "code"}
