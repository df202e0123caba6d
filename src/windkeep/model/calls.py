"""Calls of a kernel that several points share, and tables that they need only once.

Nothing here knows what the arguments mean, so a new field of a kernel's record needs no change.
Tables are compared by identity first, since `inputs.arrays` gives equal ones the same array.
"""

import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import NDArray

from windkeep.model.kept import Kept
from windkeep.scenario.reuse import forget_results
from windkeep_kernels.points import SharedCall, for_each_point

R = TypeVar("R")

# Smaller arrays are stacked even if they are equal, so that most sweeps share one compiled kernel.
_SMALL_BYTES = 1 << 12
_ALIGNMENT = 64  # bytes

# The larger ones that have ever differed, so that calls do not flit between kernels.
_differing: dict[Hashable, set[int]] = {}
_tables = Kept[tuple[Array, object]](most_bytes=1 << 26)
_spare: list[NDArray[np.uint8]] = []


def structure_of(arguments: object) -> Hashable:
    """Equal for arguments that need the same compiled kernel."""
    leaves, tree = jax.tree.flatten(arguments)
    return tree, tuple(leaf.shape for leaf in leaves)


def shared_calls(
    kernel: Callable[..., R], arguments: Sequence[tuple[Any, ...]], lasts: Iterable[Sequence[Any]]
) -> Iterator[R]:
    """The results of `kernel` for all points, along a leading axis, once for each of `lasts`.

    `arguments` has each point's but the last, and each of `lasts` has every point's last one.
    """
    columns = list(zip(*map(jax.tree.leaves, arguments), strict=True))
    key = kernel, structure_of(arguments[0])
    known = _differing.get(key, set())
    differing = _differing[key] = known | {
        number for number, x in enumerate(columns) if number not in known and not _is_one_table(x)
    }
    tables = {n: columns[n] for n in differing if _is_table(columns[n][0])}
    common = [None if number in differing else x[0] for number, x in enumerate(columns)]
    with _side_by_side(tables) as stacks:
        stacks |= {number: _stacked(columns[number]) for number in differing - tables.keys()}
        own = jax.device_put([stacks.get(number) for number in range(len(columns))])
        for last in lasts:
            more = list(map(_stacked, zip(*map(jax.tree.leaves, last), strict=True)))
            tree = jax.tree.structure((*arguments[0], last[0]))
            call = SharedCall(own + more, common + [None] * len(more), tree, inspect.unwrap(kernel))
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
        wanted += wanted[-1:] * (together - len(wanted))
        [stacked] = shared_calls(kernel, [x[:-1] for x in wanted], [[x[-1] for x in wanted]])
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


def _is_table(array: object) -> bool:
    return isinstance(array, Array) and array.nbytes > _SMALL_BYTES


def _is_one_table(column: Sequence[Array]) -> bool:
    first, *others = {id(array): array for array in column}.values()
    return _is_table(first) and all(np.array_equal(first, other) for other in others)


def _stacked(column: Sequence[Any]) -> NDArray[Any]:
    on_host = {id(array): array for array in column}
    on_host = {key: np.asarray(array) for key, array in on_host.items()}
    return np.array([on_host[id(array)] for array in column])


@contextmanager
def _side_by_side(tables: Mapping[int, Sequence[Array]]) -> Iterator[dict[int, Any]]:
    """Each column of `tables` as one array, for as long as this lasts.

    On a CPU they lie in the memory of the last call's, since getting fresh pages takes longer than
    filling them. XLA reads an aligned array where it is, and would copy any other.
    """
    if jax.default_backend() != "cpu":
        yield {number: jnp.stack(column) for number, column in tables.items()}
        return
    try:
        memory = _spare.pop()
    except IndexError:  # the first call, or another thread has it
        memory = np.empty(0, np.uint8)
    needed = sum(len(column) * column[0].nbytes + _ALIGNMENT for column in tables.values())
    if len(memory) < needed:
        memory = np.empty(needed, np.uint8)
    stacks, free = {}, memory
    for number, column in tables.items():
        free, size = free[-free.ctypes.data % _ALIGNMENT :], len(column) * column[0].nbytes
        room = free[:size].view(column[0].dtype).reshape(len(column), *column[0].shape)
        stacks[number], free = np.stack([np.asarray(x) for x in column], out=room), free[size:]
    yield stacks
    _spare[:] = [memory]
