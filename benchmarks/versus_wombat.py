"""Speed on the reference farm as a multiple of WOMBAT's, the two taking turns on one core.

WOMBAT_PYTHON is the interpreter of an environment with the package `wombat`. It runs the base case
of its own Dinwoodie library.
"""

import json
import statistics
import subprocess
from pathlib import Path

from benchmarks.harness import Figures, Stopwatch, fresh, on_site, peak_mib, print_figures

# There is no quick size, since one lifetime takes WOMBAT about a minute.


_DRIVER = Path(__file__).with_name("wombat_lifetime.py")
_LIBRARY = "from wombat.core.library import DINWOODIE; print(DINWOODIE)"


def measure(wombat_python: Path, weather: Path | None = None, seconds: float = 5) -> Figures:
    return fresh(_side_by_side, wombat_python, weather, seconds)


def _side_by_side(python: Path, weather: Path | None, seconds: float) -> Figures:
    library = subprocess.check_output([python, "-c", _LIBRARY], encoding="utf-8").strip()
    config = Path(library, "project", "config", "base.yaml")
    stopwatch = Stopwatch(on_site({"case": "reference_farm"}, weather))
    before = stopwatch.run_for(seconds)
    printed = subprocess.check_output([python, _DRIVER, config, "1"], encoding="utf-8")
    wombat = json.loads(printed.splitlines()[-1])
    after = stopwatch.run_for(seconds)
    if wombat["years"] != stopwatch.scenario.farm.years:
        raise ValueError(f"the lives differ in length: WOMBAT's is {wombat['years']} years")
    ours = statistics.geometric_mean([before.per_cpu_second, after.per_cpu_second])
    return {
        "lifetimes_per_cpu_second": ours,
        "peak_mib": peak_mib(),
        "wombat_cpu_seconds_per_lifetime": wombat["cpu_seconds"],
        "times_wombat": ours * wombat["cpu_seconds"],
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
