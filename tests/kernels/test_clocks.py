"""Arithmetic on ticks."""

import jax
import numpy as np

from windkeep_kernels.clocks import HOUR, NEVER, into_period


def test_the_remainder_is_exact_around_every_multiple_of_any_period():
    rng = np.random.default_rng(5)
    period = np.rint(np.geomspace(HOUR, NEVER, 4000)).astype(np.int32)[:, None]
    multiples = rng.integers(0, NEVER, (4000, 50)) // period * period
    near = np.clip(multiples + rng.integers(-2, 3, multiples.shape), 0, NEVER)
    time = np.hstack([near, rng.integers(0, NEVER + 1, near.shape)]).astype(np.int32)
    assert np.array_equal(jax.jit(into_period)(time, period), time % period)
