"""Peak memory of whole runs on two workers, summary included, as lifetimes and points grow.

A run of `lifetimes` is set beside one of four times as many, and a sweep of `points` beside one of
ten times as many. Those find their kernels compiled. Compiling takes memory too, so the larger
sweep is first run with none, and so is `study=cost_drivers` with `samples`.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from unittest import mock

from benchmarks.command_line import Usage, price_sweep, run_command
from benchmarks.harness import Figures, print_figures

QUICK = {"lifetimes": 2000, "points": 2, "lifetimes_per_point": 16, "samples": 8}


def measure(
    lifetimes: int = 1_000_000,
    points: int = 100,
    lifetimes_per_point: int = 1000,
    samples: int = 128,
) -> Figures:
    sweeps = [[*price_sweep(n * points), f"lifetimes={lifetimes_per_point}"] for n in (1, 10)]
    study = _study(samples)
    with _no_kernels():
        cold = _watched(sweeps[1])
        run_command(["lifetimes=1"])  # compiles the kernel of a point alone
        few, many = (_watched([f"lifetimes={n * lifetimes}"]) for n in (1, 4))
        small, large = map(_watched, sweeps)
    return {
        "run.total_mib": few.total_mib,
        "run.client_mib": few.client_mib,
        "run.memory_ratio_at_4x": many.total_mib / few.total_mib,
        "sweep.total_mib": small.total_mib,
        "sweep.total_mib_at_10x": large.total_mib,
        "sweep.total_mib_at_10x_with_compiling": cold.total_mib,
        "sweep.at_once_mib_at_10x_with_compiling": cold.at_once_mib,
        "sweep.client_mib": small.client_mib,
        "sweep.client_memory_ratio_at_10x": large.client_mib / small.client_mib,
        "study.total_mib_with_compiling": study.total_mib,
        "study.at_once_mib_with_compiling": study.at_once_mib,
    }


def _study(samples: int) -> Usage:
    with _no_kernels():
        return _watched(["study=cost_drivers", f"study.samples={samples}"])


@contextmanager
def _no_kernels() -> Iterator[None]:
    with (
        TemporaryDirectory() as kernels,
        mock.patch.dict(os.environ, JAX_COMPILATION_CACHE_DIR=kernels),
    ):
        yield


def _watched(words: list[str]) -> Usage:
    return run_command([*words, "cluster.workers=2"], memory=True)


if __name__ == "__main__":
    print_figures(measure, __doc__)
