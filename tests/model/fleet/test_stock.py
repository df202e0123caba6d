"""Stock control, against the hand-worked rows and the closed form of a base-stock policy."""

import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax
from scipy import integrate, stats

from scenarios import assert_mean
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.compiling import compiled
from windkeep_kernels.draws import Bits
from windkeep_kernels.fleet.spares import Spares
from windkeep_kernels.fleet.tables import Durations


@compiled
def serve(spares, requests):
    def request(stock, now):
        zero, yes = jnp.zeros_like(now), now >= 0
        return spares.request(stock, zero, now, Bits(*[zero.astype("uint32")] * 2), yes, yes)

    return lax.scan(request, spares.full_stock(requests.shape[1]), requests)


def stocked(size, delivery_hours, reorder_hours):
    def fixed(hours):
        return Durations(jnp.array([hours * HOUR]), None)

    slots = jnp.arange(8)[None] < size
    return Spares(fixed(delivery_hours), fixed(reorder_hours), jnp.array([0]), slots)


def test_t8_five_parts_serve_five_requests_and_the_sixth_waits():
    stock, ready = serve(stocked(5, 24, 336), jnp.arange(0, 60, 10)[:, None] * HOUR)
    assert (ready[:, 0] / HOUR).tolist() == [24, 34, 44, 54, 64, 360]
    assert (stock.stock_outs.item(), stock.used.item(), stock.lowest.item()) == (1, 6, 0)


def test_a_stock_of_none_waits_for_each_order():
    stock, ready = serve(stocked(0, 24, 336), jnp.arange(0, 60, 10)[:, None] * HOUR)
    assert (ready[:, 0] / HOUR).tolist() == [360, 370, 380, 390, 400, 410]
    assert stock.stock_outs.item() == 6


@pytest.mark.parametrize(
    ("size", "probability", "delay_hours"),
    [(1, 0.861, 405.8), (2, 0.587, 191.7), (4, 0.138, 26.0), (6, 0.0156, 2.0)],
)
def test_t8_steady_demand(size, probability, delay_hours):
    demand = 24 * 720 / 8760
    exact_probability = stats.poisson.sf(size - 1, demand)
    exact_delay = 720 * integrate.quad(lambda x: stats.poisson.sf(size - 1, demand * x), 0, 1)[0]
    assert exact_probability == pytest.approx(probability, abs=5e-4)
    assert exact_delay == pytest.approx(delay_hours, abs=0.05)

    gaps = np.random.default_rng(size).exponential(8760 / 24, (200, 1000))
    requests = np.rint(gaps.cumsum(axis=0) * HOUR).astype(np.int32)
    _, ready = serve(stocked(size, 0, 720), jnp.asarray(requests))
    # Lanes are independent. The first requests are dropped, since they find a full stock.
    delays = (np.asarray(ready) - requests)[20:] / HOUR
    assert_mean((delays > 0).mean(axis=0), exact_probability)
    assert_mean(delays.mean(axis=0), exact_delay)
