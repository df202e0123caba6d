"""Move numbers to the device in the types that kernels use."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import jax
import numpy as np
from jax import Array
from numpy.typing import ArrayLike, NDArray

from windkeep_kernels.clocks import NEVER
from windkeep_kernels.draws import Quantiles

T = TypeVar("T")

_KEPT_BYTES = 1 << 17


def f32(values: ArrayLike) -> Array:
    return _on_device(values, np.float32)


def i32(values: ArrayLike) -> Array:
    return _on_device(values, np.int32)


def flags(values: ArrayLike) -> Array:
    return _on_device(values, np.bool_)


def ticks(values: ArrayLike, unit: int) -> Array:
    """Lengths of time in a `unit` of `clocks`, such as HOUR. Infinity becomes NEVER."""
    return i32(np.rint(np.minimum(np.asarray(values, float) * unit, NEVER)))


def quantiles(rows: ArrayLike) -> Quantiles:
    return Quantiles(f32(rows))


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


def _on_device(values: ArrayLike, dtype: type) -> Array:
    host: NDArray[np.generic] = np.asarray(values, dtype)
    move = _moved if host.nbytes <= _KEPT_BYTES else _moved.__wrapped__
    return move(host.tobytes(), host.shape, dtype)


@functools.lru_cache(maxsize=128)
def _moved(content: bytes, shape: tuple[int, ...], dtype: type) -> Array:
    """Kept, since most inputs are the same from one point of a sweep to the next."""
    array: Array = jax.device_put(np.frombuffer(content, dtype).reshape(shape))
    return array
