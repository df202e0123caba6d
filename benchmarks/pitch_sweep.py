"""The coupled pitch system at 97 inspection intervals, from the command line to the store.

The target is under three minutes for 100,000 lifetimes a point on two cores. The time includes
starting the workers and, in an empty cache, compiling.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import windkeep
from benchmarks.harness import Figures, print_figures

QUICK = {"lifetimes": 2000, "intervals": 5}


def measure(lifetimes: int = 100_000, intervals: int = 97, workers: int = 2) -> Figures:
    grid = ",".join(f"{years:.4g}" for years in np.linspace(0.2, 5, intervals))
    with TemporaryDirectory() as folder:
        store = Path(folder, "pitch.zarr")
        settings = [
            "case=pitch_system",
            "components.pitch.markov.copula.family=clayton",
            f"strategy.interval_years={grid}",
            f"lifetimes={lifetimes}",
            f"cluster.workers={workers}",
            f"output={store}",
        ]
        cold = os.environ | {"JAX_COMPILATION_CACHE_DIR": str(Path(folder, "kernels"))}
        start = time.perf_counter()
        command = [sys.executable, "-m", "windkeep", "-m", *settings]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=cold)
        seconds = time.perf_counter() - start
        cost = windkeep.open_results(store)["cost_total"].mean("lifetime").compute()
    return {
        "wall_seconds": seconds,
        "lifetimes_per_wall_second": lifetimes * intervals / seconds,
        "cheapest_interval_years": float(cost.idxmin()),
        "cheapest_cost": float(cost.min()),
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
