"""One store, held for writing, and the workers that fill it."""

import math
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import TracebackType
from typing import Self

import xarray as xr
from tqdm import tqdm

from windkeep.config.options import RunOptions
from windkeep.errors import InputError, WindkeepWarning
from windkeep.execution.batching import batch_of, first_chunks, gathered, task_size
from windkeep.execution.cluster import Workers
from windkeep.execution.manifest import Manifest
from windkeep.execution.points import Points
from windkeep.execution.resuming import claim_root, prepare_group
from windkeep.execution.tasks import (
    RESUME_ADVICE,
    Destination,
    PointToRun,
    Task,
    WritePermit,
    run_task,
)
from windkeep.io.store import root
from windkeep.io.store.chunks import SMALLEST_BLOCK, flat_range
from windkeep.io.store.location import Location
from windkeep.io.store.lock import Lock, holds
from windkeep.io.store.reading import open_results
from windkeep.io.store.rechunking import finish_rechunking
from windkeep.io.store.results import ResultArrays, UnfinishedChunk
from windkeep.io.store.schema import LIFETIME

# A run with `precision` first takes enough lifetimes to trust their variance. It then aims a
# little beyond the count that this implies, but never far beyond what it has seen.
FIRST_ROUND = 1024
ROUND_MARGIN = 1.1
ROUND_GROWTH = 8

MAX_ENTRIES = 10_000_000_000  # about a terabyte


class Session:
    """Nothing is locked, replaced or started until there is something valid to store.

    `base` is the run's own sweep, or the scenario that its study starts from. `precision_of`
    measures a result, for runs that stop at a given precision.
    """

    def __init__(
        self,
        location: Location,
        options: RunOptions,
        base: Manifest,
        workers: Workers,
        progress: bool,
        precision_of: Callable[[xr.Dataset], float],
    ) -> None:
        self.location = location
        self.computed = 0  # lifetimes simulated in this session, over all points
        self._options, self._base, self._progress = options, base, progress
        self._workers, self._precision_of = workers, precision_of
        self._permit: WritePermit | None = None
        self._created = False
        self._seen_groups: set[str] = set()
        self._devices: set[str] = set()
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
        if precision is None:
            check_size(points, lifetimes)
        manifest = self._base if points is self._base.points else Manifest(points)
        with self.location.reporting("write"):
            permit = self._begin()
            chunks = first_chunks(manifest, lifetimes, self._workers.device())
            schema = prepare_group(self.location, group, manifest, chunks)
        count = lifetimes if precision is None else min(lifetimes, FIRST_ROUND)
        while True:
            with self.location.reporting("write", RESUME_ADVICE if self.computed else ""):
                self._fill(Destination(permit, group, count, schema), manifest)
            result = open_results(self.location.address, group).isel({LIFETIME: slice(count)})
            if precision is None or count == lifetimes:
                return result
            shortfall = self._precision_of(result) / precision
            if shortfall <= 1:
                return result
            wanted = count * min(ROUND_MARGIN * shortfall**2, ROUND_GROWTH)
            count = min(lifetimes, math.ceil(wanted / SMALLEST_BLOCK) * SMALLEST_BLOCK)

    def write(self, derived: xr.Dataset) -> None:
        """Put a study's findings, with their attributes, in the root in place of earlier ones."""
        with self.location.reporting("write", RESUME_ADVICE):
            self._begin()
            root.write_derived(self.location, derived)

    def _begin(self) -> WritePermit:
        if self._permit is not None:
            return self._permit
        location = self.location
        root.refuse_foreign(location)
        if location.is_local and not Path(location.address).exists():
            self._exit.callback(_remove_if_empty, Path(location.address))
        lock = Lock(location)
        lock.acquire()
        self._exit.callback(lock.release)
        self._token = lock.token
        permit = WritePermit(location, lock.token)
        self._workers.check(permit.probe)
        root.restore_metadata(location)
        if self._options.overwrite or root.needs_start(location):
            self._created = True
            root.start(location)
        root.remove_partial_files(location)
        finish_rechunking(location)
        claim_root(location, self._options.study, self._base)
        self._permit = permit
        return permit

    def _fill(self, destination: Destination, manifest: Manifest) -> None:
        results = ResultArrays(self.location, destination.group, destination.schema)
        stored = results.lifetimes
        if stored and destination.group not in self._seen_groups:
            results.mend_index()
            results.discard_damaged()
        self._seen_groups.add(destination.group)
        results.extend(destination.lifetimes)
        root.publish(self.location)
        gaps = results.gaps(destination.lifetimes, stored)
        if not gaps:
            return
        missing = sum(gap.entries for gap in gaps)
        total = len(manifest.points) * destination.lifetimes
        workers = self._workers.expect(len(gaps), missing * manifest.seconds_per_lifetime)
        tasks = gathered(gaps, batch_of(manifest, self._workers.device()), workers)
        with tqdm(
            desc=destination.group or None,
            total=total,
            initial=total - missing,
            unit=" lifetimes",
            unit_scale=True,
            mininterval=0.2 if sys.stderr.isatty() else 30,  # a batch job's log stays short
            maxinterval=60,
            disable=not self._progress,
        ) as bar:
            for report in self._workers.map(run_task, _tasks(destination, manifest, tasks)):
                self.computed += report.lifetimes
                bar.update(report.lifetimes)
                if report.device not in self._devices:
                    self._devices.add(report.device)
                    root.note_device(self.location, report.device)


def check_size(points: Points, lifetimes: int) -> None:
    if len(points) * lifetimes > MAX_ENTRIES:
        raise InputError(
            f"lifetimes: {lifetimes:,} at each of {len(points):,} points are more than the "
            f"limit of {MAX_ENTRIES:,} in one store"
        )


def _tasks(
    destination: Destination, manifest: Manifest, tasks: list[list[UnfinishedChunk]]
) -> Iterator[Task]:
    shape, packed = list(manifest.points.sizes.values()), manifest.points.packed
    size = task_size(tasks, len(packed), destination.lifetimes)
    for gaps in tasks:
        points = [
            PointToRun(packed[index], manifest.checksums[index], manifest.model_versions[index])
            for gap in gaps
            for index in flat_range(shape, gap.box)
        ]
        yield Task(destination, gaps, points, size)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
