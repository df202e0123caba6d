"""Whose fault an error is: the task's, or the scheduler's."""

import os
from contextlib import closing

import pytest
from distributed import Client, LocalCluster
from distributed.comm import CommClosedError

from windkeep.config.options import Cluster
from windkeep.errors import WindkeepError
from windkeep.execution.cluster.pool import Pool


@pytest.fixture
def pool():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster,
        closing(Pool(Cluster(address=cluster.scheduler_address), None, None)) as pool,
    ):
        yield pool


def test_a_tasks_own_error_is_passed_on(pool, tmp_path):
    with pytest.raises(FileNotFoundError):
        list(pool.map(os.stat, [str(tmp_path / "absent")]))


def test_a_connection_lost_in_fetching_a_result_is_not_blamed_on_the_task(pool, monkeypatch):
    async def cut(*_):
        raise CommClosedError("Stream is closed")

    monkeypatch.setattr(Client, "_gather", cut)
    with pytest.raises(WindkeepError, match="lost the Dask scheduler"):
        list(pool.map(abs, [-1]))


def test_a_client_that_gives_up_between_tasks_has_lost_its_scheduler(pool):
    def items():
        pool.close()
        yield -1

    with pytest.raises(WindkeepError, match="lost the Dask scheduler"):
        list(pool.map(abs, items()))
