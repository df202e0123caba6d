"""Each copula against its closed forms."""

import math

import jax
import numpy as np
import pytest
from scipy import integrate, stats

from scenarios import assert_mean
from windkeep.model.inputs.processes.markov import copula
from windkeep.scenario.markov import Copula
from windkeep_kernels.draws import Bits

COUNT = 30_000
WORDS = np.random.default_rng(1).integers(0, 2**32, (5, COUNT), np.uint32)


def frank_tau(theta):
    debye = integrate.quad(lambda t: t / math.expm1(t), 0, theta)[0] / theta
    return 1 - 4 * (1 - debye) / theta


def amh_tau(theta):
    tail = (1 - theta) ** 2 * math.log1p(-theta) if theta < 1 else 0
    return 1 - 2 * (theta + tail) / (3 * theta**2)


TAU = {
    "independence": lambda theta: 0,
    "clayton": lambda theta: theta / (theta + 2),
    "gumbel": lambda theta: 1 - 1 / theta,
    "frank": frank_tau,
    "ali_mikhail_haq": amh_tau,
    "gaussian": lambda theta: 2 / math.pi * math.asin(theta),
    "student_t": lambda theta: 2 / math.pi * math.asin(theta),
}
# Those that three modes allow, and then those that only two do.
THETAS = {
    "independence": ([0], []),
    "clayton": ([-0.4, 1e-9, 1, 4, 50], [-1, -0.7]),
    "gumbel": ([1.0001, 2, 50], []),
    "frank": ([1e-9, 0.5, 5, 50], [-50, -3]),
    "ali_mikhail_haq": ([0.5, 0.95, 1], [-1, -0.4]),
    "gaussian": ([-0.45, 0.6, 0.99], [-0.9]),
    "student_t": ([-0.3, 0, 0.6], [-0.9]),
}
CASES = [
    (family, theta, modes)
    for family, lists in THETAS.items()
    for modes, thetas in zip((3, 2), lists, strict=True)
    for theta in thetas
]


@jax.jit
def _sojourns(joined, own, shared):
    return joined.sojourns(own, shared)


def sojourns(family, theta, modes=2):
    stated = Copula(family=family, theta=theta, degrees_of_freedom=3)
    stated.check(modes)
    return np.asarray(_sojourns(copula(stated), WORDS[:modes], Bits(*WORDS[3:])), float)


def assert_tau(first, second, expected):
    # Kendall's tau has a variance of at most 2(1 − τ²)/n.
    error = math.sqrt(2 * (1 - expected**2) / COUNT)
    assert abs(stats.kendalltau(first, second).statistic - expected) <= 3 * error + 1e-4


@pytest.mark.parametrize(("family", "theta", "modes"), CASES)
def test_every_pair_has_the_family_s_tau_and_every_sojourn_is_exponential(family, theta, modes):
    drawn = sojourns(family, theta, modes)
    for mode in range(modes):
        assert_tau(drawn[mode], drawn[mode - 1], TAU[family](max(theta, 1e-3, key=abs)))
        assert_mean(drawn[mode], 1)
        assert stats.kstest(drawn[mode], "expon").pvalue > 1e-4


def student_cdf(u, correlation):
    law = stats.multivariate_t(shape=[[1, correlation], [correlation, 1]], df=3, seed=0)
    return law.cdf([stats.t.ppf(u, 3)] * 2, maxpts=200_000)


@pytest.mark.parametrize(
    ("family", "theta", "diagonal"),
    [
        ("clayton", 2, lambda u: (2 * u**-2 - 1) ** -0.5),
        ("gumbel", 2, lambda u: u ** math.sqrt(2)),
        ("ali_mikhail_haq", 0.95, lambda u: u**2 / (1 - 0.95 * (1 - u) ** 2)),
        ("student_t", 0, lambda u: student_cdf(u, 0)),
    ],
)
def test_the_tails_lie_the_right_way_round(family, theta, diagonal):
    longer = sojourns(family, theta).max(axis=0)
    for u in (0.05, 0.95):
        assert_mean(longer <= -math.log1p(-u), diagonal(u))


@pytest.mark.parametrize(("family", "theta"), [("clayton", 1), ("clayton", -0.5), ("gumbel", 3)])
def test_a_sojourn_drawn_given_the_other_has_the_same_copula(family, theta):
    other = np.random.default_rng(2).exponential(size=COUNT).astype(np.float32)
    own = np.asarray(jax.jit(copula(Copula(family=family, theta=theta)).given)(other, WORDS[0]))
    assert_tau(other, own, TAU[family](theta))
    assert_mean(own, 1)


def test_clayton_given_a_turbine_s_age_makes_sojourns_half_as_long_again():
    old = np.full(COUNT, 30, np.float32)
    assert_mean(copula(Copula(family="clayton", theta=1)).given(old, WORDS[0]), 1.5)


def test_families_with_the_same_fields_are_different_structures():
    """Or else a sweep over them could run one family's kernel for another."""
    clayton, gumbel = (copula(Copula(family=name, theta=2)) for name in ("clayton", "gumbel"))
    assert jax.tree.structure(clayton) != jax.tree.structure(gumbel)
