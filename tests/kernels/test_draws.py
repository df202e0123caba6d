"""The random bits, and what is made of them."""

import jax.numpy as jnp
import numpy as np
import pytest
from jax.extend.random import threefry_2x32
from scipy import stats

from scenarios import assert_mean
from windkeep.model.quantiles import mean, table
from windkeep.scenario.distribution import Distribution
from windkeep_kernels import draws

EVERY_HALF = np.arange(1 << 16, dtype=np.int32)


def words(*shape):
    return np.random.default_rng(0).integers(0, 1 << 32, shape, dtype=np.uint32)


@pytest.mark.parametrize("array", [np.asarray, jnp.asarray], ids=["numpy", "jax"])
def test_threefry_equals_that_of_jax(array):
    key, counter = words(2, 1), words(2, 500)
    ours = draws.threefry(tuple(array(key)), *array(counter))
    np.testing.assert_array_equal(ours, threefry_2x32(key.ravel(), counter))


def test_draws_that_differ_in_any_one_label_are_independent():
    stream = draws.Stream(*jnp.asarray(words(2, 1 << 14)))
    labels = [(purpose, 0, 0) for purpose in draws.Purpose]
    labels += [(draws.Purpose.RENEWAL, *others) for others in ((1, 0), (0, 1), (1, 1))]
    bits = [stream.draw(*label) for label in labels]
    halves = np.array([own.half(number) for own in bits for number in range(4)])
    correlation = np.corrcoef(halves)[np.triu_indices(len(halves), 1)]
    assert np.abs(correlation).max() < 5 / np.sqrt(halves.shape[1])
    assert_mean(halves, 0xFFFF / 2)


@pytest.mark.parametrize(
    ("draw", "expected"),
    [(draws.uniform, stats.uniform), (draws.exponential, stats.expon), (draws.normal, stats.norm)],
)
def test_continuous_draws(draw, expected):
    sample = np.array(draw(np.concatenate([np.uint32([0, 0xFFFFFFFF]), words(1 << 16)])))
    assert sample.dtype == np.float32
    low, high = expected.support()
    assert ((low < sample) & (sample < high)).all()
    assert stats.kstest(sample, expected.cdf).pvalue > 1e-4


def test_each_cell_of_a_quantile_table_is_drawn_as_often_as_its_levels_say():
    cells = draws.QUANTILE_CELLS
    numbered = draws.Quantiles(jnp.arange(2 * cells).reshape(2, cells))
    drawn = np.asarray(numbered.at(1, jnp.asarray(EVERY_HALF))) - cells
    assert (np.diff(drawn) >= 0).all()
    share = np.bincount(drawn, minlength=cells) / len(drawn)
    np.testing.assert_array_equal(np.cumsum(share) - share / 2, draws.quantile_levels())


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"mean": 3, "cov": 0.5}, stats.lognorm(np.sqrt(np.log(1.25)), scale=3 / np.sqrt(1.25))),
        ({"mean": 0.4, "cov": 0.25}, stats.truncnorm(-4, np.inf, 0.4, 0.1)),
        ({"mean": 0.02}, stats.expon(scale=0.02)),
        ({"mean": 3, "cov": 0.5}, stats.gamma(4, scale=0.75)),
        ({"shape": 0.7, "scale": 2}, stats.gamma(0.7, scale=2)),
        ({"shape": 1.5, "scale": 2}, stats.weibull_min(1.5, scale=2)),
        ({"mean": np.sqrt(np.pi), "cov": np.sqrt(4 / np.pi - 1)}, stats.weibull_min(2, scale=2)),
        ({"low": 1, "high": 4}, stats.uniform(1, 3)),
        ({"low": 1, "mode": 2, "high": 5}, stats.triang(0.25, 1, 4)),
        ({"low": 1, "mode": 1, "high": 5}, stats.triang(0, 1, 4)),
        ({"low": 1, "mode": 5, "high": 5}, stats.triang(1, 1, 4)),
    ],
    ids=lambda value: value.dist.name if hasattr(value, "dist") else "",
)
def test_quantile_tables_match_scipy(keys, expected):
    names = {"lognorm": "lognormal", "truncnorm": "normal", "expon": "exponential"}
    names |= {"weibull_min": "weibull", "triang": "triangular"}
    family = names.get(expected.dist.name, expected.dist.name)
    distribution = Distribution(distribution=family, **keys)
    values = table(distribution)
    np.testing.assert_allclose(values, expected.ppf(draws.quantile_levels()), rtol=1e-6)
    assert mean(distribution) == pytest.approx(expected.mean(), rel=1e-4)

    # What the table's coarseness and its cut tails cost.
    quantiles = draws.Quantiles(jnp.asarray(values[None], jnp.float32))
    drawn = np.asarray(quantiles.at(0, jnp.asarray(EVERY_HALF)), float)
    assert drawn.mean() == pytest.approx(expected.mean(), rel=1e-4)
    assert drawn.std() == pytest.approx(expected.std(), rel=1e-3)
