"""How time and memory on one core grow with lifetimes, turbines and years.

An exponent of 1 is linear growth, and 0 is none, from the first size of a series to the last.
"""

import math
from pathlib import Path

from benchmarks.harness import (
    CASES,
    Figures,
    Settings,
    Stopwatch,
    fresh,
    on_site,
    peak_mib,
    print_figures,
)

QUICK = {"seconds": 0.2, "sizes": 2, "only": ("lifetimes", "years")}

# The settings of each series, the key that grows, and its values.
SERIES: dict[str, tuple[Settings, str, tuple[int, ...]]] = {
    "lifetimes": ({}, "lifetimes", (1_000, 10_000, 100_000)),
    "years": ({}, "farm.years", (10, 30, 100)),
    "turbines": ({}, "farm.turbines", (10, 100, 1000)),
    "turbines_rolling": ({"forecast": "rolling"}, "farm.turbines", (10, 100)),
    "reference_farm": ({"case": "reference_farm"}, "farm.turbines", (80, 240, 800)),
}
# A larger farm needs a larger fleet, or it would stand idle and seem quick to simulate.
PER_TURBINE = {"reference_farm": {"vessels.ctv.count": 3 / 80, "crew.technicians": 20 / 80}}


def measure(
    weather: Path | None = None, seconds: float = 2, sizes: int = 3, only: tuple[str, ...] = ()
) -> Figures:
    figures = {}
    for name, (base, key, values) in SERIES.items():
        if (only and name not in only) or base.get("case", CASES[0]) not in CASES:
            continue
        points = []
        for value in values[:sizes]:
            fleet = {k: round(share * value) for k, share in PER_TURBINE.get(name, {}).items()}
            settings = on_site({**base, **fleet, key: value}, weather)
            points.append(point := fresh(_point, settings, seconds))
            figures |= {f"{name}.{value}.{figure}": x for figure, x in point.items()}
        growth = math.log(values[:sizes][-1] / values[0])
        first, last = points[0], points[-1]
        slowdown = first["lifetimes_per_cpu_second"] / last["lifetimes_per_cpu_second"]
        figures[f"{name}.time_exponent"] = math.log(slowdown) / growth + (key == "lifetimes")
        figures[f"{name}.memory_exponent"] = math.log(last["peak_mib"] / first["peak_mib"]) / growth
    return figures


def _point(settings: Settings, seconds: float) -> Figures:
    stopwatch = Stopwatch(settings)
    lifetimes = settings.get("lifetimes")
    speed = stopwatch.run(lifetimes) if lifetimes else stopwatch.run_for(seconds)
    return {
        "lifetimes_per_cpu_second": speed.per_cpu_second,
        "lifetimes_per_wall_second": speed.per_wall_second,
        "peak_mib": peak_mib(),
    }


if __name__ == "__main__":
    print_figures(measure, __doc__)
