"""Reading and writing windows of a table, at places that are known only when it runs."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from jax import lax
from numpy.typing import NDArray

from windkeep.compiler.graph import TRUE, Graph, Node, Reach

Shape = tuple[int, ...]

_MOST_WORDS = 256  # of a record, whose words are all moved in one pass


class Windows(NamedTuple):
    start: Node  # [window] in the flat table; −1 for one that is to be left out
    offsets: NDArray[Any]  # [word] from there
    order: NDArray[Any]  # for each value read or written, its window·words + its word


def numbered(shape: Sequence[int]) -> NDArray[np.int32]:
    return np.arange(math.prod(shape), dtype=np.int32).reshape(shape)


def slice_at(start: Node, size: int) -> Windows:
    return Windows(start, np.arange(size), np.arange(size))


def read(graph: Graph, table: Node, windows: Windows) -> Node:
    (start, offsets, order), first, size = windows, 0, table.size
    if table.op == "fill" or not len(order):
        return graph.view(table, order * 0)
    if start.op in ("fill", "constant"):
        places = np.broadcast_to(start.detail, start.size)[:, None] + offsets
        return graph.view(table, np.minimum(places.ravel()[order].astype(np.uint32), size - 1))
    if table.op == "view" and (np.diff(table.detail) == 1).all():
        table, first = table.source, int(table.detail[0])
    elif table.op == "view":
        table = graph.node("copy", [table], size)
    if _are_records(graph, windows):
        reach = Reach(first, size, len(offsets))
        words = graph.node("take", [table, start], len(offsets) * start.size, reach)
        return graph.view(words, numbered((len(offsets), start.size)).T.ravel()[order])
    index, whole_rows = _each_place(graph, windows)
    return graph.node("take", [table, index], index.size, Reach(first, size, 1, whole_rows))


def write(
    graph: Graph, table: Node, windows: Windows, values: Node, combine: str | None = None
) -> Node:
    start, offsets, order = windows
    if not values.size:
        return table
    if _are_records(graph, windows) and combine is None:
        words = [graph.view(values, x) for x in np.argsort(order).reshape(start.size, -1).T]
        reach = Reach(0, table.size, len(offsets))
        return graph.node("put", [table, start, *words], table.size, reach)
    index, whole_rows = _each_place(graph, windows)
    if len(offsets) > 1:
        dropped = graph.view(graph.op("slt", start, 0), order // len(offsets))
        index = graph.op("or", index, dropped)
    if spare := graph.padded(index.size) - index.size:
        joined, places = graph.join([index, graph.fill(-1, spare)])
        index, whole_rows = graph.view(joined, np.concatenate(places)), False
    reach = Reach(0, table.size, 1, whole_rows, combine=combine)
    return graph.node("put", [table, index, values], table.size, reach)


def write_first_rows(graph: Graph, table: Node, values: Node, extent: Node) -> Node:
    args = [table, graph.limited(values, extent)]
    return graph.node("put", args, table.size, Reach(0, table.size, own_rows=True))


def _are_records(graph: Graph, windows: Windows) -> bool:
    """Whether each lane has a few words that lie together. They are moved four by four."""
    together = 1 < len(windows.offsets) <= _MOST_WORDS and (np.diff(windows.offsets) == 1).all()
    return bool(together) and not windows.start.size % graph.lanes and not graph.lanes % 4


def _each_place(graph: Graph, windows: Windows) -> tuple[Node, bool]:
    """Also returns whether each row of them counts up from its first."""
    window, word = np.divmod(windows.order, len(windows.offsets))
    offsets = graph.view(graph.constant(windows.offsets.astype(np.int32)), word)
    follows = (np.diff(window) == 0) & (np.diff(windows.offsets[word]) == 1)
    follows[graph.lanes - 1 :: graph.lanes] = True
    return graph.op("add", graph.view(windows.start, window), offsets), bool(follows.all())


class _Indexing(NamedTuple):
    """A gather's or a scatter's axes."""

    table: Shape
    window: Sequence[int]  # its length along each of those
    indexed: Shape  # the table's axes that the indices run along
    values: Shape
    within: Shape  # the values' axes that lie within a window
    paired: Iterable[tuple[int, int]]  # axes of the table and of the indices that run together


def gather(graph: Graph, args: list[Node], eqn: Any) -> Node:
    numbers, (table, indices) = eqn.params["dimension_numbers"], (x.aval for x in eqn.invars)
    shapes = table.shape, eqn.params["slice_sizes"], numbers.start_index_map
    paired = zip(numbers.operand_batching_dims, numbers.start_indices_batching_dims, strict=True)
    axes = _Indexing(*shapes, eqn.outvars[0].aval.shape, numbers.offset_dims, paired)
    fills = eqn.params["mode"] == lax.GatherScatterMode.FILL_OR_DROP
    if not fills and axes.window == (1,) and axes.indexed and indices.dtype == np.uint32:
        # `take` clips it.
        return read(graph, args[0], Windows(args[1], np.arange(1), np.arange(args[1].size)))
    windows = _windows(graph, args[1], indices.dtype, axes, drops=fills)
    values = read(graph, args[0], windows)
    if not fills:
        return values
    missing = graph.view(graph.op("slt", windows.start, 0), windows.order // len(windows.offsets))
    filler = graph.constant(np.asarray(eqn.params["fill_value"], table.dtype))
    return graph.op("select", missing, filler, values)


def scatter(graph: Graph, args: list[Node], eqn: Any, combine: str | None) -> Node:
    numbers = eqn.params["dimension_numbers"]
    table, indices, values = (x.aval for x in eqn.invars)
    paired = zip(numbers.operand_batching_dims, numbers.scatter_indices_batching_dims, strict=True)
    within = numbers.update_window_dims
    single = numbers.inserted_window_dims + numbers.operand_batching_dims
    lengths = iter(values.shape[axis] for axis in within)
    window = [1 if axis in single else next(lengths) for axis in range(table.ndim)]
    indexed = numbers.scatter_dims_to_operand_dims
    axes = _Indexing(table.shape, window, indexed, values.shape, within, paired)
    drops = eqn.params["mode"] != lax.GatherScatterMode.CLIP
    if drops and window == [1] and indexed:  # `put` drops it
        places = Windows(args[1], np.arange(1), np.arange(args[1].size))
        return write(graph, args[0], places, args[2], combine)
    windows = _windows(graph, args[1], indices.dtype, axes, drops)
    return write(graph, args[0], windows, args[2], combine)


def window_at(
    graph: Graph, corner: Sequence[Node], avals: Sequence[Any], table: Shape, sizes: Shape
) -> Windows:
    """One window, moved back within the table if need be."""
    start = graph.fill(0, 1)
    for axis, (index, aval) in enumerate(zip(corner, avals, strict=True)):
        index = _clipped(graph, index, aval.dtype, table[axis] - sizes[axis])
        start = graph.op("add", start, graph.op("mul", index, math.prod(table[axis + 1 :])))
    return Windows(start, _offsets(table, sizes), np.arange(math.prod(sizes)))


def _windows(graph: Graph, indices: Node, dtype: Any, axes: _Indexing, drops: bool) -> Windows:
    """One that reaches outside the table is left out if it `drops`, or else moved back within."""
    batch = [n for axis, n in enumerate(axes.values) if axis not in axes.within]
    count, op = math.prod(batch), graph.op
    start, inside = graph.fill(0, count), graph.fill(TRUE, count)
    for number, axis in enumerate(axes.indexed):
        index = graph.view(indices, np.arange(count) * len(axes.indexed) + number)
        last = axes.table[axis] - axes.window[axis]
        if drops:
            inside = op("and", inside, op("ule", index, last))
        else:
            index = _clipped(graph, index, dtype, last)
        start = op("add", start, op("mul", index, math.prod(axes.table[axis + 1 :])))
    for axis, along in axes.paired:
        steps = np.indices(batch, np.int32)[along] * math.prod(axes.table[axis + 1 :])
        start = op("add", start, graph.constant(steps))
    order = numbered((*batch, *(axes.values[axis] for axis in axes.within)))
    order = np.moveaxis(order, range(len(batch), order.ndim), axes.within)
    offsets = _offsets(axes.table, axes.window)
    return Windows(op("select", inside, start, -1), offsets, order.ravel())


def _clipped(graph: Graph, index: Node, dtype: Any, last: int) -> Node:
    return graph.op("umin", graph.op("smax", index, 0) if dtype.kind == "i" else index, last)


def _offsets(table: Shape, sizes: Sequence[int]) -> NDArray[Any]:
    strides = [math.prod(table[axis + 1 :]) for axis in range(len(table))]
    steps = np.ix_(*(np.arange(n) * stride for n, stride in zip(sizes, strides, strict=True)))
    return np.ravel(sum(steps, np.int64(0)))
