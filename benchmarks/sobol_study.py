"""The shipped Sobol study's throughput, as a share of one large run's. The target is 0.65.

Both run in this process, from the configuration to the store, with a perfect forecast and warm
kernels. The large run is timed before and after the study, since a machine's speed drifts.
"""

import math
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import windkeep
from benchmarks.harness import Figures, Settings, on_site, print_figures, rehearse
from windkeep.analysis.studies.settings import Sensitivity, settings_of
from windkeep.config import load_config

QUICK = {"points": 176, "large_lifetimes": 16_384}
STUDY = {"study": "cost_drivers", "forecast": "perfect"}


def measure(
    weather: Path | None = None,
    points: int = 12_000,
    lifetimes: int = 256,
    large_lifetimes: int = 500_000,
) -> Figures:
    settings = settings_of(load_config(STUDY))
    assert isinstance(settings, Sensitivity)
    block = 2 * len(settings.parameters) + 2
    samples = math.ceil(points / block)
    site = on_site({"cluster.workers": 0}, weather)

    _seconds(site, lifetimes)
    rehearse(site | STUDY | {"study.samples": samples}, lifetimes)
    before = _seconds(site, large_lifetimes)
    study = _seconds(site | STUDY | {"study.samples": samples}, lifetimes)
    after = _seconds(site, large_lifetimes)

    figures: Figures = {"points": samples * block, "lifetimes": lifetimes}
    for clock in ("cpu", "wall"):
        large = 2 * large_lifetimes / (before[clock] + after[clock])
        own = samples * block * lifetimes / study[clock]
        figures[f"large_run.lifetimes_per_{clock}_second"] = large
        figures[f"study.lifetimes_per_{clock}_second"] = own
        figures[f"{clock}_throughput_ratio"] = own / large
    return figures


def _seconds(settings: Settings, lifetimes: int) -> dict[str, float]:
    with TemporaryDirectory() as folder:
        cpu, wall = time.process_time(), time.perf_counter()
        windkeep.run(settings, lifetimes=lifetimes, output=Path(folder, "timed.zarr"))
        return {"cpu": time.process_time() - cpu, "wall": time.perf_counter() - wall}


if __name__ == "__main__":
    print_figures(measure, __doc__)
