"""Operations that have no instruction, written in those that do. Each takes its JAX parameters.

The series keep whole vectors at work, which the C library's functions cannot. They are within a
few units in the last place, and give the same on every CPU.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import jax.numpy as jnp
from jax import Array, lax

from windkeep.compiler.graph import UnsupportedError

# ln 2 in two parts, of which the first is so short that its multiples are exact.
_LN2_HIGH = round(math.log(2) * 2**12) / 2**12
_LN2_LOW = math.log(2) - _LN2_HIGH
_LEAST = 2.0**-126  # XLA takes anything smaller for 0
_ROOT_HALF = 0x3F3504F3  # the bits of √½

# Giles (2012), "Approximating the erfinv function": single precision, from the lowest power up.
_CENTRAL = (
    *(1.50140941, 0.246640727, -4.17768164e-3, -1.25372503e-3, 2.1858087e-4),
    *(-4.39150654e-6, -3.5233877e-6, 3.43273939e-7, 2.81022636e-8),
)
_TAILS = (
    *(2.83297682, 1.00167406, 9.43887047e-3, -7.6224613e-3, 5.73950773e-3),
    *(-3.67342844e-3, 1.34934322e-3, 1.00950558e-4, -2.00214257e-4),
)


def _polynomial(x: Array, coefficients: Sequence[float]) -> Array:
    start = jnp.full_like(x, coefficients[-1])
    return functools.reduce(lambda total, c: total * x + c, coefficients[-2::-1], start)


def _small_expm1(x: Array) -> Array:
    return x + x * x * _polynomial(x, [1 / math.factorial(n) for n in range(2, 8)])


def _exp(x: Array, **_: Any) -> Array:
    shift = 1.5 * 2**23  # which leaves the nearest whole number in a float's last bits
    shifted = x * math.log2(math.e) + shift
    doublings, bits = shifted - shift, lax.bitcast_convert_type(shifted, jnp.int32)
    near_one = 1 + _small_expm1(x - doublings * _LN2_HIGH - doublings * _LN2_LOW)
    scaled = lax.bitcast_convert_type(near_one, jnp.int32) + (bits << 23)
    result = jnp.where(x < math.log(_LEAST), 0, lax.bitcast_convert_type(scaled, jnp.float32))
    return jnp.where(x < 128 * math.log(2), result, x + jnp.inf)


def _expm1(x: Array, **_: Any) -> Array:
    return jnp.where(jnp.abs(x) < math.log(2) / 2, _small_expm1(x), _exp(x) - 1)


def _log(x: Array, **_: Any) -> Array:
    """By ln(1 + f) = 2 artanh(s), where s = f / (2 + f), for 1 + f between √½ and √2."""
    bits = lax.bitcast_convert_type(x, jnp.int32)
    power = (bits - _ROOT_HALF) >> 23
    f = lax.bitcast_convert_type(bits - (power << 23), jnp.float32) - 1
    s, doublings = f / (2 + f), power.astype(jnp.float32)
    beyond = s * s * _polynomial(s * s, [2 / n for n in (3, 5, 7, 9)])
    result = doublings * _LN2_HIGH + (f - (s * (f - beyond) - doublings * _LN2_LOW))
    result = jnp.where(x < _LEAST, jnp.where(x > -_LEAST, -jnp.inf, jnp.nan), result)
    return jnp.where(x < jnp.inf, result, x)


def _log1p(x: Array, **_: Any) -> Array:
    rounded = 1 + x
    return jnp.where((rounded == 1) | (x == jnp.inf), x, _log(rounded) * (x / (rounded - 1)))


def _erf_inv(x: Array, **_: Any) -> Array:
    w = -_log((1 - x) * (1 + x))
    p = jnp.where(w < 5, _polynomial(w - 2.5, _CENTRAL), _polynomial(jnp.sqrt(w) - 3, _TAILS))
    return jnp.where(jnp.abs(x) == 1, jnp.inf, p) * x


def _integer_pow(x: Array, y: int) -> Array:
    if y <= 1:
        return 1 / _integer_pow(x, -y) if y < 0 else x if y else jnp.ones_like(x)
    half = _integer_pow(x * x, y // 2)
    return half * x if y % 2 else half


def _round(x: Array, rounding_method: lax.RoundingMethod) -> Array:
    size = jnp.abs(x)
    if rounding_method == lax.RoundingMethod.TO_NEAREST_EVEN:
        whole = jnp.where(size < 2.0**23, size + 2.0**23 - 2.0**23, size)
    else:
        whole = jnp.floor(size) + (size - jnp.floor(size) >= 0.5)
    return jnp.where(x < 0, -whole, whole)


def _sign(x: Array) -> Array:
    one = jnp.ones_like(x)
    return jnp.where(x > 0, one, jnp.where(x < 0, -one, x))


def _cumsum(x: Array, axis: int, reverse: bool) -> Array:
    sums: Array = lax.associative_scan(jnp.add, x, reverse, axis)
    return sums


def _place_of(extreme: Callable[..., Array]) -> Callable[..., Array]:
    def first(x: Array, axes: tuple[int], index_dtype: Any) -> Array:
        place = lax.broadcasted_iota(index_dtype, x.shape, axes[0])
        return jnp.where(x == extreme(x, axes, keepdims=True), place, x.size).min(axes)

    return first


def _dot(
    a: Array, b: Array, dimension_numbers: Any, preferred_element_type: Any, **_: Any
) -> Array:
    (of_a, of_b), batches = dimension_numbers
    if len(of_a) != 1 or batches[0]:
        raise UnsupportedError("a product over several axes")
    a, b = jnp.moveaxis(a, of_a[0], 0), jnp.moveaxis(b, of_b[0], 0)
    dtype = preferred_element_type or a.dtype
    wide = a.reshape(a.shape + (1,) * (b.ndim - 1)).astype(dtype)
    return (wide * jnp.expand_dims(b, range(1, a.ndim)).astype(dtype)).sum(axis=0, dtype=dtype)


IN_SIMPLER_TERMS: dict[str, Callable[..., Array]] = {
    "exp": _exp,
    "expm1": _expm1,
    "log": _log,
    "log1p": _log1p,
    "erf_inv": _erf_inv,
    "integer_pow": _integer_pow,
    "square": lambda x: x * x,
    "round": _round,
    "sign": _sign,
    "is_finite": lambda x: jnp.abs(x) < jnp.inf,
    "clamp": lambda low, x, high: jnp.minimum(jnp.maximum(x, low), high),
    "cumsum": _cumsum,
    "argmax": _place_of(jnp.max),
    "argmin": _place_of(jnp.min),
    "dot_general": _dot,
}
