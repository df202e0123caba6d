"""The variance that sharing a pool of forecasts adds to a mean, over the lifetimes' own.

The limit is 1. Each ratio comes with the ends of its 95% interval.

Each group of lifetimes has its own pool, so this is an analysis of variance between groups. The
same lifetimes under a perfect forecast cost little, know nothing of the pools, and share their
weather and components. They serve as control variates, which sharpens the estimate.

`covered.N` is the share of runs of N lifetimes whose paired 95% interval, against a perfect
forecast, holds the difference over all the groups. Such runs are drawn from the groups at random.
"""

import itertools
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy import stats

from benchmarks.harness import Figures, on_site, print_figures
from windkeep.analysis.statistics import mean_interval
from windkeep.config import load_config
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.model import GROUP_LIFETIMES, simulate, weather_for

QUICK = {"groups": 4, "forecasts": ("rolling",)}
VARIABLES = ("cost_total", "availability_time", "availability_energy")
CONTROLS = (*VARIABLES, "failures", "energy_mwh")
COVERED = (*VARIABLES, "aborted_trips")
RUNS, GROUPS_IN_A_RUN = 2000, (1, 2, 4, 8)

Floats = NDArray[np.float64]


def measure(
    weather: Path | None = None,
    groups: int = 100,
    forecasts: tuple[str, ...] = ("rolling", "commit"),
    settings: tuple[str, ...] = (),
) -> Figures:
    keep_compiled_kernels()
    config = load_config(on_site(load_config(list(settings)).settings, weather))

    def sample(forecast: str) -> dict[str, Floats]:
        scenario = config.scenario({"forecast": forecast})
        result = simulate(scenario, weather_for(scenario), 0, groups * GROUP_LIFETIMES)
        return {x: np.array(result[x], float).reshape(groups, -1) for x in {*CONTROLS, *COVERED}}

    perfect, figures = sample("perfect"), {}
    controls = np.array([perfect[name] for name in CONTROLS])
    for forecast in forecasts:
        values = sample(forecast)
        for name in VARIABLES:
            for end, ratio in added_variance(values[name], controls).items():
                figures[f"{forecast}.{name}.{end}"] = ratio
        for name, count in itertools.product(COVERED, GROUPS_IN_A_RUN):
            share = coverage(name, values[name] - perfect[name], count)
            figures[f"{forecast}.{name}.covered.{count * GROUP_LIFETIMES}"] = share
    return figures


def coverage(name: str, differences: Floats, count: int) -> float:
    """For runs of `count` of the groups in `differences` [group, lifetime]."""
    groups, size = differences.shape
    runs = differences[np.random.default_rng(0).integers(groups, size=(RUNS, count))]
    if count == 1:  # there are no more such runs than groups
        runs = differences
    labelled = xr.DataArray(runs.reshape(len(runs), -1), dims=("run", "lifetime"), name=name)
    interval = mean_interval(labelled.assign_coords(group_lifetimes=size))
    low, high = (interval.sel(statistic=end) for end in ("low", "high"))
    return float(((low <= differences.mean()) & (differences.mean() <= high)).mean())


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
