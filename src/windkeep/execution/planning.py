"""What filling a new store would take, by the rules that a run follows."""

import math
from typing import NamedTuple

import numpy as np

from windkeep.config.options import Cluster
from windkeep.execution.cluster.hardware import WORKER_BYTES
from windkeep.execution.cluster.workers import worker_count
from windkeep.execution.compilation import device_name, keep_compiled_kernels
from windkeep.execution.manifest import Manifest
from windkeep.execution.session import check_size
from windkeep.io.store.chunks import LARGEST_BLOCK, chunk_shape, coarsened, count_files, spans

POINTS_EXAMINED = 64  # a point's tables take a while to build


class Plan(NamedTuple):
    points: int
    lifetimes: int  # of each point
    device: str  # of this machine
    workers: int | None  # None for those of a running scheduler; 0 for the calling process
    points_examined: int  # for their kernels and lanes
    kernels: int
    widths: list[int]
    share_of_lanes: float
    tasks: int
    files: int  # of results, with their folders
    store_bytes: int  # before compression
    worker_bytes: int
    cpu_seconds: float


def plan(manifest: Manifest, lifetimes: int, cluster: Cluster) -> Plan:
    from windkeep.model.lanes import lane_use  # loads JAX

    points, schema = manifest.points, manifest.schema
    check_size(points, lifetimes)
    keep_compiled_kernels()
    shape = [*points.sizes.values(), lifetimes]
    labels = list(map(schema.shape, schema.label_dims))
    first = chunk_shape(shape[:-1], lifetimes, manifest.seconds_per_lifetime)
    chunks = coarsened(shape, first, labels)
    tasks = math.prod(math.ceil(size / step) for size, step in zip(shape, chunks, strict=True))

    # At random, since even steps could keep to one value of an axis.
    order = np.random.default_rng(0).permutation(len(points))
    examined = sorted(map(int, order[:POINTS_EXAMINED]))
    calls = [
        range(chunk.start + call.start, chunk.start + call.stop)
        for chunk in spans(lifetimes, chunks[-1])
        for call in spans(chunk.stop - chunk.start, LARGEST_BLOCK)
    ]
    uses = [lane_use(points[i], manifest.weather(manifest.checksums[i]), calls) for i in examined]

    seconds = len(points) * lifetimes * manifest.seconds_per_lifetime
    bytes_each = np.float32().nbytes * sum(map(math.prod, labels))
    return Plan(
        points=len(points),
        lifetimes=lifetimes,
        device=device_name(),
        workers=None if cluster.address else worker_count(cluster, tasks, seconds),
        points_examined=len(examined),
        kernels=len({use.kernel for use in uses}),
        widths=sorted({use.width for use in uses}),
        share_of_lanes=sum(use.used for use in uses) / sum(use.padded for use in uses),
        tasks=tasks,
        files=count_files(shape, chunks, labels),
        store_bytes=bytes_each * len(points) * lifetimes,
        worker_bytes=WORKER_BYTES + bytes_each * math.prod(map(min, shape, chunks)),
        cpu_seconds=seconds,
    )
