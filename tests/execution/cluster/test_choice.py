"""How many workers start, and on which devices."""

import psutil
import pytest

from windkeep.config.options import Cluster, Slurm
from windkeep.execution.cluster import Workers, hardware, workers


@pytest.mark.parametrize(
    ("asked", "stages", "expected"),
    [
        (None, [(3, 1)], []),
        (None, [(1, 100)], []),
        (None, [(3, 100), (50, 100)], [3, 8]),
        (None, [(20, 5), (20, 5), (20, 5)], [8]),  # a study's small stages add up
        (0, [(50, 100)], []),
        (2, [(1, 0.1)], [2]),
    ],
)
def test_a_small_run_skips_the_cluster_unless_told_otherwise(monkeypatch, asked, stages, expected):
    counts = []
    monkeypatch.setattr(workers, "default_workers", lambda: 8)
    monkeypatch.setattr(Workers, "_start", lambda _, count: counts.append(count))
    chosen = Workers(Cluster(workers=asked))
    for tasks, seconds in stages:
        chosen.expect(tasks, seconds)
    assert counts == expected


@pytest.mark.parametrize(
    ("settings", "cores", "turbine_years", "ahead"),
    [
        ({}, 8, 1e9, True),
        ({}, 8, 1e6, False),
        ({}, 1, 1e9, False),
        ({"workers": 1}, 1, 1, True),
        ({"workers": 0}, 8, 1e9, False),
        ({"address": "tcp://127.0.0.1:1"}, 8, 1e9, False),
        ({"workers": 2, "slurm": Slurm()}, 8, 1e9, False),
    ],
)
def test_libraries_load_ahead_only_for_local_workers_that_are_likely(
    monkeypatch, settings, cores, turbine_years, ahead
):
    launched = []
    monkeypatch.setattr(workers, "default_workers", lambda: cores)
    monkeypatch.setattr(workers, "LocalWorkers", launched.append)
    Workers(Cluster(**settings), ["zarr"]).foresee(turbine_years)
    assert launched == [["distributed", "zarr"]] * ahead


def test_each_visible_gpu_gets_one_worker(monkeypatch):
    monkeypatch.setattr(hardware, "has_cuda_plugin", lambda: True)
    monkeypatch.delenv("JAX_PLATFORMS", raising=False)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "2,5,7")
    assert hardware.default_workers() == 3
    assert hardware.visible_gpus() == ["2", "5", "7"]
    monkeypatch.setenv("JAX_PLATFORMS", "cpu")
    assert hardware.visible_gpus() == []


@pytest.mark.parametrize(
    ("groups", "files", "mib"),
    [
        ("0::/slurm/job_7/step_0", {"slurm/job_7/memory.max": 900, "memory.max": "max"}, 900),
        ("0::/user", {"user/memory.max": 900, "user/memory.high": 700}, 700),
        ("3:cpu:/other\n2:memory:/job\n0::/", {"memory/job/memory.limit_in_bytes": 800}, 800),
        ("2:memory:/host/box", {"memory/memory.limit_in_bytes": 600}, 600),  # as in a container
        ("0::/mine", {"mine/memory.max": "max", "other/memory.max": 600}, None),
    ],
)
def test_memory_is_that_of_the_tightest_control_group(tmp_path, groups, files, mib):
    texts = {f"sys/fs/cgroup/{k}": v if v == "max" else v * 2**20 for k, v in files.items()}
    for name, text in (texts | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n", encoding="utf-8")
    whole = psutil.virtual_memory().total
    assert hardware.usable_bytes(tmp_path) == (mib * 2**20 if mib else whole)


@pytest.mark.parametrize(("mib", "count"), [(100, 1), (1300, 2), (10**6, 64)])
def test_workers_are_as_many_as_the_memory_allows(monkeypatch, mib, count):
    monkeypatch.setattr(hardware, "cpu_count", lambda: 64)
    monkeypatch.setattr(hardware, "visible_gpus", list)
    monkeypatch.setattr(hardware, "usable_bytes", lambda: mib * 2**20)
    assert hardware.default_workers() == count


@pytest.mark.parametrize(
    ("answer", "expected"),
    [(b"Tesla T4, 15360\n", ("Tesla T4", 15 << 30)), (b"A slice, [N/A]\n", ("GPU", 16 << 30))],
)
def test_tasks_are_sized_for_the_card_that_the_driver_names(monkeypatch, answer, expected):
    monkeypatch.setattr(hardware, "visible_gpus", lambda: ["0"])
    monkeypatch.setattr(hardware.subprocess, "check_output", lambda *_, **__: answer)
    assert hardware.first_gpu() == expected
    assert Workers(Cluster()).device().most_lanes(whole_farms=False) == 262_144
