"""Speed on a WOMBAT project as a multiple of WOMBAT's, the two taking turns on one core.

WOMBAT_PYTHON is the interpreter of an environment with the package `wombat`. Both programs read
the same main config, which by default is that of WOMBAT's own COREWIND case, repaired on site.
"""

import json
import os
import statistics
import subprocess
import warnings
from pathlib import Path
from typing import Any

from benchmarks.harness import Figures, Stopwatch, fresh, peak_mib, print_figures
from windkeep.errors import WindkeepWarning

# There is no quick size, since one lifetime takes WOMBAT several minutes.
COREWIND = "corewind/project/config/morro_bay_in_situ.yaml"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1")


def library_of(wombat_python: Path) -> Path:
    """The folder of the projects that come with WOMBAT."""
    code = "from wombat.core.library import DEFAULT_LIBRARY; print(DEFAULT_LIBRARY)"
    return Path(subprocess.check_output([wombat_python, "-c", code], encoding="utf-8").strip())


def wombats_lifetime(wombat_python: Path, config: Path, seed: int) -> dict[str, Any]:
    command = [wombat_python, Path(__file__).with_name("wombat_lifetime.py"), config, str(seed)]
    printed = subprocess.check_output(command, encoding="utf-8", env=os.environ | _ONE_THREAD)
    return json.loads(printed.splitlines()[-1])


def measure(wombat_python: Path, config: Path | None = None, seconds: float = 10) -> Figures:
    config = config or library_of(wombat_python) / COREWIND
    return fresh(_side_by_side, wombat_python, config, seconds)


def _side_by_side(python: Path, config: Path, seconds: float) -> Figures:
    warnings.simplefilter("ignore", WindkeepWarning)
    stopwatch = Stopwatch({"wombat": config})
    before = stopwatch.run_for(seconds)
    wombat = wombats_lifetime(python, config, seed=2)
    after = stopwatch.run_for(seconds)
    ours = statistics.geometric_mean([before.per_cpu_second, after.per_cpu_second])
    return {
        "lifetimes_per_cpu_second": ours,
        "peak_mib": peak_mib(),
        "wombat_cpu_seconds_per_lifetime": wombat["cpu_seconds"],
        "wombat_availability_time": wombat["availability_time"],
        "wombat_cost_per_year": wombat["cost"],
        "times_wombat": ours * wombat["cpu_seconds"],
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
