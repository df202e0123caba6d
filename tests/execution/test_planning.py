"""A plan says what the run then does."""

from pathlib import Path

import numpy as np
import pytest

import windkeep
import windkeep_conf
from marks import partly_slow
from running import PRICE, SMALL, SMALL_WORDS
from stand_ins import simulate_with
from windkeep.api.execute import plan
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.devices import Device
from windkeep.execution import session, tasks
from windkeep.model import engine

CASES = sorted(path.stem for path in Path(windkeep_conf.__file__).parent.glob("case/*.yaml"))


@pytest.fixture(autouse=True)
def at_home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("lanes", partly_slow([None, "8192"], quick=1))
def test_tasks_lanes_and_files_are_those_of_the_run(tmp_path, monkeypatch, lanes):
    if lanes:
        monkeypatch.setenv("WINDKEEP_LANES", lanes)
    settings = SMALL | {"lifetimes": 1400, "cluster.workers": 0, "output": "s"}
    sweep = {"forecast": ["perfect", "rolling"], PRICE: [0.05, 0.1]}
    planned = plan(load_config(settings, sweep=sweep))
    assert not list(tmp_path.iterdir())

    batches, done, real = [], [], engine._outputs

    def counting(kernel, calls, points):
        used = [[lanes.used for *_, lanes in own] for own in calls]
        batches.extend(
            np.pad(x, ((0, points - len(x)), (0, 0))).ravel() for x in zip(*used, strict=True)
        )
        return real(kernel, calls, points)

    monkeypatch.setattr(engine, "_outputs", counting)
    monkeypatch.setattr(session, "run_task", lambda task: done.append(1) or tasks.run_task(task))
    result = windkeep.run(settings, sweep=sweep)
    assert (planned.points, planned.kernels, planned.tasks) == (4, 2, len(done))
    assert planned.widths == list({len(used) for used in batches})
    assert planned.share_of_lanes == sum(map(sum, batches)) / sum(map(len, batches))
    assert planned.files == sum(len(list(tmp_path.glob(f"s/{name}/c/**/*"))) for name in result)
    assert planned.store_bytes == sum(values.nbytes for values in result.values())


def test_a_study_is_planned_from_its_design(tmp_path, monkeypatch, capsys):
    simulate_with(monkeypatch, None)
    study = f"+study={{method:morris,samples:8,parameters:{{{PRICE}:[0.05,0.1],seed_:[1,2]}}}}"
    assert main(["--plan", *SMALL_WORDS, study, "lifetimes=64"]) == 2
    study = study.replace("seed_", "farm.failure_rate_factor")
    assert main(["--plan", *SMALL_WORDS, study, "lifetimes=64", "cluster=slurm"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Points 24, of 64 lifetimes each" in lines  # 8 paths, of a start and 2 moves
    assert "Lanes in use 5.0%, in batches of 2,560" in lines  # 64 lifetimes of 2 turbines
    assert "Workers 4 SLURM jobs" in lines
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("gpu", ["A100", "T4"])
@pytest.mark.parametrize("case", CASES)
def test_a_million_lifetimes_fill_a_gpu_and_fit_it(case, gpu):
    settings = {"case": case, "lifetimes": 1_000_000, "site.synthetic.years": 2}
    planned = plan(load_config(settings), gpu)
    assert planned.share_of_lanes >= 0.8
    assert planned.kernels == 1
    assert planned.device_bytes <= planned.device.memory_bytes / 2
    assert planned.widths[0] >= planned.device.most_lanes(next(iter(planned.uses)).whole_farms) / 2


def test_a_plan_names_its_gpu(capsys):
    sweep = ["-m", *SMALL_WORDS, f"{PRICE}=range(0.01,0.405,0.01)", "lifetimes=256"]
    assert main(["--plan", "--gpu", "t4", *sweep]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Device T4 with 16 GiB" in lines
    assert "Lanes in use 100.0%, in batches of 20,480" in lines  # 40 points of 2 turbines
    assert main(["--plan", "--gpu", "A10O"]) == 2
    assert "A100" in capsys.readouterr().err
    assert main(["--gpu", "A100"]) == 2
    assert "add --plan" in capsys.readouterr().err


def test_the_store_and_its_summary_name_every_device_that_did_some_work(monkeypatch, capsys):
    assert windkeep.run(SMALL, lifetimes=4, output="s").attrs["devices"] == "CPU"
    monkeypatch.setattr(tasks, "current_device", lambda: Device("A GPU", 2**34))
    assert windkeep.run(SMALL, lifetimes=4, output="s").attrs["devices"] == "CPU"
    windkeep.run(SMALL, lifetimes=8, output="s")
    assert main(["summary", "s"]) == 0
    assert "Computed on: A GPU; CPU\n" in capsys.readouterr().out
