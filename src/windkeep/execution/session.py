"""One store, held for writing, and the workers that fill it."""

import math
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np
import xarray as xr
from tqdm import tqdm

from windkeep import model
from windkeep.analysis.statistics import mean_interval
from windkeep.config.options import Options
from windkeep.errors import InputError, WindkeepWarning
from windkeep.execution.cluster import Workers
from windkeep.execution.points import Points
from windkeep.execution.resuming import claim_root, prepare_group
from windkeep.execution.survey import Survey
from windkeep.execution.tasks import RESUME_ADVICE, Access, Target, Task, run_task
from windkeep.io.store import root
from windkeep.io.store.chunks import SMALLEST_BLOCK, flat_range
from windkeep.io.store.location import Location
from windkeep.io.store.lock import Lock, holds
from windkeep.io.store.reading import open_results
from windkeep.io.store.samples import Gap, Samples
from windkeep.io.store.schema import FINISHED_BY, LIFETIME

# A run with `precision` first takes enough lifetimes to trust their variance. It then aims a
# little beyond the count that this implies, but never far beyond what it has seen.
FIRST_ROUND = 1024
ROUND_MARGIN = 1.1
ROUND_GROWTH = 8

MAX_ENTRIES = 10_000_000_000  # about a terabyte


class Session:
    """Nothing is locked, replaced or started until there is something valid to store.

    `base` is the run's own sweep, or the scenario that its study starts from.
    """

    def __init__(
        self, location: Location, options: Options, base: Survey, workers: Workers, progress: bool
    ) -> None:
        self.location = location
        self.computed = 0  # lifetimes simulated in this session, over all points
        self._options, self._base, self._progress = options, base, progress
        self._workers = workers
        self._access: Access | None = None
        self._created = False
        self._seen_groups: set[str] = set()
        self._token = ""
        self._exit = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        with self._exit:
            self._workers.close()
            if error is not None and self._options.overwrite and self.computed:
                text = "to resume, leave out overwrite=true, which would start the store afresh"
                warnings.warn(text, WindkeepWarning, stacklevel=2)
            if isinstance(error, Exception) and self._created and not self.computed:
                with suppress(Exception):  # the first error is the one to report
                    if holds(self.location, self._token):
                        root.remove(self.location)

    def simulate(
        self, points: Points, lifetimes: int, group: str = "", precision: float | None = None
    ) -> xr.Dataset:
        """The first `lifetimes` of every point, lazily, computing only those not yet stored.

        With `precision`, fewer are returned if they settle every point's mean cost that well.
        A group, or the root, holds one set of points and refuses any other.
        """
        if len(points) * lifetimes > MAX_ENTRIES and precision is None:
            raise InputError(
                f"lifetimes: {lifetimes:,} at each of {len(points):,} points are more than the "
                f"limit of {MAX_ENTRIES:,} in one store"
            )
        survey = self._base if points is self._base.points else Survey(points)
        with self.location.reporting("write"):
            access = self._begin()
            prepare_group(self.location, group, survey, lifetimes)
        count = lifetimes if precision is None else min(lifetimes, FIRST_ROUND)
        while True:
            with self.location.reporting("write", RESUME_ADVICE if self.computed else ""):
                self._fill(Target(access, group, count, survey.schema), survey)
            result = open_results(self.location.address, group).isel({LIFETIME: slice(count)})
            if precision is None or count == lifetimes:
                return result
            shortfall = relative_half_width(result) / precision
            if shortfall <= 1:
                return result
            wanted = count * min(ROUND_MARGIN * shortfall**2, ROUND_GROWTH)
            count = min(lifetimes, math.ceil(wanted / SMALLEST_BLOCK) * SMALLEST_BLOCK)

    def write(self, derived: xr.Dataset) -> None:
        """Put a study's findings, with their attributes, in the root in place of earlier ones."""
        with self.location.reporting("write", RESUME_ADVICE):
            self._begin()
            root.write_derived(self.location, derived)

    def _begin(self) -> Access:
        if self._access is not None:
            return self._access
        location = self.location
        root.refuse_foreign(location)
        if location.is_local and not Path(location.address).exists():
            self._exit.callback(_remove_if_empty, Path(location.address))
        lock = Lock(location)
        lock.acquire()
        self._exit.callback(lock.release)
        self._token = lock.token
        access = Access(location, lock.token, model.MODEL_VERSION)
        self._workers.check(access.probe)
        if self._options.overwrite or root.needs_start(location):
            self._created = True
            root.start(location)
        root.remove_partial_files(location)
        claim_root(location, self._options.study, self._base)
        self._access = access
        return access

    def _fill(self, target: Target, survey: Survey) -> None:
        samples = Samples(self.location, target.group, survey.schema)
        stored = samples.lifetimes
        samples.extend(target.lifetimes)
        self.location.publish()
        if stored and target.group not in self._seen_groups:
            samples.discard_damaged()
        self._seen_groups.add(target.group)
        gaps = samples.gaps(target.lifetimes, stored)
        if not gaps:
            return
        missing, total = sum(gap.entries for gap in gaps), len(survey.points) * target.lifetimes
        self._workers.expect(len(gaps), missing * survey.seconds_per_lifetime)
        with tqdm(
            desc=target.group or None,
            total=total,
            initial=total - missing,
            unit=" lifetimes",
            unit_scale=True,
            mininterval=0.2 if sys.stderr.isatty() else 30,  # a batch job's log stays short
            maxinterval=60,
            disable=not self._progress,
        ) as bar:
            for count in self._workers.map(run_task, _tasks(target, survey, gaps)):
                self.computed += count
                bar.update(count)


def relative_half_width(result: xr.Dataset) -> float:
    """Half the 95% interval of mean total cost over that mean, at the point where it is widest."""
    estimate = mean_interval(result[FINISHED_BY])
    mean, high = (estimate.sel(statistic=name).values for name in ("mean", "high"))
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.max(np.where(high == mean, 0, (high - mean) / np.abs(mean))))


def _tasks(target: Target, survey: Survey, gaps: list[Gap]) -> Iterator[Task]:
    for gap in gaps:
        indices = flat_range(list(survey.points.sizes.values()), gap.box)
        span = slice(indices.start, indices.stop)
        yield Task(target, gap, survey.points.packed[span], survey.checksums[span])


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
