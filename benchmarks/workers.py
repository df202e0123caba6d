"""Two workers against one that is pinned to a core, from the command to its summary.

Two workers take about `seconds`, start-up included, with the kernels already compiled.
Each run, client included, is held to as many cores as it has workers. Two workers run both before
and after the one, and their times are averaged, so that drift in the machine's speed cancels.
"""

from benchmarks.command_line import run_command
from benchmarks.harness import Figures, Stopwatch, fresh, print_figures
from windkeep.execution.cluster.hardware import usable_cores

QUICK = {"seconds": 1.0}


def measure(seconds: float = 60.0) -> Figures:
    speed = fresh(_lifetimes_per_second, seconds / 6)
    start_up = _seconds(1, 2)
    lifetimes = round(2 * speed * max(seconds - start_up, seconds / 2))
    before, one, after = (_seconds(lifetimes, workers) for workers in (2, 1, 2))
    two = (before + after) / 2
    return {
        "one.lifetimes_per_wall_second": lifetimes / one,
        "two.lifetimes_per_wall_second": lifetimes / two,
        "two.wall_seconds": two,
        "speed_ratio": one / two,
    }


def _seconds(lifetimes: int, workers: int) -> float:
    words = [f"lifetimes={lifetimes}", f"cluster.workers={workers}"]
    return run_command(words, usable_cores()[:workers]).wall_seconds


def _lifetimes_per_second(seconds: float) -> float:
    return Stopwatch({}).run_for(seconds).per_cpu_second


if __name__ == "__main__":
    print_figures(measure, __doc__)
