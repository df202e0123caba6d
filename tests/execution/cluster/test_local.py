"""The launcher of local workers, with real processes."""

import os
import signal
import sys

import psutil
import pytest

from running import has_ended, wait_until
from windkeep.api.execute import TASK_MODULES
from windkeep.config.options import Cluster
from windkeep.errors import WindkeepError
from windkeep.execution.cluster import Workers, local
from windkeep.execution.cluster.client import ClusterClient
from windkeep.execution.cluster.hardware import usable_cores


@pytest.fixture
def start():
    """Also checks that closing leaves no process behind."""
    made, before = [], set(psutil.Process().children())

    def start(count, modules=()):
        made.append(Workers(Cluster(workers=count), modules))
        made[-1].foresee(0)
        (launcher,) = set(psutil.Process().children()) - before
        return made[-1], launcher

    yield start
    for workers in made:
        workers.close()
    assert set(psutil.Process().children()) <= before


def from_each(workers, count, look):
    """What `look` returns in each of the workers."""
    seen = {}

    def all_seen():
        seen.update(workers.map(lambda _: (os.getpid(), look()), range(2 * count)))
        return len(seen) == count

    workers.expect(count, 0)
    wait_until(all_seen)
    return seen


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_workers_are_born_with_their_libraries_and_a_core_each(start, monkeypatch):
    cores = usable_cores()[:2]
    monkeypatch.setattr(local, "usable_cores", lambda: cores)
    workers, launcher = start(len(cores), ["no_such_module", *TASK_MODULES])
    seen = from_each(
        workers, len(cores), lambda: (sorted(os.sched_getaffinity(0)), set(sys.modules))
    )
    assert sorted(own for own, _ in seen.values()) == [[core] for core in cores]
    assert all({"jax", *TASK_MODULES} <= modules for _, modules in seen.values())
    assert launcher.num_threads() == 1  # so loading did not start JAX, which a fork would break
    workers.close()
    assert not any(map(psutil.pid_exists, seen))


def test_workers_on_gpus_get_their_own_before_jax_is_loaded(start, monkeypatch):
    monkeypatch.setattr(local, "visible_gpus", lambda: ["5", "7"])
    workers, _ = start(2, TASK_MODULES)
    seen = from_each(workers, 2, lambda: (os.environ["CUDA_VISIBLE_DEVICES"], "jax" in sys.modules))
    assert sorted(seen.values()) == [("5", False), ("7", False)]


def test_what_a_library_prints_is_not_taken_for_an_answer(start, monkeypatch, capsys):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    workers, _ = start(1, ["this"])
    workers.expect(1, 0)
    assert list(workers.map(abs, [-3])) == [3]
    assert "Zen of Python" in capsys.readouterr().out


@pytest.mark.parametrize("mishap", ["kill", "suspend"])
def test_closing_ends_a_stuck_worker_without_the_launchers_help(start, monkeypatch, mishap):
    monkeypatch.setattr(local, "visible_gpus", lambda: ["5"])
    monkeypatch.setattr(local, "GOODBYE_SECONDS", 0.1)
    workers, launcher = start(1)
    (worker,) = map(psutil.Process, from_each(workers, 1, int))
    worker.suspend()
    getattr(launcher, mishap)()
    workers.close()
    wait_until(lambda: has_ended(worker), seconds=20)


def test_a_launcher_that_cannot_start_is_reported(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    with pytest.raises(WindkeepError, match="cannot start workers: No such file"):
        Workers(Cluster(workers=1)).foresee(0)


def test_a_launcher_that_was_not_needed_is_not_waited_for(start):
    workers, launcher = start(2, TASK_MODULES)
    launcher.suspend()
    workers.close()
    assert not launcher.is_running()


def test_a_worker_that_dies_with_its_result_is_replaced(start, monkeypatch):
    workers, launcher = start(1)
    fetch, killed = ClusterClient._result, []

    def after_its_death(client, future):
        killed.extend(launcher.children())
        killed[0].kill()
        return fetch(client, future)

    monkeypatch.setattr(ClusterClient, "_result", after_its_death)
    workers.expect(1, 0)
    [pid] = workers.map(lambda _: os.getpid(), [0])
    assert pid not in (killed[0].pid, os.getpid())


def test_workers_that_keep_stopping_end_the_run(start, monkeypatch):
    monkeypatch.setattr(local, "DEATHS_ALLOWED", 1)
    previous = signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # as under some supervisors
    workers, _ = start(1)
    signal.signal(signal.SIGCHLD, previous)
    workers.expect(1, 0)
    with pytest.raises(WindkeepError, match=r"workers keep stopping \(exit status 9\)"):
        list(workers.map(lambda status: os._exit(status), [9]))
