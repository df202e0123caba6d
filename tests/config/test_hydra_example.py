"""examples/hydra_app, alone and under Hydra's plugins."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

import windkeep
from marks import lacking
from running import SMALL, SMALL_WORDS, stored

pytestmark = pytest.mark.as_shipped

ROOT = Path(__file__).parents[2]
INTERVAL = "strategy.interval_years"
# Kept out of the project's environment, since Hydra imports every plugin at each start.
PLUGINS = ["hydra-submitit-launcher==1.2.0", "hydra-optuna-sweeper==1.3.0"]


def app(folder, *words, python=sys.executable):
    command = [python, ROOT / "examples/hydra_app/app.py", *words, *SMALL_WORDS, "lifetimes=32"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr


def cost(settings):
    return windkeep.run(SMALL | {"strategy": "inspection"} | settings, lifetimes=32)["cost_total"]


@pytest.fixture(scope="module")
def python_with_plugins(tmp_path_factory):
    """An interpreter that has the plugins, and sees this one's packages behind its own."""
    uv = shutil.which("uv", path=Path(sys.executable).parent) or shutil.which("uv")
    if uv is None:
        lacking("needs uv to install the plugins")
    folder = tmp_path_factory.mktemp("plugins")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    install = [uv, "pip", "install", "-q", "--python", python, "-c", ROOT / "constraints.txt"]
    subprocess.run([*install, *PLUGINS], check=True)
    packages = next(folder.rglob("site-packages"))
    (packages / "project.pth").write_text("\n".join(filter(None, sys.path)), encoding="utf-8")
    return python


def test_a_job_gives_the_numbers_of_a_plain_run(tmp_path):
    app(tmp_path, "strategy=corrective", "seed=3", "hydra.run.dir=job")
    found = stored(tmp_path / "job/result.zarr")["cost_total"]
    assert (found == cost({"strategy": "corrective", "seed": 3})).all()


@pytest.mark.slow
def test_optuna_searches_through_the_submitit_launcher(tmp_path, python_with_plugins):
    words = ["-m", "+search=interval", "hydra/launcher=submitit_local", "hydra.sweep.dir=jobs"]
    app(tmp_path, *words, "hydra.sweeper.n_trials=4", python=python_with_plugins)

    means = {}
    for store in tmp_path.glob("jobs/*/result.zarr"):
        interval = windkeep.stored_config(store)["strategy"]["interval_years"]
        found = stored(store)["cost_total"]
        assert (found == cost({INTERVAL: interval})).all()
        means[interval] = float(found.mean())
    assert len(set(means.values())) == 4
    assert len(list(tmp_path.glob("jobs/.submitit/*/*_result.pkl"))) == 4
    best = yaml.safe_load((tmp_path / "jobs/optimization_results.yaml").read_text("utf-8"))
    assert best["best_params"] == {INTERVAL: min(means, key=means.get)}
    assert best["best_value"] == pytest.approx(min(means.values()))
