"""One call of a kernel for several points of a sweep, whose arguments have one structure.

The kernel is mapped over the points, so it needs no change but in its loops. A loop whose length
differs among the points would copy all its state on every turn. So it asks `any_point` whether to
go on, and lanes that have finished idle as they do in any batch.
"""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.custom_batching import custom_vmap

from windkeep_kernels.arrays import record, static
from windkeep_kernels.compiling import compiled


@record
class SharedCall:
    """Each leaf of the arguments is in one of the two lists, and None in the other."""

    own: list[Array | None]  # [point, ...]
    common: list[Array | None]
    arguments: Any = static()  # the structure of their tuple
    kernel: Callable[..., Any] = static()  # not compiled


@compiled
def for_each_point(call: SharedCall) -> Any:
    """The kernel's result, with a leading axis `point`."""

    def for_one(own: list[Array | None]) -> Any:
        leaves = [y if x is None else x for x, y in zip(own, call.common, strict=True)]
        return call.kernel(*call.arguments.unflatten(leaves))

    return jax.vmap(for_one)(call.own)


def _over_points(reduce: Callable[..., Array]) -> Callable[[Array], Array]:
    """A function that leaves a value as it is, but reduces it over any mapped axis."""
    reduced = custom_vmap(lambda value: value)
    reduced.def_vmap(lambda _, mapped, x: (reduce(x, axis=0) if mapped[0] else x, False))
    return reduced


any_point = _over_points(jnp.any)
most_of_points = _over_points(jnp.max)
sum_of_points = _over_points(jnp.sum)
