"""The tables of beliefs, against exact posteriors."""

import math

import numpy as np
import pytest

from windkeep.model.processes.paris import CrackGrowth, mean_load_to_failure
from windkeep.model.risk.beliefs import SIZED, beliefs_about, size_edge, sized_row
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.strategy import Detection
from windkeep_kernels.vocabulary import ALARMED_ROW, NEW_ROW


def of(family, mean, cov=None):
    return Distribution(distribution=family, mean=mean, cov=cov)


DETECTION = Detection(max_probability=1, scale=of("normal", 0.4, 0.1))
PAPER = CrackGrowth(of("lognormal", 1, 0.2), of("lognormal", 1, 0.1), of("exponential", 0.02), 2, 1)
# The weld of the benchmark IMP-MARL (Leroy et al., NeurIPS 2023), whose crack fails at 20 mm.
_MATERIAL = of("lognormal", math.exp(-35.2 + 0.5**2 / 2), math.sqrt(math.expm1(0.5**2)))
WELD = CrackGrowth(_MATERIAL, of("normal", 70, 1 / 7), of("exponential", 0.05), 3.5, 1)


def paper(alarm=1.0):
    """With a mean life of 1."""
    return beliefs_about(PAPER, mean_load_to_failure(PAPER), DETECTION, alarm, 20)


def weld():
    return beliefs_about(WELD, 1e6 * 20**0.75, DETECTION, 1.0, 30)


# Each exact chance is from two million draws.
@pytest.mark.parametrize(
    ("tables", "by_age", "missed_at", "exact", "tolerance"),
    [
        (weld, 30, [], 0.0634, 0.05),
        (weld, 30, [10], 0.0368, 0.05),
        (weld, 30, [10, 20], 0.0108, 0.05),
        (paper, 0.5, [], 0.0556, 0.12),
        (paper, 0.75, [0.5], 0.124, 0.12),
        (paper, 1, [0.4, 0.6, 0.8], 0.0905, 0.12),
    ],
)
def test_the_chance_of_failing_after_some_misses(tables, by_age, missed_at, exact, tolerance):
    beliefs, row, load, age = tables(), NEW_ROW, 0.0, 0.0
    for look in missed_at:
        (row, load), age = beliefs.missed(row, load + look - age), look
    assert beliefs.risk(row, load, by_age - age) == pytest.approx(exact, rel=tolerance)


def test_a_look_at_a_sized_part_finds_that_size_by_the_curve_of_detection():
    found, damage = paper().found[SIZED, 0], size_edge(np.arange(32) + 0.5)
    scale = np.random.default_rng(0).normal(0.4, 0.04, 200_000)
    seen = [1 - np.exp(-size / scale).mean() for size in damage]
    np.testing.assert_allclose(found, np.diag(seen), atol=3e-4)
    assert sized_row(damage).tolist() == list(range(SIZED.start, SIZED.stop))


def test_a_sensor_ends_a_new_part_at_its_alarm_and_an_alarmed_one_at_failure():
    beliefs, rng = paper(alarm=0.5), np.random.default_rng(0)
    variance = math.log(1.04) + 4 * math.log(1.01)  # of ln k
    endurance = rng.lognormal(-variance / 2, variance**0.5, 10**6) / (
        np.euler_gamma - math.log(0.02)
    )
    to_alarm = np.log(0.5 / rng.exponential(0.02, 10**6)) * endurance
    assert beliefs.watched[NEW_ROW] and not beliefs.watched[ALARMED_ROW]
    assert beliefs.risk(NEW_ROW, 0, 0.7) == pytest.approx((to_alarm < 0.7).mean(), abs=0.005)
    assert beliefs.risk(ALARMED_ROW, 0, 0.15) == pytest.approx(
        (math.log(2) * endurance < 0.15).mean(), abs=0.005
    )
    assert (beliefs.watched[beliefs.after_miss // 48] == beliefs.watched[:, None]).all()


def test_laws_that_differ_only_in_their_means_share_their_tables():
    faster = PAPER._replace(coefficient=of("lognormal", 3, 0.2), geometry_factor=2)
    own = beliefs_about(faster, mean_load_to_failure(PAPER), DETECTION, 1.0, 20)
    assert own.found is paper().found
    np.testing.assert_allclose(12 * own.load, paper().load)
    assert paper().mean_life == pytest.approx(1, rel=2e-3)


def test_a_part_without_scatter_is_known_to_fail_when_it_does():
    law = CrackGrowth(of("fixed", 1), of("fixed", 1), of("fixed", 0.02), 2, 1)
    certain = Detection(max_probability=1, scale=1e-9)
    beliefs = beliefs_about(law, mean_load_to_failure(law), certain, 1.0, 20)
    assert beliefs.risk(NEW_ROW, 0, 0.95) == 0
    assert beliefs.risk(NEW_ROW, 0.95, 0.1) > 0.99
    assert np.isfinite(beliefs.log_survival).all() and np.isfinite(beliefs.found).all()
