"""How long the command takes to give help, to refuse a key, and to repeat a small run."""

from statistics import median

from benchmarks.command_line import run_command
from benchmarks.harness import Figures, print_figures

QUICK = {"repeats": 1}


def measure(repeats: int = 3, lifetimes: int = 1000) -> Figures:
    """The small run is simulated anew each time; only its compiled kernels are kept."""
    commands = {
        "help": (["--help"], 0),
        "config_error": (["farm.turbine=3"], 2),
        "small_run": ([f"lifetimes={lifetimes}"], 0),
    }
    run_command(commands["small_run"][0])
    return {
        f"{name}.wall_seconds": median(
            run_command(words, status=status).wall_seconds for _ in range(repeats)
        )
        for name, (words, status) in commands.items()
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
