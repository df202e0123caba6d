"""Speed on the reference farm as a multiple of WOMBAT's, the two taking turns on one core.

WOMBAT_PYTHON is the interpreter of an environment with the package `wombat`. WOMBAT_DRIVER is a
program that is called as `WOMBAT_DRIVER base --seed N`, runs one lifetime of that case of WOMBAT's
Dinwoodie library, and ends by printing a line of JSON with `cpu_s` and `years`.
"""

import json
import statistics
import subprocess
from pathlib import Path

from benchmarks.harness import Figures, Stopwatch, fresh, on_site, peak_mib, print_figures

# There is no quick size, since one lifetime takes WOMBAT about a minute.


def measure(
    wombat_python: Path, wombat_driver: Path, weather: Path | None = None, seconds: float = 5
) -> Figures:
    return fresh(_side_by_side, wombat_python, wombat_driver, weather, seconds)


def _side_by_side(python: Path, driver: Path, weather: Path | None, seconds: float) -> Figures:
    stopwatch = Stopwatch(on_site({"case": "reference_farm"}, weather))
    before = stopwatch.run_for(seconds)
    printed = subprocess.check_output([python, driver, "base", "--seed", "1"], encoding="utf-8")
    wombat = json.loads(printed.splitlines()[-1])
    after = stopwatch.run_for(seconds)
    if wombat["years"] != stopwatch.scenario.farm.years:
        raise ValueError(f"the lives differ in length: WOMBAT's is {wombat['years']} years")
    ours = statistics.geometric_mean([before.per_cpu_second, after.per_cpu_second])
    return {
        "lifetimes_per_cpu_second": ours,
        "peak_mib": peak_mib(),
        "wombat_cpu_seconds_per_lifetime": wombat["cpu_s"],
        "times_wombat": ours * wombat["cpu_s"],
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
