"""Calls of a kernel that several points share, and tables that they need only once.

Nothing here knows what the arguments mean, so a new field of a kernel's record needs no change.
Tables are compared by identity first, since `inputs.arrays` gives equal ones the same array.
"""

import inspect
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import jax
import numpy as np
from jax import Array
from numpy.typing import NDArray

from windkeep.model.kept import Kept
from windkeep.scenario.reuse import forget_results
from windkeep_kernels.points import SharedCall, for_each_point, stacked_tables

R = TypeVar("R")

# Smaller arrays are stacked even if they are equal, so that most sweeps share one compiled kernel.
# On a CPU equal ones take a single row of their stack, and so cost less.
_SMALL_BYTES, _SMALL_BYTES_ON_CPU = 1 << 12, 1 << 20
_ALIGNMENT = 64  # bytes

# The larger ones that have ever differed, so that calls do not flit between kernels.
_differing: dict[Hashable, set[int]] = {}
_tables = Kept[tuple[Array, object]](most_bytes=1 << 25)
_spare: list[NDArray[np.uint8]] = []


def structure_of(arguments: object) -> Hashable:
    """Equal for arguments that need the same compiled kernel."""
    leaves, tree = jax.tree.flatten(arguments)
    return tree, tuple(leaf.shape for leaf in leaves)


def shared_calls(
    kernel: Callable[..., R],
    arguments: Sequence[tuple[Any, ...]],
    lasts: Sequence[tuple[int, Any]],
    seats: int,
) -> Iterator[R]:
    """The results of `kernel` along a leading axis, for `seats` of `lasts` at a time.

    `arguments` has all but the last of each of at most `seats` points. Each of `lasts` is the
    number of a point, and a last argument for it.
    """
    columns = dict(enumerate(zip(*map(jax.tree.leaves, arguments), strict=True)))
    on_cpu = jax.default_backend() == "cpu"
    small_bytes = _SMALL_BYTES_ON_CPU if on_cpu else _SMALL_BYTES
    key = kernel, structure_of(arguments[0])
    known = _differing.get(key, set())
    differing = _differing[key] = known | {
        n for n, x in columns.items() if n not in known and not _is_one_table(x, small_bytes)
    }
    common = {n: x[0] for n, x in columns.items() if n not in differing}
    stacked = {n: columns[n] for n in sorted(differing) if on_cpu}
    tree = jax.tree.structure((*arguments[0], lasts[0][1]))
    with _side_by_side(stacked, seats) as (stacks, rows):
        for at in range(0, len(lasts), seats):
            points, more = zip(*lasts[at : at + seats], strict=True)
            own = {n: [columns[n][point] for point in points] for n in differing - stacks.keys()}
            own |= enumerate(map(list, zip(*map(jax.tree.leaves, more), strict=True)), len(columns))
            each = {n: _stacked(x) for n, x in own.items()}
            own_rows: Any = np.array([[x[point] for x in rows] for point in points], np.int32)
            call = SharedCall(each, common, stacks, own_rows, tree, inspect.unwrap(kernel))
            result = for_each_point(call)
            yield result
        jax.block_until_ready(result)  # before the tables' memory is used again


def made_once(
    kernel: Callable[..., Array], arguments: Sequence[tuple[Any, ...]], together: int = 1
) -> list[Array]:
    """The table that `kernel` makes of each of `arguments`, unless it has lately made it.

    If several are lacking, they share a call that has room for `together`.
    """
    keys = [(kernel, tree, *map(id, leaves)) for leaves, tree in map(jax.tree.flatten, arguments)]
    found = {key: kept[0] for key in keys if (kept := _tables.get(key))}
    lacking = {key: own for key, own in zip(keys, arguments, strict=True) if key not in found}
    wanted = list(lacking.values())
    if 1 < len(wanted) <= together:
        lasts = [(n, own[-1]) for n, own in enumerate(wanted)]
        lasts += lasts[-1:] * (together - len(lasts))
        [stacked] = shared_calls(kernel, [own[:-1] for own in wanted], lasts, together)
        tables = list(stacked)
    else:
        tables = [kernel(*own) for own in wanted]
    for (key, own), table in zip(lacking.items(), tables, strict=False):
        found[key] = table
        _tables.put(key, (table, own), table.nbytes)  # with its arguments, which keep their ids
    return [found[key] for key in keys]


def forget_tables() -> None:
    _tables.clear()
    _spare.clear()
    forget_results()


def _is_table(array: object, small_bytes: int) -> bool:
    return isinstance(array, Array) and array.nbytes > small_bytes


def _is_one_table(column: Sequence[Array], small_bytes: int) -> bool:
    first, *others = {id(array): array for array in column}.values()
    return _is_table(first, small_bytes) and all(np.array_equal(first, x) for x in others)


def _stacked(column: Sequence[Any]) -> Any:
    if _is_table(column[0], _SMALL_BYTES):
        return stacked_tables(column)
    on_host = {id(array): array for array in column}
    on_host = {key: np.asarray(array) for key, array in on_host.items()}
    return np.array([on_host[id(array)] for array in column])


@contextmanager
def _side_by_side(
    columns: Mapping[int, Sequence[Array]], room: int
) -> Iterator[tuple[dict[int, Array], list[list[int]]]]:
    """The distinct arrays of each column in a stack of `room` rows, and rows [column, point].

    They lie in the memory of the last call's, since getting fresh pages takes longer than filling
    them. XLA reads an aligned array where it is, and would copy any other.
    """
    try:
        memory = _spare.pop()
    except IndexError:  # the first call, or another thread has it
        memory = np.empty(0, np.uint8)
    needed = sum(room * column[0].nbytes + _ALIGNMENT for column in columns.values())
    if len(memory) < needed:
        memory = np.empty(needed, np.uint8)
    stacks, rows, free = {}, [], memory
    for number, column in columns.items():
        free, size = free[-free.ctypes.data % _ALIGNMENT :], room * column[0].nbytes
        stacks[number] = free[:size].view(column[0].dtype).reshape(room, *column[0].shape)
        distinct, free = {id(array): array for array in column}, free[size:]
        for row, array in enumerate(distinct.values()):
            stacks[number][row] = np.asarray(array)
        row_of = {key: row for row, key in enumerate(distinct)}
        rows.append([row_of[id(array)] for array in column])
    yield jax.device_put(stacks), rows
    _spare[:] = [memory]
