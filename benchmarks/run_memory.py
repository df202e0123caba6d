"""Peak memory of whole runs on two workers, summary included, as lifetimes and points grow.

A run of `lifetimes` is set beside one of four times as many, and a sweep of `points` beside one of
ten times as many.
"""

import functools

from benchmarks.command_line import price_sweep, run_command
from benchmarks.harness import Figures, print_figures

QUICK = {"lifetimes": 2000, "points": 2, "lifetimes_per_point": 16}


def measure(
    lifetimes: int = 1_000_000, points: int = 100, lifetimes_per_point: int = 1000
) -> Figures:
    run_command(["lifetimes=1"])  # so that no run compiles
    workers = "cluster.workers=2"
    watch = functools.partial(run_command, memory=True)
    few, many = (watch([f"lifetimes={n * lifetimes}", workers]) for n in (1, 4))
    small, large = (
        watch([*price_sweep(n * points), f"lifetimes={lifetimes_per_point}", workers])
        for n in (1, 10)
    )
    return {
        "run.total_mib": few.total_mib,
        "run.client_mib": few.client_mib,
        "run.memory_ratio_at_4x": many.total_mib / few.total_mib,
        "sweep.total_mib": small.total_mib,
        "sweep.total_mib_at_10x": large.total_mib,
        "sweep.client_mib": small.client_mib,
        "sweep.client_memory_ratio_at_10x": large.client_mib / small.client_mib,
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
