"""Sweeps of small points against one large run, by CPU time with warm kernels.

    turbines  1,000 points of 256 lifetimes, over a price, a rate and a wave limit. Target 0.75
    host      the same with kernels that take no time, in ms for each point. Target 5
    fleet     40 points of 32 lifetimes of the reference farm. Target 0.6
    wide      100 points at a GPU's width, over the time at the usual one. Target 2.5

Each sweep takes turns with what it is compared with, since a machine's speed drifts.
Each has new numbers, so that it finds no tables ready.
"""

import itertools
import math
import os
import time
from collections.abc import Callable, Mapping
from functools import partial, wraps
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest import mock

import numpy as np
import xarray as xr

import windkeep
from benchmarks.harness import Figures, Settings, fresh, on_site, print_figures, rehearse, warm_up
from benchmarks.in_turns import Run, speeds_in_turns

QUICK = {"only": ("turbines", "host"), "points": 8, "large_lifetimes": 1024}
PRICE = "economics.price_per_kwh"
GPU_LANES = "262144"

_sweeps = itertools.count()


def measure(
    only: tuple[str, ...] = ("turbines", "host", "fleet", "wide"),
    weather: Path | None = None,
    points: int = 1000,
    large_lifetimes: int = 262_144,
) -> Figures:
    site = on_site({"cluster.workers": 0}, weather)
    parts = {
        "turbines": partial(_turbines, site, points, large_lifetimes),
        "host": partial(fresh, _host, site, points),
        "fleet": partial(_fleet, site | {"case": "reference_farm"}),
        "wide": partial(fresh, _wide, site),
    }
    return {f"{name}.{key}": x for name in only for key, x in parts[name]().items()}


def _turbines(settings: Settings, points: int, large_lifetimes: int) -> Figures:
    large = Run([partial(warm_up, settings, 256)], settings, large_lifetimes)
    return _share(large, 256, partial(_cube, points))


def _fleet(settings: Settings) -> Figures:
    ranges = {PRICE: (0.06, 0.12, 5), "farm.failure_rate_factor": (0.8, 1.2, 8)}
    large = Run([partial(warm_up, settings, 512)], settings, 2048)
    return _share(large, 32, partial(_axes, ranges))


def _share(large: Run, lifetimes: int, new_sweep: Callable[[], dict[str, Any]]) -> Figures:
    steps = [*large.warm_up, partial(rehearse, large.settings, lifetimes, new_sweep())]
    sweep = new_sweep()
    small = Run(steps, large.settings, lifetimes, math.prod(map(len, sweep.values())), sweep)
    large_speed, speed = (own.per_cpu_second for own in speeds_in_turns(large, small))
    return {
        "large_run.lifetimes_per_cpu_second": large_speed,
        "sweep.lifetimes_per_cpu_second": speed,
        "throughput_ratio": speed / large_speed,
    }


def _host(settings: Settings, points: int) -> Figures:
    from windkeep.model import batches, calls, engine

    def instant(kernel: Callable[..., Any]) -> Callable[..., Any]:
        first: list[Any] = []

        @wraps(kernel)
        def call(*arguments: Any) -> Any:
            first[:] = first or [kernel(*arguments)]
            return first[0]

        return call

    with (
        mock.patch.object(engine, "live", instant(engine.live)),
        mock.patch.object(calls, "for_each_point", instant(calls.for_each_point)),
        mock.patch.object(batches, "perfect_plans", instant(batches.perfect_plans)),
    ):
        rehearse(settings, 256, _cube(points))
        sweep = _cube(points)
        return {
            "ms_per_point": 1e3
            * _seconds(settings, 256, sweep)
            / math.prod(map(len, sweep.values()))
        }


def _wide(settings: Settings) -> Figures:
    from windkeep.model.calls import forget_tables

    sweep = _axes({PRICE: (0.06, 0.1, 10), "paris.total_rate_per_year": (4.5, 6.2, 10)})
    results: dict[bool, xr.Dataset] = {}

    def seconds(wide: bool) -> float:
        forget_tables()
        with mock.patch.dict(os.environ, {"WINDKEEP_LANES": GPU_LANES} if wide else {}):
            began = time.process_time()
            results[wide] = windkeep.run(settings, sweep=sweep, lifetimes=256)
            return time.process_time() - began

    _, _, before, wide, after = map(seconds, [False, True, False, True, False])
    return {
        "cpu_time_ratio": 2 * wide / (before + after),
        "same_numbers": float(results[True].equals(results[False])),
    }


def _cube(points: int) -> dict[str, Any]:
    """Each range lies round the default case's value."""
    side = round(points ** (1 / 3))
    return _axes(
        {
            PRICE: (0.06, 0.1, side),
            "paris.total_rate_per_year": (4.5, 6.2, side),
            "vessels.boat.max_wave_m": (1.2, 1.8, side),
        }
    )


def _axes(ranges: Mapping[str, tuple[float, float, int]]) -> dict[str, Any]:
    factor = 1 + next(_sweeps) / 1000
    return {key: factor * np.linspace(*own) for key, own in ranges.items()}


def _seconds(settings: Settings, lifetimes: int, sweep: Mapping[str, Any]) -> float:
    with TemporaryDirectory() as folder:
        began = time.process_time()
        windkeep.run(settings, sweep=sweep, lifetimes=lifetimes, output=Path(folder, "timed.zarr"))
        return time.process_time() - began


if __name__ == "__main__":
    print_figures(measure, __doc__)
