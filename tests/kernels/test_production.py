"""Each turbine's energy and income between two times, against sums by the tick."""

import jax.numpy as jnp
import numpy as np
import pytest

from windkeep_kernels.clocks import HOUR, Lanes, running_sum
from windkeep_kernels.production import Production, turbine_sums

HOURS, LAPS = 96, 12
RANDOM = np.random.default_rng(0)
KW, PRICE = RANDOM.uniform(0, 10_000, (3, HOURS)), RANDOM.normal(0.02, 0.1, HOURS)
SERIES = np.array([2, 0, 1, 0])
ORIGIN = np.array([0, 24, 48, 95, 7])
LANES = Lanes(None, jnp.asarray(ORIGIN, jnp.int32), None, None, None, None)


def production(alike):
    kw = KW[[0, 0, 0]] if alike else KW
    energy = turbine_sums(kw, SERIES, HOURS, kw.sum(axis=1).max())
    worth = turbine_sums(kw * PRICE, SERIES, HOURS, np.abs(kw * PRICE).sum(axis=1).max())
    own = running_sum(np.tile(kw[0], LAPS)) if alike else energy
    return Production(own, jnp.float32(0.1), worth), kw


def summed(hourly, turbine, start, end):
    by_tick = np.tile(hourly, LAPS).repeat(HOUR, axis=1) / HOUR
    total = np.pad(by_tick.cumsum(axis=1), ((0, 0), (1, 0)))
    row = SERIES[np.clip(turbine, 0, len(SERIES) - 1)]
    return total[row, ORIGIN * HOUR + end] - total[row, ORIGIN * HOUR + start]


@pytest.mark.parametrize("alike", [False, True])
@pytest.mark.parametrize("longest", [3 * HOUR, 5 * HOURS * HOUR])
def test_any_turbine_and_stretch_round_the_record(alike, longest):
    own, kw = production(alike)
    random = np.random.default_rng(1)
    turbine = np.array([-1, 0, 1, 2, 3, 4, 1 << 20])[:, None, None]
    start = random.integers(0, 5 * HOURS * HOUR, (200, len(ORIGIN)))
    end = start + random.integers(0, longest, len(ORIGIN))
    stretch = [jnp.asarray(x, jnp.int32) for x in (turbine, start, end)]
    for found, hourly in (
        (own.kwh(LANES, *stretch), kw),
        (own.income(LANES, *stretch), kw * PRICE),
    ):
        assert found.dtype == jnp.float32
        np.testing.assert_allclose(found, summed(hourly, turbine, start, end), 1e-6, 0.02)


@pytest.mark.parametrize("alike", [False, True])
def test_a_stretch_is_split_between_periods(alike):
    own, kw = production(alike)
    turbine, edges = np.arange(5), HOUR * np.array([0, 100, 200, 300])[:, None]
    start, end = HOUR * np.array([[0, 50, 150, 250, 7], [300, 120, 160, 250, 299]]) + 3
    parts = np.clip(edges[:-1], start, end), np.clip(edges[1:], start, end)
    stretch = [jnp.asarray(x, jnp.int32) for x in (turbine, start, end, edges)]
    kwh, income = own.kwh_within(LANES, *stretch), own.income_within(LANES, *stretch)
    np.testing.assert_allclose(kwh, summed(kw, turbine, *parts), 1e-6, 0.02)
    np.testing.assert_allclose(income, summed(kw * PRICE, turbine, *parts), 1e-6, 0.02)
