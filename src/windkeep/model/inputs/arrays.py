"""Move numbers to the device in the types that kernels use."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import jax
import numpy as np
from jax import Array
from numpy.typing import ArrayLike, NDArray

from windkeep.model.kept import Kept
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.draws import Quantiles

T = TypeVar("T")

_moved = Kept[Array](most_bytes=1 << 26)


def f32(values: ArrayLike) -> Array:
    return _on_device(values, np.float32)


def i32(values: ArrayLike) -> Array:
    return _on_device(values, np.int32)


def u32(values: ArrayLike) -> Array:
    return _on_device(values, np.uint32)


def u8(values: ArrayLike) -> Array:
    return _on_device(values, np.uint8)


def flags(values: ArrayLike) -> Array:
    return _on_device(values, np.bool_)


def ticks(values: ArrayLike, unit: int) -> Array:
    """Lengths of time in a `unit` of `clocks`, such as HOUR. Infinity becomes NEVER."""
    return i32(np.rint(np.minimum(np.asarray(values, float) * unit, NEVER)))


def quantiles(rows: ArrayLike) -> Quantiles:
    return Quantiles(f32(rows))


def often_alike(rows: ArrayLike) -> Quantiles:
    """For distributions that modes usually have in common."""
    values = np.asarray(rows, np.float32)
    return Quantiles(f32(values), i32(0 if (values == values[0]).all() else values.shape[1]))


def columns(table: Callable[..., T], rows: Sequence[Mapping[str, int | float | bool]]) -> T:
    """A named tuple of arrays from its rows. The first row's types decide the arrays'."""
    kinds = {bool: flags, int: i32, float: f32}
    return table(
        **{name: kinds[type(x)]([row[name] for row in rows]) for name, x in rows[0].items()}
    )


def f32_if_any(values: ArrayLike | None) -> Array | None:
    """None for nothing but zeros, so that the feature drops out of the kernel."""
    return f32(values) if values is not None and np.any(values) else None


def per_turbine(rows: Sequence[float | Sequence[float]], turbines: int) -> NDArray[np.float64]:
    """[row, turbine] on the host, from rows that are one number or a number for each."""
    return np.array([np.broadcast_to(row, turbines) for row in rows], float)


class _Content(bytes):
    """Hashed by a sample, since comparing two in full is far quicker than hashing one."""

    def __hash__(self) -> int:
        return hash(self[:: len(self) // 512 * 2 + 1])


def _on_device(values: ArrayLike, dtype: type) -> Array:
    """Equal values give the very same array, since most are the same from point to point."""
    host: NDArray[np.generic] = np.asarray(values, dtype)
    content = _Content(host.tobytes())
    if (array := _moved.get(key := (content, host.shape, dtype))) is None:
        array = jax.device_put(np.frombuffer(content, dtype).reshape(host.shape))
        _moved.put(key, array, 2 * host.nbytes)
    return array
