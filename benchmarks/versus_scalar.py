"""Speed as a multiple of a scalar program's, the two taking turns on one core.

The programs are in benchmarks/baselines.
"""

import json
import statistics
import subprocess
import sys
from pathlib import Path

from benchmarks.harness import (
    UNCERTAIN,
    Figures,
    Settings,
    Stopwatch,
    fresh,
    on_site,
    print_figures,
)
from windkeep.errors import InputError

QUICK = {"seconds": 0.2, "turns": 1}

# Each with the lifetimes that take a scalar program about a second.
SCENARIOS: dict[str, tuple[Settings, int]] = {
    "corrective.perfect": ({"strategy": "corrective", "forecast": "perfect"}, 800),
    "inspection.rolling.uncertain": (
        {"strategy": "inspection", "forecast": "rolling", **UNCERTAIN},
        25,
    ),
    "corrective.commit": ({"strategy": "corrective", "forecast": "commit"}, 15),
    "reference_farm": ({"case": "reference_farm"}, 250),
}


def measure(
    weather: Path, only: tuple[str, ...] = tuple(SCENARIOS), seconds: float = 2, turns: int = 2
) -> Figures:
    if unknown := set(only) - set(SCENARIOS):
        raise InputError(f"--only: {min(unknown)} is not one of {', '.join(SCENARIOS)}")
    return fresh(_side_by_side, weather, only, seconds, turns)


def _side_by_side(weather: Path, only: tuple[str, ...], seconds: float, turns: int) -> Figures:
    figures = {}
    for name in only:
        settings, per_second = SCENARIOS[name]
        flags = [f"--{key.split('.')[-1].replace('_', '-')}={x}" for key, x in settings.items()]
        program, flags = ("dispatch", []) if "case" in settings else ("risk_based", flags)
        command = [sys.executable, "-m", f"benchmarks.baselines.{program}", weather]
        flags.append(f"--lifetimes={max(2, round(per_second * seconds))}")
        stopwatch = Stopwatch(on_site(settings, weather))
        # Ours come before and after each of theirs, so that a drift in the machine cancels.
        ours, theirs = [stopwatch.run_for(seconds).per_cpu_second], []
        for _ in range(turns):
            printed = subprocess.check_output([*command, *flags])
            theirs.append(json.loads(printed)["lifetimes_per_cpu_second"])
            ours.append(stopwatch.run_for(seconds).per_cpu_second)
        own, other = statistics.geometric_mean(ours), statistics.geometric_mean(theirs)
        figures[f"{name}.lifetimes_per_cpu_second"] = own
        figures[f"{name}.scalar_lifetimes_per_cpu_second"] = other
        figures[f"{name}.times_scalar"] = own / other
    return figures


if __name__ == "__main__":
    print_figures(measure, __doc__)
