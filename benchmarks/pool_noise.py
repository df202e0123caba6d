"""The variance that sharing a pool of forecasts adds to a mean, over the lifetimes' own.

The limit is 1. Each ratio comes with the ends of its 95% interval.

Each group of lifetimes has its own pool, so this is an analysis of variance between groups. The
same lifetimes under a perfect forecast cost little, know nothing of the pools, and share their
weather and components. They serve as control variates, which sharpens the estimate.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from benchmarks.harness import Figures, on_site, print_figures
from windkeep.config import load_config
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.model import GROUP_LIFETIMES, simulate, weather_for

QUICK = {"groups": 4, "forecasts": ("rolling",)}
VARIABLES = ("cost_total", "availability_time", "availability_energy")
CONTROLS = (*VARIABLES, "failures", "energy_mwh")

Floats = NDArray[np.float64]


def measure(
    weather: Path | None = None,
    groups: int = 100,
    forecasts: tuple[str, ...] = ("rolling", "commit"),
    settings: tuple[str, ...] = (),
) -> Figures:
    keep_compiled_kernels()
    config = load_config(on_site(load_config(list(settings)).settings, weather))

    def sample(forecast: str, names: tuple[str, ...]) -> Floats:
        scenario = config.scenario({"forecast": forecast})
        result = simulate(scenario, weather_for(scenario), 0, groups * GROUP_LIFETIMES)
        return np.array([result[name] for name in names], float).reshape(len(names), groups, -1)

    controls, figures = sample("perfect", CONTROLS), {}
    for forecast in forecasts:
        for name, values in zip(VARIABLES, sample(forecast, VARIABLES), strict=True):
            for end, ratio in added_variance(values, controls).items():
                figures[f"{forecast}.{name}.{end}"] = ratio
    return figures


def added_variance(values: Floats, controls: Floats) -> Figures:
    """For `values` [group, lifetime], given `controls` [control, group, lifetime]."""
    groups, size = values.shape
    # The slopes are fitted within groups, where the pool is the same.
    x = (controls - controls.mean(axis=2, keepdims=True)).reshape(len(controls), -1).T
    scale = np.where(x.any(axis=0), x.std(axis=0), 1)
    slopes = np.linalg.lstsq(x / scale, (values - values.mean(axis=1, keepdims=True)).ravel())[0]
    rest = values - np.tensordot(slopes / scale, controls, 1)

    own = values.var(axis=1, ddof=1).mean()
    within, between = rest.var(axis=1, ddof=1).mean(), size * rest.mean(axis=1).var(ddof=1)
    high, low = stats.f(groups - 1, groups * (size - 1)).ppf([0.975, 0.025])
    factors = {"ratio": 1, "low": high, "high": low}
    return {end: float((between / factor - within) / own) for end, factor in factors.items()}


if __name__ == "__main__":
    print_figures(measure, __doc__)
