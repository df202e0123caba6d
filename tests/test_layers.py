"""`make lint` refuses an import that points up the layers, however it is written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
UPWARD = {
    "scenario/farm.py": "import windkeep.model.tariffs",
    "weather/shear.py": "def late():\n    from windkeep.present import numbers",
    "model/jobs.py": "from windkeep import run",
}


def tool(name, *arguments, **options):
    program = shutil.which(name, path=Path(sys.executable).parent)
    return subprocess.run([program, *arguments], capture_output=True, text=True, **options)


def test_each_upward_import_is_named(tmp_path):
    for package in ("src/windkeep", "kernels/windkeep_kernels"):
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, tmp_path / Path(package).name, ignore=skipped)
    for name, statement in UPWARD.items():
        with (tmp_path / "windkeep" / name).open("a", encoding="utf-8") as file:
            print(statement, file=file)
    arguments = "--no-cache", "--config", ROOT / ".importlinter"
    wide = os.environ | {"COLUMNS": "200", "PYTHONUTF8": "1"}
    done = tool("lint-imports", *arguments, cwd=tmp_path, env=wide, encoding="utf-8")
    assert done.returncode == 1
    assert "windkeep.scenario.farm -> windkeep.model.tariffs" in done.stdout
    assert "windkeep.weather.shear -> windkeep.present.numbers" in done.stdout
    assert "windkeep.model.jobs -> windkeep (" in done.stdout


def test_a_string_cannot_hide_one():
    source = 'import importlib\n\nimportlib.import_module("windkeep.cli")\n'
    arguments = "--no-cache", "--stdin-filename", "src/windkeep/model/jobs.py"
    done = tool("ruff", "check", *arguments, cwd=ROOT, input=source)
    assert done.returncode == 1
    assert "`importlib.import_module` is banned" in done.stdout
