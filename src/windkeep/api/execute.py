"""From a configuration to a finished store: a scenario, a sweep or a study."""

import gc
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from windkeep.config import Config
from windkeep.errors import InputError, WindkeepWarning
from windkeep.execution.points import Points

if TYPE_CHECKING:
    import xarray as xr

    from windkeep.execution.cluster import Workers
    from windkeep.execution.planning import Plan

# What a task imports. xarray brings in the last as soon as it meets an array.
TASK_MODULES = ("windkeep.execution.tasks", "windkeep.model.engine", "dask.array")


class Outcome(NamedTuple):
    result: "xr.Dataset"  # lazy
    store: str
    computed: int  # lifetimes that were not in the store already


@contextmanager
def _garbage_collected_seldom() -> Iterator[None]:
    """Points leave many objects and few cycles, and each search goes through the libraries' too."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], 100_000))  # 0 is off
    try:
        yield
    finally:
        gc.set_threshold(*usual)


@_garbage_collected_seldom()
def execute(config: Config, folder: Path, progress: bool) -> Outcome:
    """Run into `output`, or else into a store in `folder` that is named after the scenario."""
    options, points = config.options, _checked_points(config)

    # Imported only now, so that a mistake in the configuration is answered at once.
    from windkeep.execution.cluster import Workers

    farm = points[0].farm
    with closing(Workers(options.cluster, TASK_MODULES)) as workers:
        workers.foresee(len(points) * options.lifetimes * farm.turbines * farm.years)
        return _execute(config, points, workers, folder, progress)


def plan(config: Config, gpu: str | None = None) -> "Plan":
    """What the run, or the first stage of its study, would take. Nothing is run or written."""
    points, lifetimes = _checked_points(config), config.options.lifetimes

    from windkeep.devices import gpu_named
    from windkeep.execution import planning
    from windkeep.execution.manifest import Manifest

    device = None if gpu is None else gpu_named(gpu)
    if config.options.study is not None:
        from windkeep.analysis.studies.methods import first_stage

        points, lifetimes = first_stage(config)
    return planning.plan(Manifest(points), lifetimes, config.options.cluster, device)


def _checked_points(config: Config) -> Points:
    is_study = config.options.study is not None
    if is_study and config.axes:
        raise InputError(f"{next(iter(config.axes))}: a study cannot be swept; give one value")
    points = Points.grid(config, config.axes)
    if is_study:
        from windkeep.api import studies  # late, since their schema is slow to build

        studies.check(config)
    return points


def _execute(
    config: Config, points: Points, workers: "Workers", folder: Path, progress: bool
) -> Outcome:
    from windkeep import model
    from windkeep.analysis.statistics import relative_half_width
    from windkeep.execution.manifest import Manifest
    from windkeep.execution.session import Session
    from windkeep.io.store.location import Location
    from windkeep.io.store.reading import open_results
    from windkeep.model.cautions import stock_cautions

    options, manifest = config.options, Manifest(points)
    for caution in stock_cautions(points) if len(points) > 1 else ():
        warnings.warn(caution, WindkeepWarning, stacklevel=3)
    stem = re.sub(r"[^\w-]+", "_", points[0].case)[:60]
    location = Location.of(
        options.output or folder / f"{stem}-{manifest.digest(options.study)}.zarr"
    )
    with Session(location, options, manifest, workers, progress, relative_half_width) as session:
        if options.study is None:
            result = session.simulate(points, options.lifetimes, precision=options.precision)
        else:
            from windkeep.api import studies

            studies.run(config, session)
            result = open_results(location.address)

    cautions = model.cautions(result) if "point_dims" in result.attrs else []
    if options.study is None and options.precision is not None:
        reached = relative_half_width(result)
        if not reached <= options.precision:
            cautions.append(
                f"precision={options.precision:g} was not reached: after {options.lifetimes:,} "
                f"lifetimes the mean cost is known to {reached:.2g}; raise `lifetimes`"
            )
    for caution in cautions:
        warnings.warn(caution, WindkeepWarning, stacklevel=3)
    return Outcome(result, location.name, session.computed)
