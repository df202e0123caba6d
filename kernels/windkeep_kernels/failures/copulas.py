"""Sojourn times of mean 1 that are exponential one by one, and joined by a copula.

`sojourns` turns random words [mode, ..., lane], and bits [..., lane] that the modes share, into
such times. A copula's uniform u gives the time −ln(1 − u), so its lower tail is the short times.
Near 1 a float cannot hold u, so formulas work with its depth, −ln u.
"""

import math
from typing import Protocol

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, fold, ints, record, settle, take_pair
from windkeep_kernels.draws import Bits, Quantiles, exponential, normal, uniform

STUDENT_REACH = 20.0  # the table of Student's t spans asinh(t) from minus this to plus this


class CopulaSampler(Protocol):
    def sojourns(self, own: Array, shared: Bits) -> Array: ...


def flipped(x: Array) -> Array:
    """−ln(1 − exp(−x)), which turns a depth into a sojourn and a sojourn into a depth."""
    x = jnp.maximum(x, 1e-30)
    return -jnp.where(x < 1, jnp.log(-jnp.expm1(-x)), jnp.log1p(-jnp.exp(-x)))


@record
class Independence:
    def sojourns(self, own: Array, shared: Bits) -> Array:
        return exponential(own)


@record
class Clayton:
    """Each mode is drawn given those before it, which holds for negative θ too."""

    theta: Array  # []

    def sojourns(self, own: Array, shared: Bits) -> Array:
        luck = settle(exponential(own))
        depths, past = [luck[0]], luck[0]
        for before in range(1, len(luck)):
            step = luck[before] / jnp.maximum(1 + before * self.theta, 1e-6)
            depths.append(self._next(past, step))
            past += step
        return flipped(settle(jnp.stack(depths)))

    def given(self, other: Array, word: Array) -> Array:
        """One of two sojourns, given the `other`."""
        step = exponential(word) / jnp.maximum(1 + self.theta, 1e-6)
        return flipped(settle(self._next(flipped(other), step)))

    def _next(self, past: Array, step: Array) -> Array:
        # ln(1 + exp(θ·past)·(exp(θ·step) − 1))/θ, where the first exponential may overflow.
        excess = jnp.maximum(self.theta * past - 60, 0)
        growth = jnp.exp(self.theta * past - excess) * jnp.expm1(self.theta * step)
        return (excess + jnp.log1p(growth)) / self.theta


@record
class Gumbel:
    """The modes share a positive stable frailty (Marshall and Olkin), drawn by Kanter's formula."""

    theta: Array  # []

    def sojourns(self, own: Array, shared: Bits) -> Array:
        a, angle = 1 / self.theta, math.pi * uniform(shared.first)
        spread = (jnp.sin((1 - a) * angle) / exponential(shared.second)) ** (1 - a)
        frailty = settle(jnp.sin(a * angle) ** a / jnp.sin(angle) * spread)  # to the power a
        return flipped(settle(exponential(own) ** a / frailty[None]))

    def given(self, other: Array, word: Array) -> Array:
        """One of two sojourns, given the `other`."""
        depth, luck, slope = jnp.maximum(flipped(other), 1e-20), exponential(word), self.theta - 1
        # Newton's method on depth·(exp(r) − 1) + slope·r = luck, which is convex, from above.
        r = jnp.minimum(jnp.log1p(luck / depth), luck / jnp.maximum(slope, 1e-20))
        for _ in range(6):
            grown = depth * jnp.expm1(r)
            r = settle(r - (grown + slope * r - luck) / (grown + depth + slope))
        return flipped(depth * jnp.exp(r) * (-jnp.expm1(-self.theta * r)) ** (1 / self.theta))


@record
class Frank:
    """The modes share a logarithmic frailty. A negative θ mirrors the second of two modes."""

    theta: Array  # []

    def sojourns(self, own: Array, shared: Bits) -> Array:
        size = jnp.abs(self.theta)
        frailty = 1 + jnp.floor(exponential(shared.second) / flipped(size * uniform(shared.first)))
        u = flipped(settle(exponential(own) / settle(frailty)[None]) + flipped(size)) / size
        u = jnp.clip(settle(u), 2.0**-24, 1 - 2.0**-24)
        return -jnp.log1p(-u.at[1].set(jnp.where(self.theta < 0, 1 - u[1], u[1])))


@record
class AliMikhailHaq:
    """The modes share a geometric frailty. For a negative θ, the second of two is drawn given the
    first, by the root of a quadratic."""

    theta: Array  # []

    def sojourns(self, own: Array, shared: Bits) -> Array:
        theta = self.theta
        ratio = jnp.clip(theta, 1e-20, 1 - 1e-6)
        frailty = settle(1 + jnp.floor(exponential(shared.first) / -jnp.log(ratio)))
        depth = settle(jnp.log1p(jnp.expm1(exponential(own) / frailty[None]) / (1 - ratio)))

        w, b = uniform(own[1]), theta * (1 - uniform(own[0]))
        linear, constant = 1 - theta - 2 * w * b * (1 - b), w * (1 - b) ** 2
        root = jnp.sqrt(jnp.maximum(linear**2 + 4 * (theta - w * b**2) * constant, 0))
        second = -jnp.log(jnp.minimum(2 * constant / (linear + root), 1 - 2.0**-24))
        return flipped(depth.at[1].set(jnp.where(theta < 0, second, depth[1])))


@record
class Gaussian:
    theta: Array  # [] the correlation of every pair

    def sojourns(self, own: Array, shared: Bits) -> Array:
        return -jnp.log(jnp.maximum(lax.erfc(_correlated(own, self.theta) / 2**0.5) / 2, 1e-30))


@record
class StudentT:
    theta: Array  # [] the correlation of every pair
    spread: Quantiles  # [1] √(ν/χ²)
    sojourn_at: Array  # [cell + 1] −ln P(T > t), on a uniform grid of asinh(t)

    def sojourns(self, own: Array, shared: Bits) -> Array:
        t = _correlated(own, self.theta) * self.spread.at(0, shared.half(0))[None]
        cells = len(self.sojourn_at) - 1
        place = settle(jnp.clip(jnp.arcsinh(t) / (2 * STUDENT_REACH) + 0.5, 0, 1) * cells)
        cell = jnp.minimum(ints(place), cells - 1)
        before, after = take_pair(self.sojourn_at, cell)
        return before + (after - before) * (place - floats(cell))


def _correlated(words: Array, correlation: Array) -> Array:
    """Standard normals [mode, ...], by scaling their mean apart from their deviations from it."""
    scores, modes = settle(normal(words)), len(words)
    mean = fold(jnp.add, scores)[None] / modes
    together = jnp.sqrt(1 + (modes - 1) * correlation)
    return settle(jnp.sqrt(1 - correlation) * (scores - mean) + together * mean)
