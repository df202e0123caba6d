"""Calls of a kernel that several points share, and tables that they need only once.

Nothing here knows what the arguments mean, so a new field of a kernel's record needs no change.
Tables are compared by identity first, since `inputs.arrays` gives equal ones the same array.
"""

import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from windkeep.model.kept import Kept
from windkeep.scenario.reuse import forget_results
from windkeep_kernels.points import SharedCall, for_each_point

R = TypeVar("R")

# Smaller arrays are stacked even if they are equal, so that most sweeps share one compiled kernel.
_SMALL_BYTES = 1 << 12

# The larger ones that have ever differed, so that calls do not flit between kernels.
_differing: dict[Hashable, set[int]] = {}
_tables = Kept[tuple[Array, object]](most_bytes=1 << 26)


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
    own = jax.device_put([_stacked(x) if n in differing else None for n, x in enumerate(columns)])
    common = [None if number in differing else x[0] for number, x in enumerate(columns)]
    for last in lasts:
        more = list(map(_stacked, zip(*map(jax.tree.leaves, last), strict=True)))
        tree = jax.tree.structure((*arguments[0], last[0]))
        call = SharedCall(own + more, common + [None] * len(more), tree, inspect.unwrap(kernel))
        yield for_each_point(call)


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
    forget_results()


def _is_table(array: object) -> bool:
    return isinstance(array, Array) and array.nbytes > _SMALL_BYTES


def _is_one_table(column: Sequence[Array]) -> bool:
    first, *others = {id(array): array for array in column}.values()
    return _is_table(first) and all(np.array_equal(first, other) for other in others)


def _stacked(column: Sequence[Any]) -> Any:
    if _is_table(column[0]) and jax.default_backend() != "cpu":
        return jnp.stack(column)  # without a trip through the host
    on_host = {id(array): array for array in column}
    on_host = {key: np.asarray(array) for key, array in on_host.items()}
    return np.array([on_host[id(array)] for array in column])
