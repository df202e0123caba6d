"""windkeep's launcher of local workers against Dask's own LocalCluster, with a Nanny for each.

Dask is tried with its default, `spawn`, and with `forkserver`, whose server is started early and
loads the same libraries as the launcher. Each does the same small sweep in a new process, with the
kernels already compiled. They take turns, and the figures are medians. CPU time and proportional
memory are summed over all processes when the last task is done.

`runs_unguarded` is 1 if a script works without `if __name__ == "__main__"`.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.harness import Figures, print_figures

QUICK = {"rounds": 1, "workers": 1}
WAYS = ("launcher", "spawn", "forkserver")

SCRIPT = """
import json, multiprocessing.forkserver, os, sys
import psutil
import windkeep
from windkeep.execution import cluster
from windkeep.execution.cluster import local


class Measured(cluster.Workers):
    def close(self):
        if self._client:
            every = [psutil.Process(), *psutil.Process().children(recursive=True)]
            cpu = sum(sum(process.cpu_times()[:4]) for process in every)
            memory = [process.memory_full_info() for process in every]
            mib = sum(getattr(own, "pss", own.uss) for own in memory) / 2**20
            print(json.dumps({"cpu_seconds": cpu, "mib": mib}))
        super().close()


class Nannies(Measured):
    dask_cluster = None

    def foresee(self, turbine_years):
        os.environ.update(local.ONE_THREAD | local.NO_HIDDEN_THREAD)
        if sys.argv[1] == "forkserver":
            multiprocessing.set_forkserver_preload(["distributed", *self._modules])
            multiprocessing.forkserver.ensure_running()

    def _start(self, count):
        import dask, distributed
        from windkeep.execution.cluster.client import ClusterClient

        dask.config.set(local.NO_MONITORING)
        dask.config.set({"distributed.worker.multiprocessing-method": sys.argv[1]})
        self.dask_cluster = distributed.LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            memory_limit=0,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        )
        joined = self._settings.model_copy(update={"address": self.dask_cluster.scheduler_address})
        self._client = ClusterClient(joined, self._probe, None)

    def close(self):
        super().close()
        if self.dask_cluster:
            self.dask_cluster.close()


def main():
    cluster.Workers = Measured if sys.argv[1] == "launcher" else Nannies
    settings = {"cluster.workers": int(sys.argv[2]), "site.synthetic.years": 1, "farm.years": 3}
    windkeep.run(settings, sweep={"seed": range(12)}, lifetimes=64)

"""


def measure(rounds: int = 5, workers: int = 2) -> Figures:
    with tempfile.TemporaryDirectory() as folder:
        guarded, unguarded = Path(folder, "guarded.py"), Path(folder, "unguarded.py")
        guarded.write_text(f'{SCRIPT}if __name__ == "__main__":\n    main()\n', encoding="utf-8")
        unguarded.write_text(f"{SCRIPT}main()\n", encoding="utf-8")
        _run(guarded, "launcher", 0)  # compiles
        runs = [{way: _run(guarded, way, workers) for way in WAYS} for _ in range(rounds)]
        figures = {
            f"{way}.{name}": statistics.median(run[way][name] for run in runs)
            for way in WAYS
            for name in ("wall_seconds", "cpu_seconds", "mib")
        }
        return figures | {f"{way}.runs_unguarded": _succeeds(unguarded, way) for way in WAYS}


def _run(script: Path, way: str, workers: int) -> Figures:
    start = time.perf_counter()
    output = subprocess.check_output([sys.executable, script, way, str(workers)], encoding="utf-8")
    return json.loads(output or "{}") | {"wall_seconds": time.perf_counter() - start}


def _succeeds(script: Path, way: str) -> float:
    """A script that its own workers start again is stopped, at Python's complaint of that."""
    streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with psutil.Popen([sys.executable, script, way, "1"], **streams) as process:
        if not any(b"bootstrapping phase" in line for line in process.stderr):
            return float(process.wait() == 0)
        for own in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                own.kill()
    return 0.0


if __name__ == "__main__":
    print_figures(measure, __doc__)
