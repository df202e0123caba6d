"""What filling a new store would take, by the rules that a run follows."""

import bisect
import functools
from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from windkeep.config.options import Cluster
from windkeep.devices import Device
from windkeep.execution.batching import batch_of, first_chunks, gathered, task_size
from windkeep.execution.cluster.hardware import WORKER_BYTES
from windkeep.execution.cluster.workers import expected_device, worker_count
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.execution.manifest import Manifest
from windkeep.execution.session import check_size
from windkeep.io.store.chunks import coarsened, count_files, flat_range
from windkeep.io.store.results import UnfinishedChunk, all_chunks
from windkeep.model.sizes import GROUP_LIFETIMES, gpu_seconds

if TYPE_CHECKING:
    from windkeep.model.lanes import LaneUse

POINTS_EXAMINED = 64  # a point's tables take a while to build


class Plan(NamedTuple):
    points: int
    lifetimes: int  # of each point
    device: Device
    workers: int | None  # None for those of a running scheduler; 0 for the calling process
    points_examined: int  # for their kernels and lanes
    uses: "Counter[LaneUse]"
    tasks: int
    files: int  # of results, with their folders
    store_bytes: int  # before compression
    worker_bytes: int
    seconds: float  # of one core, or of one GPU with its worker

    @property
    def kernels(self) -> int:
        return len({use.kernel for use in self.uses})

    @property
    def widths(self) -> list[int]:
        return sorted({use.lanes for use in self.uses})

    @property
    def share_of_lanes(self) -> float:
        used = sum(times * use.used for use, times in self.uses.items())
        return used / sum(times * use.calls * use.lanes for use, times in self.uses.items())

    @property
    def device_bytes(self) -> int:
        return max(use.device_bytes for use in self.uses)


def plan(manifest: Manifest, lifetimes: int, cluster: Cluster, gpu: Device | None = None) -> Plan:
    """With `gpu`, for workers that each have one, whatever this machine has."""
    points, schema, device = manifest.points, manifest.schema, gpu or expected_device(cluster)
    check_size(points, lifetimes)
    shape = [*points.sizes.values(), lifetimes]
    labels = list(map(schema.shape, schema.label_dims))
    chunks = coarsened(shape, first_chunks(manifest, lifetimes, device), labels)
    gaps = list(all_chunks(shape, chunks))
    seconds = len(points) * lifetimes * manifest.seconds_per_lifetime
    workers = None if cluster.address else worker_count(cluster, len(gaps), seconds)
    if gpu and cluster.workers is None and not cluster.address:
        workers = 0
    tasks = gathered(gaps, batch_of(manifest, device), workers or 1)

    # At random, since even steps could keep to one value of an axis.
    order = np.random.default_rng(0).permutation(len(points))
    examined = sorted(map(int, order[:POINTS_EXAMINED]))
    uses = _lane_uses(manifest, examined, tasks, lifetimes, device)
    if device.is_gpu:
        seconds = gpu_seconds(seconds, len(points), len(gaps) * len(labels))
    bytes_each = np.float32().nbytes * schema.values_per_lifetime
    return Plan(
        points=len(points),
        lifetimes=lifetimes,
        device=device,
        workers=workers,
        points_examined=len(examined),
        uses=uses,
        tasks=len(tasks),
        files=count_files(shape, chunks, labels),
        store_bytes=bytes_each * len(points) * lifetimes,
        worker_bytes=WORKER_BYTES + bytes_each * max(sum(x.entries for x in own) for own in tasks),
        seconds=seconds,
    )


def _lane_uses(
    manifest: Manifest,
    examined: list[int],
    tasks: list[list[UnfinishedChunk]],
    lifetimes: int,
    device: Device,
) -> "Counter[LaneUse]":
    """A point that is not examined is taken to be like the next that is."""
    from windkeep.model.inputs.model import inputs_for  # these load JAX
    from windkeep.model.lanes import lane_use, load_of

    keep_compiled_kernels()
    points, size = manifest.points, task_size(tasks, len(manifest.points), lifetimes)
    loads = [
        load_of(inputs_for(points[index], manifest.weather(manifest.checksums[index])))
        for index in examined
    ]

    def like(index: int, gap: UnfinishedChunk) -> tuple[int, range]:
        first = gap.lifetimes.start % GROUP_LIFETIMES
        sample = min(bisect.bisect_left(examined, index), len(examined) - 1)
        return sample, range(first, first + gap.length)

    @functools.cache
    def uses_of(task: tuple[tuple[int, range], ...]) -> list["LaneUse"]:
        return lane_use([(loads[sample], own) for sample, own in task], size, device)

    shape = list(points.sizes.values())
    alike = (
        tuple(like(i, gap) for gap in own for i in flat_range(shape, gap.box)) for own in tasks
    )
    return Counter(use for task in alike for use in uses_of(task))
