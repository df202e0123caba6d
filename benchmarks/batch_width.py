"""Find the width of batch, WINDKEEP_LANES, at which the device at hand runs a scenario fastest.

    python -m benchmarks.batch_width --settings strategy=inspection forecast=rolling

Widths double until two in a row are clearly slower than the best. Results
never depend on the width.
"""

import os
from pathlib import Path

from benchmarks.harness import Figures, Stopwatch, fresh, on_site, print_figures
from windkeep.config import load_config

QUICK = {"seconds": 0.2, "narrowest": 640, "widest": 1280}
CLEARLY_SLOWER = 0.9


def measure(
    settings: tuple[str, ...] = (),
    weather: Path | None = None,
    seconds: float = 2,
    narrowest: int = 160,
    widest: int = 1 << 22,
) -> Figures:
    keys = on_site(load_config(list(settings)).settings, weather)
    return fresh(_search, keys, seconds, narrowest, widest)


def _search(settings: dict[str, object], seconds: float, width: int, widest: int) -> Figures:
    import jax

    def speed_at(width: int) -> float:
        os.environ["WINDKEEP_LANES"] = str(width)
        speed = Stopwatch(settings).run_for(seconds)
        return speed.per_cpu_second if on_cpu else speed.per_wall_second

    on_cpu, speeds = jax.default_backend() == "cpu", dict[int, float]()
    while width <= widest:
        speeds[width] = speed_at(width)
        if max(list(speeds.values())[-2:]) < CLEARLY_SLOWER * max(speeds.values()):
            break
        width *= 2
    # Once more, backwards, so that a drift in the machine's speed cancels.
    speeds = {width: (speeds[width] + speed_at(width)) / 2 for width in reversed(speeds)}
    unit = "lifetimes_per_cpu_second" if on_cpu else "lifetimes_per_wall_second"
    figures = {f"{width}.{unit}": speeds[width] for width in sorted(speeds)}
    return figures | {"best_width": max(speeds, key=speeds.__getitem__)}


if __name__ == "__main__":
    print_figures(measure, __doc__)
