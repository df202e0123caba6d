"""A plan says what the run then does."""

import pytest

import windkeep
from running import PRICE, SMALL, SMALL_WORDS
from windkeep import model
from windkeep.api.execute import plan
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.execution import session, tasks
from windkeep.model import engine


@pytest.fixture(autouse=True)
def at_home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("lanes", [None, "8192"])
def test_tasks_lanes_and_files_are_those_of_the_run(tmp_path, monkeypatch, lanes):
    if lanes:
        monkeypatch.setenv("WINDKEEP_LANES", lanes)
    settings = SMALL | {"lifetimes": 1400, "cluster.workers": 0, "output": "s"}
    sweep = {"forecast": ["perfect", "rolling"], PRICE: [0.05, 0.1]}
    planned = plan(load_config(settings, sweep=sweep))
    assert not list(tmp_path.iterdir())

    batches, done, real = [], [], engine.batches

    def counting(*arguments):
        for batch in real(*arguments):
            batches.append(batch[-1])
            yield batch

    monkeypatch.setattr(engine, "batches", counting)
    monkeypatch.setattr(session, "run_task", lambda task: done.append(1) or tasks.run_task(task))
    result = windkeep.run(settings, sweep=sweep)
    assert (planned.points, planned.kernels, planned.tasks) == (4, 2, len(done))
    assert planned.widths == list({len(used) for used in batches})
    assert planned.share_of_lanes == sum(map(sum, batches)) / sum(map(len, batches))
    assert planned.files == sum(len(list(tmp_path.glob(f"s/{name}/c/**/*"))) for name in result)
    assert planned.store_bytes == sum(values.nbytes for values in result.values())


def test_a_study_is_planned_from_its_design(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(model, "simulate", None)
    study = f"+study={{method:morris,samples:8,parameters:{{{PRICE}:[0.05,0.1],seed_:[1,2]}}}}"
    assert main(["--plan", *SMALL_WORDS, study, "lifetimes=64"]) == 2
    study = study.replace("seed_", "farm.failure_rate_factor")
    assert main(["--plan", *SMALL_WORDS, study, "lifetimes=64", "cluster=slurm"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "Points 24, of 64 lifetimes each" in lines  # 8 paths, of a start and 2 moves
    assert "Lanes in use 5.0%, in batches of 2,560" in lines  # 64 lifetimes of 2 turbines
    assert "Workers 4 SLURM jobs" in lines
    assert not list(tmp_path.iterdir())


def test_the_store_and_its_summary_name_every_device_that_did_some_work(monkeypatch, capsys):
    assert windkeep.run(SMALL, lifetimes=4, output="s").attrs["devices"] == "CPU"
    monkeypatch.setattr(tasks, "device_name", lambda: "A GPU")
    assert windkeep.run(SMALL, lifetimes=4, output="s").attrs["devices"] == "CPU"
    windkeep.run(SMALL, lifetimes=8, output="s")
    assert main(["summary", "s"]) == 0
    assert "Computed on: A GPU; CPU\n" in capsys.readouterr().out
