"""Gathering unfinished chunks into tasks, each of which fills a batch of the workers' device."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from windkeep.devices import Device
from windkeep.execution.manifest import Manifest
from windkeep.io.store.chunks import MOST_VALUES, chunk_shape
from windkeep.io.store.results import UnfinishedChunk
from windkeep.model.sizes import (
    MOST_POINTS_ON_GPU,
    TaskSize,
    lifetimes_per_batch,
)
from windkeep.scenario.sharing import shares_resources

_GPU_VALUES = 8 * MOST_VALUES  # 1 GiB of results: a GPU's worker has more of the host to itself


class Batch(NamedTuple):
    """The most that is gathered into a task. One chunk alone may be more."""

    lifetimes: int  # over all points
    points: int


def batch_of(manifest: Manifest, device: Device) -> Batch:
    """By the first and the last point, which in a sweep are the extremes."""
    ends = manifest.points[0], manifest.points[-1]
    if not any(device.is_wide(shares_resources(scenario)) for scenario in ends):
        return Batch(1, 1)  # a chunk of any sizeable run is many batches
    lifetimes = max(lifetimes_per_batch(scenario, device) for scenario in ends)
    room = (_GPU_VALUES if device.is_gpu else MOST_VALUES) // manifest.schema.values_per_lifetime
    return Batch(min(lifetimes, room), MOST_POINTS_ON_GPU)


def first_chunks(manifest: Manifest, lifetimes: int, device: Device) -> tuple[int, ...]:
    """Those of a new store."""
    shape, batch = list(manifest.points.sizes.values()), batch_of(manifest, device)
    return chunk_shape(shape, lifetimes, manifest.seconds_per_lifetime, batch.lifetimes)


def gathered(
    gaps: Sequence[UnfinishedChunk], batch: Batch, workers: int
) -> list[list[UnfinishedChunk]]:
    """Tasks of about equal size, and enough of them for the workers if the chunks allow."""
    total = sum(gap.entries for gap in gaps)
    most = min(batch.lifetimes, math.ceil(total / max(workers, 1)))
    most = min(most, math.ceil(total / math.ceil(total / most)) + max(x.entries for x in gaps) - 1)
    tasks: list[list[UnfinishedChunk]] = []
    entries = points = 0
    for gap, is_whole_box in _joined(gaps, most):
        entries, points = entries + gap.entries, points + gap.points
        if not tasks or not is_whole_box or entries > most or points > batch.points:
            tasks.append([])
            entries, points = gap.entries if is_whole_box else most, gap.points
        tasks[-1].append(gap)
    return tasks


def task_size(tasks: Sequence[Sequence[UnfinishedChunk]], points: int, lifetimes: int) -> TaskSize:
    most_points = max(sum(gap.points for gap in task) for task in tasks)
    return TaskSize(most_points, max(gap.length for x in tasks for gap in x), points, lifetimes)


def _joined(gaps: Sequence[UnfinishedChunk], most: int) -> Iterator[tuple[UnfinishedChunk, bool]]:
    """Gaps that follow each other as one, up to `most`; and whether that is all its points lack."""
    for box, own in itertools.groupby(gaps, lambda gap: gap.box):
        first, *later = own
        runs = [first]
        for gap in later:
            longer = UnfinishedChunk(box, slice(runs[-1].lifetimes.start, gap.lifetimes.stop))
            if runs[-1].lifetimes.stop == gap.lifetimes.start and longer.entries <= most:
                runs[-1] = longer
            else:
                runs.append(gap)
        yield from ((run, len(runs) == 1) for run in runs)
