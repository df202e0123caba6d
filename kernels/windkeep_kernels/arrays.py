"""Array idioms that every kernel shares.

A lane is one independent simulation, and is always the last axis. Shapes are given beside each
field, as in `[mode, lane]`.
"""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, dataclass_transform

import jax
import jax.numpy as jnp
from jax import Array, lax

T = TypeVar("T")

# Tables that are rows of larger ones: each with the larger one, and its row there.
_rows: ContextVar[Sequence[tuple[Array, Array, Array]]] = ContextVar("rows", default=())


def static() -> Any:
    """Mark a field of a `record` as structure: a new value compiles a new kernel."""
    return dataclasses.field(metadata={"static": True})


@dataclass_transform(frozen_default=True, field_specifiers=(static,))
def record(cls: type[T]) -> type[T]:
    """An immutable set of kernel parameters. A field that is None drops out when traced."""
    made: Any = dataclasses.dataclass(frozen=True, eq=False)(cls)
    fixed = [field.name for field in dataclasses.fields(made) if field.metadata.get("static")]
    numbers = [field.name for field in dataclasses.fields(made) if field.name not in fixed]

    # Not `register_dataclass`: in JAX 0.10, two classes with the same fields then count as one
    # structure, and now and then `jit` runs the kernel of the other.
    def flatten(own: Any) -> tuple[list[Any], tuple[Any, ...]]:
        return [getattr(own, x) for x in numbers], (cls, *(getattr(own, x) for x in fixed))

    def unflatten(structure: tuple[Any, ...], leaves: Any) -> Any:
        return made(**dict(zip([*fixed, *numbers], [*structure[1:], *leaves], strict=True)))

    jax.tree_util.register_pytree_node(made, flatten, unflatten)
    return cls


def settle(values: T) -> T:
    """Compute `values` once, so that all their users see one rounding.

    XLA otherwise copies a producer into every consumer. On a CPU the barrier holds only under the
    options in `compiling`.
    """
    settled: T = lax.optimization_barrier(values)
    return settled


def on_cpu() -> bool:
    return jax.default_backend() == "cpu"


def apart_on_cpu(values: T) -> T:
    """Keep a gather or a draw out of other loops, which a CPU could then not vectorise. On a GPU
    each would be one more launch and one more pass over memory.

    It also does for whole numbers that come of settled ones, since no copy of those can differ.
    """
    return settle(values) if on_cpu() else values


@contextmanager
def rows_of(stacks: Sequence[Array], rows: Array) -> Iterator[list[Array]]:
    """One row of each of `stacks`. While this lasts `take` reads those where they lie, so that a
    row which nothing else uses is never copied out."""
    pairs = zip(stacks, rows, strict=True)
    found = [(lax.dynamic_index_in_dim(x, row, keepdims=False), x, row) for x, row in pairs]
    token = _rows.set(found)
    try:
        yield [table for table, *_ in found]
    finally:
        _rows.reset(token)


def _in_place(table: Array, index: Array) -> tuple[Array, Array]:
    """The flat array that holds `table`, and the place of `index` in that."""
    for own, stack, row in _rows.get():
        if own is table and stack.size < 1 << 31:  # as far as an index reaches
            return stack.ravel(), index + row * table.size
    return table.ravel(), index


def take(table: Array, index: Array) -> Array:
    """`table.ravel()[index]`, for indices known to be in range."""
    table, index = _in_place(table, index)
    numbers = lax.GatherDimensionNumbers((), (0,), (0,))
    where = apart_on_cpu(index.astype(jnp.uint32))[..., None]  # unsigned needs one bound less
    return apart_on_cpu(lax.gather(table, where, numbers, (1,), mode="promise_in_bounds"))


def take_pair(table: Array, index: Array) -> tuple[Array, Array]:
    """The values at `index` and at `index + 1`, fetched from one cache line in one pass."""
    table, index = _in_place(table, index)
    numbers = lax.GatherDimensionNumbers((index.ndim,), (), (0,))
    where = apart_on_cpu(index.astype(jnp.uint32))[..., None]
    pair = apart_on_cpu(lax.gather(table, where, numbers, (2,), mode="promise_in_bounds"))
    return pair[..., 0], pair[..., 1]


def added_at(table: Array, row: Array, amount: Array) -> Array:
    """`table` [row, lane] with `amount` in each lane's own `row`, if it has such a row."""
    place = row * table.shape[1] + jnp.arange(table.shape[1])
    numbers = lax.ScatterDimensionNumbers((), (0,), (0,))
    flat = lax.scatter_add(table.ravel(), place[:, None], amount, numbers, mode="drop")
    return flat.reshape(table.shape)


def pick(rows: Array | Sequence[Array], index: Array) -> Array:
    """Row `index` [lane] of a few `rows` [row, lane or 1]; the first if there is no such row."""
    chosen = rows[0]
    for row in range(1, len(rows)):
        chosen = jnp.where(index == row, rows[row], chosen)
    return jnp.broadcast_to(chosen, index.shape)


def overwritten(where: Array, new: Array, old: Array) -> Array:
    """`jnp.where` on state that is not negative. In place, a bare one becomes a masked store, which
    is several times slower on AMD's cores."""
    return jnp.maximum(jnp.where(where, new, old), 0)


def smallest(rows: Array | Sequence[Array]) -> tuple[Array, Array]:
    """The least of a few `rows` [row, ...] and its row, the first on a tie."""
    least = settle(fold(jnp.minimum, rows))
    index = jnp.full(least.shape, len(rows) - 1, jnp.int32)
    for row in reversed(range(len(rows) - 1)):
        index = jnp.where(rows[row] == least, row, index)
    return least, settle(index)


def fold(combine: Callable[[Array, Array], Array], rows: Array | Sequence[Array]) -> Array:
    """Reduce a short leading axis by unrolling it, which fuses where `reduce` does not."""
    result = rows[0]
    for row in range(1, len(rows)):
        result = combine(result, rows[row])
    return result


def with_rank_of(values: Array, like: Array) -> Array:
    """`values` with leading axes of 1 until it has as many as `like`, where callers differ in that.

    Elsewhere kernels write `values[None]`. They never leave it to JAX to add an axis.
    """
    return lax.expand_dims(values, range(like.ndim - values.ndim if values.ndim else 0))


def row_numbers(rows: int) -> Array:
    """0, 1, … as a column [row, 1], to compare with an index [lane]."""
    return jnp.arange(rows, dtype=jnp.int32)[:, None]


def count_while(holds: Callable[[Array], Array], limit: Array, most: int) -> Array:
    """The largest n ≤ `limit` ≤ `most` such that `holds` for 1 … n, by bisection."""
    found = jnp.zeros_like(limit)
    for bit in reversed(range(most.bit_length())):
        trial = jnp.minimum(found + (1 << bit), limit)
        found = apart_on_cpu(jnp.where(holds(trial), trial, found))
    return found


def floats(values: Array) -> Array:
    return values.astype(jnp.float32)


def ints(values: Array) -> Array:
    return values.astype(jnp.int32)
