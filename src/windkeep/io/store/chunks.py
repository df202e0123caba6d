"""How results are cut into chunks. A task writes whole chunks, since shared ones lose writes."""

import itertools
import math
import operator
from collections.abc import Iterator, Sequence

Box = tuple[slice, ...]

SMALLEST_BLOCK = 512  # a multiple of the groups of lifetimes that share forecasts
LARGEST_BLOCK = 32_768
SMALLEST_POINT = 128  # lifetimes
CHUNKS_A_BATCH = 8  # at most, so that whole chunks can nearly fill one
TASK_SECONDS = 1.0  # long beside writing a chunk of each variable, short beside a whole run
TASKS_WANTED = 16  # points share a chunk only while this many remain for the workers
# Files and folders of a group's results, since parallel file systems limit and charge for them.
MOST_FILES = 49_000
MOST_VALUES = 2**25  # in one chunk of every variable together, which a task holds in memory


def chunk_shape(
    shape: Sequence[int], lifetimes: int, seconds_each: float, batch: int = 1
) -> tuple[int, ...]:
    """The chunk's length along each dimension of the points, and then along `lifetime`.

    Every chunk has room for about a CPU's task, however few lifetimes are asked for, so that a
    store which is extended later is not left with tiny chunks. It is larger on a device that
    takes more than that in a `batch`, which would otherwise wait on the writing.
    """
    wanted = 2 ** math.ceil(math.log2(max(TASK_SECONDS / seconds_each, batch / CHUNKS_A_BATCH)))
    entries = int(min(max(wanted, SMALLEST_BLOCK), LARGEST_BLOCK))
    # Each point also costs a fixed time, which counting it as a few more lifetimes allows for.
    step = SMALLEST_BLOCK if lifetimes > SMALLEST_BLOCK else SMALLEST_POINT
    used = math.ceil(lifetimes / step) * step
    box = box_shape(shape, min(entries // used, math.prod(shape) // TASKS_WANTED))
    return (*box, max(1, entries // math.prod(box) // SMALLEST_BLOCK) * SMALLEST_BLOCK)


def coarsened(
    shape: Sequence[int], chunks: Sequence[int], labels: Sequence[Sequence[int]]
) -> tuple[int, ...]:
    """`chunks`, doubled until results of `shape` fit in MOST_FILES, as far as memory allows.

    Both run over the points' dimensions and `lifetime`. `labels` are each variable's further
    lengths.
    """
    *points, lifetimes = shape
    *box, block = chunks
    room, values = math.prod(box), sum(map(math.prod, labels))
    while count_files(shape, (*box, block), labels) > MOST_FILES and room < 2 * math.prod(points):
        room *= 1 if block < lifetimes else 2
        wider = (*box, 2 * block) if block < lifetimes else (*box_shape(points, room), block)
        if math.prod(wider) * values > MOST_VALUES:
            break
        *box, block = wider
    return (*box, block)


def count_files(
    shape: Sequence[int], chunks: Sequence[int], labels: Sequence[Sequence[int]]
) -> int:
    """With the folders: Zarr nests one for each dimension but the last."""
    grid = [math.ceil(size / length) for size, length in zip(shape, chunks, strict=True)]
    levels = list(itertools.accumulate(grid, operator.mul))
    return sum(sum(levels) + len(own) * levels[-1] for own in labels)


def box_shape(shape: Sequence[int], room: int) -> tuple[int, ...]:
    """The largest box of at most `room` items whose items are consecutive in row-major order."""
    box: list[int] = []
    for size in reversed(shape):
        box.insert(0, max(1, min(size, room)))
        room //= max(1, size)
    return tuple(box)


def boxes(shape: Sequence[int], box: Sequence[int]) -> Iterator[Box]:
    """Tile `shape` with boxes, in row-major order."""
    return itertools.product(*map(spans, shape, box))


def spans(length: int, step: int) -> list[slice]:
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def flat_range(shape: Sequence[int], box: Box) -> range:
    """The row-major indices of the items in one of `boxes`."""
    first = 0
    for size, span in zip(shape, box, strict=True):
        first = first * size + span.start
    return range(first, first + math.prod(span.stop - span.start for span in box))
