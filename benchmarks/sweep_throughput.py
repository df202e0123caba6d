"""A sweep over a number against one run of as many lifetimes, from the command to its summary."""

from benchmarks.command_line import price_sweep, run_command
from benchmarks.harness import Figures, print_figures

QUICK = {"points": 4, "lifetimes": 2000}


def measure(points: int = 100, lifetimes: int = 10_000) -> Figures:
    run_command(["lifetimes=1"])  # so that neither run compiles
    large = run_command([f"lifetimes={points * lifetimes}"])
    sweep = run_command([*price_sweep(points), f"lifetimes={lifetimes}"])
    return {
        "large_run.lifetimes_per_wall_second": points * lifetimes / large.wall_seconds,
        "sweep.lifetimes_per_wall_second": points * lifetimes / sweep.wall_seconds,
        "speed_ratio": large.wall_seconds / sweep.wall_seconds,
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
