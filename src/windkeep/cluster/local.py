"""Worker processes on this machine.

They are started as programs of their own, and not through Dask's nanny and multiprocessing. So each
has its GPU and its core before it imports anything, and none imports the user's script again.
"""

import os
import subprocess
import sys
from collections.abc import Sequence

from windkeep.cluster.hardware import usable_cores, visible_gpus
from windkeep.errors import WindkeepError

# NPROC sizes XLA's thread pool. With a worker on every core, more threads only waste time.
ONE_THREAD = {"NPROC": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# Dask's watch on itself, which nobody reads here, would take 3% of a core in each process.
NO_MONITORING = {
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "60s",
    "distributed.admin.tick.interval": "1s",
    "distributed.worker.profile.enabled": False,
}
DEATHS_ALLOWED = 3  # per worker, with no task finished in between


def worker_environment(index: int, gpus: Sequence[str]) -> dict[str, str]:
    device = {"CUDA_VISIBLE_DEVICES": gpus[index % len(gpus)]} if gpus else ONE_THREAD
    return {**os.environ, **device, "PYTHONPATH": os.pathsep.join(sys.path)}


class LocalWorkers:
    def __init__(self, address: str) -> None:
        self._address = address
        self._gpus = visible_gpus()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._count = 0
        self.deaths = 0

    def grow(self, count: int) -> None:
        self._count = max(count, self._count)
        self._processes += map(self._spawn, range(len(self._processes), self._count))

    def replace_dead(self) -> None:
        for index, process in enumerate(self._processes):
            if process.poll() is None:
                continue
            self.deaths += 1
            if self.deaths > DEATHS_ALLOWED * self._count:
                raise WindkeepError(
                    f"workers keep stopping (exit status {process.returncode}); if memory is "
                    "short, lower cluster.workers"
                )
            process.communicate()
            self._processes[index] = self._spawn(index)

    def close(self) -> None:
        for process in self._processes:
            process.kill()  # safe at any moment, since every write is atomic
        for process in self._processes:
            process.communicate()

    def _spawn(self, index: int) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", "windkeep.cluster.worker_process", self._address]
        cores = usable_cores()
        # With cores to spare, two runs that both pinned their workers would share the first ones.
        if not self._gpus and self._count == len(cores):
            command.append(str(cores[index]))
        return subprocess.Popen(
            command,
            stdin=subprocess.PIPE,  # the worker ends when this closes, even after kill -9
            env=worker_environment(index, self._gpus),
            process_group=0 if os.name == "posix" else None,  # Ctrl-C is for the client alone
        )
