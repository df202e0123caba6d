"""One call of a kernel for several points of a sweep, whose arguments have one structure.

The kernel is mapped over the points, so it needs no change but in its loops. A loop whose length
differs among the points would copy all its state on every turn. So it asks `any_point` whether to
go on, and lanes that have finished idle as they do in any batch.
"""

from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.custom_batching import custom_vmap

from windkeep_kernels.arrays import record, rows_of, static
from windkeep_kernels.compiling import compiled


@record
class SharedCall:
    """The leaves of the arguments by their numbers. Each is in `own`, `common` or `stacks`.

    A seat is a place for some lanes of one point, and a point may have several.
    """

    own: dict[int, Array]  # [seat, ...]
    common: dict[int, Array]
    stacks: dict[int, Array]  # [row, ...] where seats that share a row share a CPU's cache too
    rows: Array  # [seat, stack] in the order of their numbers
    arguments: Any = static()  # the structure of their tuple
    kernel: Callable[..., Any] = static()  # not compiled


@compiled
def for_each_point(call: SharedCall) -> Any:
    """The kernel's result, with a leading axis `seat`."""
    numbers = sorted(call.stacks)

    def for_one(own: dict[int, Array], rows: Array) -> Any:
        with rows_of([call.stacks[number] for number in numbers], rows) as tables:
            leaves = own | call.common | dict(zip(numbers, tables, strict=True))
            return call.kernel(*call.arguments.unflatten(leaves[n] for n in sorted(leaves)))

    return jax.vmap(for_one)(call.own, call.rows)


@compiled
def stacked_tables(tables: Sequence[Array]) -> Array:
    """[seat, ...] for `SharedCall.own`, without leaving the device."""
    return jnp.stack(tables)


def _over_points(reduce: Callable[..., Array]) -> Callable[[Array], Array]:
    """A function that leaves a value as it is, but reduces it over any mapped axis."""
    reduced = custom_vmap(lambda value: value)
    reduced.def_vmap(lambda _, mapped, x: (reduce(x, axis=0) if mapped[0] else x, False))
    return reduced


any_point = _over_points(jnp.any)
sum_of_points = _over_points(jnp.sum)
