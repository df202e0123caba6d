"""Worker processes on this machine, as the client sees them.

A launcher, which is a program of its own, starts them. Dask's nanny would import the user's script
again in each, so that a script without a `__main__` guard would fail. By default it also costs
about four more CPU seconds for two workers: see benchmarks/launcher.py.
"""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress

from windkeep.errors import WindkeepError
from windkeep.execution.cluster.hardware import ONE_THREAD, usable_cores, visible_gpus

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
GOODBYE_SECONDS = 5.0
ANSWER = "\0windkeep "  # sets the launcher's answers apart from whatever a library prints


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
        if self._answers.closed:
            return
        if self._answered:  # let it collect its workers, so that their CPU time is counted
            self._send("")
            with suppress(subprocess.TimeoutExpired):
                self._launcher.wait(GOODBYE_SECONDS)
        self._kill()

    def _launch(self) -> None:
        # Neither CUDA nor the system libraries of macOS are safe across a fork.
        forks = sys.platform == "linux" and not self._gpus
        arguments = ["fork", *self._modules] if forks else ["spawn"]
        threads = {} if self._gpus else ONE_THREAD | NO_HIDDEN_THREAD
        try:
            self._launcher = subprocess.Popen(
                [sys.executable, "-P", "-m", "windkeep.execution.cluster.launcher", *arguments],
                stdin=subprocess.PIPE,  # once loaded, it ends when this closes, as after kill -9
                stdout=subprocess.PIPE,
                env={**os.environ, **threads, "PYTHONPATH": os.pathsep.join(sys.path)},
                process_group=0 if os.name == "posix" else None,  # Ctrl-C is for the client alone
            )
        except OSError as error:
            raise WindkeepError(
                f"cannot start workers: {error.strerror}; cluster.workers=0 needs none"
            ) from None
        assert self._launcher.stdin and self._launcher.stdout
        self._orders, self._answers = self._launcher.stdin, self._launcher.stdout
        self._answered = False

    def _kill(self) -> None:
        if os.name == "posix":
            with suppress(OSError):  # all have gone already
                os.killpg(self._launcher.pid, signal.SIGKILL)
        self._launcher.kill()
        self._launcher.communicate()  # every worker holds this output open until it is dead

    def _send(self, line: str) -> None:
        with suppress(OSError, ValueError):  # the launcher has gone, or is being closed
            self._orders.write(f"{line}\n".encode())
            self._orders.flush()

    def _order(self, address: str) -> list[int]:
        """The exit status of each process that has stopped since the last order."""
        self._send(json.dumps([{"address": address, **self._place(i)} for i in range(self._count)]))
        for line in self._answers:
            printed, marked, answer = line.decode(errors="replace").partition(ANSWER)
            print(printed, end="")
            if marked:
                self._answered = True
                return list(json.loads(answer))
        self._kill()
        status = self._launcher.returncode
        self._launch()
        return [status]

    def _place(self, index: int) -> dict[str, str | int]:
        if self._gpus:
            return {"gpu": self._gpus[index % len(self._gpus)]}
        cores = usable_cores()
        # With cores to spare, two runs that both pinned their workers would share the first ones.
        return {"core": cores[index]} if self._count == len(cores) else {}
