"""A scheduler in this process, and whose fault an error is: the task's, or the scheduler's."""

import os
from contextlib import closing

import pytest
from distributed import Client, LocalCluster
from distributed.comm import CommClosedError

import windkeep
from running import SMALL, files_of
from windkeep.config.options import Cluster
from windkeep.errors import WindkeepError
from windkeep.execution.cluster.client import ClusterClient


@pytest.fixture
def address():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def client(address):
    with closing(ClusterClient(Cluster(address=address), None, None)) as client:
        yield client


def test_a_run_on_a_running_scheduler_writes_the_same_store(address, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        submit, sent = Client.submit, []
        patch.setattr(Client, "submit", lambda *x, **y: sent.append(x) or submit(*x, **y))
        windkeep.run(SMALL | {"cluster.address": address}, lifetimes=25, output=tmp_path / "a")
    windkeep.run(SMALL, lifetimes=25, output=tmp_path / "b")
    assert sent
    assert files_of(tmp_path / "a") == files_of(tmp_path / "b")


def test_a_tasks_own_error_is_passed_on(client, tmp_path):
    with pytest.raises(FileNotFoundError):
        list(client.map(os.stat, [str(tmp_path / "absent")]))


def test_a_connection_lost_in_fetching_a_result_is_not_blamed_on_the_task(client, monkeypatch):
    async def cut(*_):
        raise CommClosedError("Stream is closed")

    monkeypatch.setattr(Client, "_gather", cut)
    with pytest.raises(WindkeepError, match="lost the Dask scheduler"):
        list(client.map(abs, [-1]))


def test_a_client_that_gives_up_between_tasks_has_lost_its_scheduler(client):
    def items():
        client.close()
        yield -1

    with pytest.raises(WindkeepError, match="lost the Dask scheduler"):
        list(client.map(abs, items()))
