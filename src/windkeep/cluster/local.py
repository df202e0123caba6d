"""Worker processes on this machine, as the client sees them.

A launcher, which is a program of its own, starts them. Dask's nanny would import the user's script
again in each, and could not begin to load libraries until there was a scheduler.
"""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

from windkeep.cluster.hardware import usable_cores, visible_gpus
from windkeep.errors import WindkeepError

# NPROC sizes XLA's thread pool. With a worker on every core, more threads only waste time.
ONE_THREAD = {"NPROC": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# PyArrow's allocator would start a thread as it loads, and a fork is safest with none.
NO_HIDDEN_THREAD = {"JE_ARROW_MALLOC_CONF": "background_thread:false"}
# Dask's watch on itself, which nobody reads here, would take 3% of a core in each process.
NO_MONITORING = {
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "60s",
    "distributed.admin.tick.interval": "1s",
    "distributed.worker.profile.enabled": False,
}
DEATHS_ALLOWED = 3  # per worker, with no task finished in between


class LocalWorkers:
    """Making one sets the launcher loading `modules`. No worker starts before `grow`."""

    def __init__(self, modules: Sequence[str]) -> None:
        self._modules = modules
        self._gpus = visible_gpus()
        self._count = 0
        self.deaths = 0
        self._launch()

    def grow(self, count: int) -> None:
        self._count = max(count, self._count)

    def keep_running(self, address: str) -> None:
        """Start the workers that are missing, whether they are new or have died."""
        if not self._count:
            return
        statuses = self._order(address)
        self.deaths += len(statuses)
        if self.deaths > DEATHS_ALLOWED * self._count:
            raise WindkeepError(
                f"workers keep stopping (exit status {statuses[-1]}); if memory is "
                "short, lower cluster.workers"
            )

    def close(self) -> None:
        """Returns once no worker can write any more."""
        if self._launcher.returncode is None:
            if not self._answered:
                self._launcher.kill()  # rather than wait for it to load
            self._launcher.communicate(b"\n")

    def _launch(self) -> None:
        # Neither CUDA nor the system libraries of macOS are safe across a fork.
        forks = sys.platform == "linux" and not self._gpus
        arguments = ["fork", *self._modules] if forks else ["spawn"]
        threads = {} if self._gpus else ONE_THREAD | NO_HIDDEN_THREAD
        self._answered = False
        self._launcher = subprocess.Popen(
            [sys.executable, "-P", "-m", "windkeep.cluster.launcher", *arguments],
            stdin=subprocess.PIPE,  # the launcher ends when this closes, even after kill -9
            stdout=subprocess.PIPE,
            env={**os.environ, **threads, "PYTHONPATH": os.pathsep.join(sys.path)},
            process_group=0 if os.name == "posix" else None,  # Ctrl-C is for the client alone
        )

    def _order(self, address: str) -> list[int]:
        """The exit status of each process that has stopped since the last order."""
        orders, answers = self._launcher.stdin, self._launcher.stdout
        assert orders and answers
        workers = [{"address": address, **self._place(index)} for index in range(self._count)]
        with suppress(OSError):  # a launcher that has gone gives no answer
            orders.write(f"{json.dumps(workers)}\n".encode())
            orders.flush()
        if answer := answers.readline():
            self._answered = True
            return list(json.loads(answer))
        self._launcher.communicate()
        status = self._launcher.returncode
        self._launch()
        return [status]

    def _place(self, index: int) -> dict[str, str | int]:
        if self._gpus:
            return {"gpu": self._gpus[index % len(self._gpus)]}
        cores = usable_cores()
        # With cores to spare, two runs that both pinned their workers would share the first ones.
        return {"core": cores[index]} if self._count == len(cores) else {}
