"""The shipped Sobol study's throughput, as a share of one large run's. The target is 0.65.

Both run from the configuration to the store, with a perfect forecast and warm kernels. They take
turns on one core, since a machine's speed drifts.
"""

import math
from functools import partial
from pathlib import Path

from benchmarks.harness import Figures, on_site, print_figures, rehearse, warm_up
from benchmarks.in_turns import Run, speeds_in_turns
from windkeep.analysis.studies.settings import Sensitivity, settings_of
from windkeep.config import load_config

QUICK = {"points": 176, "large_lifetimes": 16_384}
STUDY = {"study": "cost_drivers", "forecast": "perfect"}
_FULL_TASKS_SAMPLES = 64  # enough for tasks of the largest size, and so for the same kernels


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

    def study(samples: int) -> dict[str, object]:
        return site | STUDY | {"study.samples": samples}

    first_task = partial(rehearse, study(min(samples, _FULL_TASKS_SAMPLES)), lifetimes)
    alone = partial(warm_up, site, lifetimes)
    large, own = speeds_in_turns(
        Run([alone], site, large_lifetimes),
        Run([alone, first_task], study(samples), lifetimes, samples * block),
    )
    return {
        "points": samples * block,
        "lifetimes": lifetimes,
        **large.figures("large_run"),
        **own.figures("study"),
        "cpu_throughput_ratio": own.per_cpu_second / large.per_cpu_second,
        "wall_throughput_ratio": own.per_wall_second / large.per_wall_second,
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
