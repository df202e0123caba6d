"""How many workers start, and on which devices."""

import pytest

from windkeep.cluster import Workers, hardware, workers
from windkeep.cluster.local import worker_environment
from windkeep.config.options import Cluster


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


def test_each_visible_gpu_gets_one_worker(monkeypatch):
    monkeypatch.setattr(hardware, "_has_cuda_plugin", lambda: True)
    monkeypatch.delenv("JAX_PLATFORMS", raising=False)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "2,5,7")
    assert hardware.default_workers() == 3
    environments = [worker_environment(index, hardware.visible_gpus()) for index in range(3)]
    assert [one["CUDA_VISIBLE_DEVICES"] for one in environments] == ["2", "5", "7"]
    monkeypatch.setenv("JAX_PLATFORMS", "cpu")
    assert hardware.visible_gpus() == []
