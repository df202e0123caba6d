"""The optimiser's statistics and search, on made-up lifetimes whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from windkeep.analysis.studies.objective import Objective, estimate
from windkeep.analysis.studies.parameter import Parameter
from windkeep.analysis.studies.racing import RISK, Race, RoundSamples, round_sizes
from windkeep.analysis.studies.search import search
from windkeep.analysis.studies.settings import Range

COST = Objective("cost_total")


def track_of(cost, seed=0, lifetimes=4096, availability=lambda *_: 1.0, noise=1.0, **options):
    """Lifetimes share a large noise, and each candidate adds its own."""
    sizes, spent = round_sizes(256, lifetimes), {}

    def draw(candidates, turn):
        shared = 10 * np.random.default_rng([seed, turn]).normal(size=sizes[turn])
        values, levels = [], []
        for c in candidates:
            own = np.random.default_rng([seed, turn, 1, *c]).normal(size=(2, sizes[turn]))
            spent[c] = spent.get(c, 0) + sizes[turn]
            values.append(100 + cost(*c) + shared + noise * own[0])
            levels.append(availability(*c) + 0.01 * own[1])
        return RoundSamples(np.array(values), np.array(levels), 1)

    return Race(draw, len(sizes), COST, **options), spent


def line(count):
    return [(index,) for index in range(count)]


def test_rounds_grow_to_the_limit():
    assert round_sizes(512, 32768) == [512, 1536, 6144, 24576]
    assert round_sizes(512, 10_000) == [512, 1536, 7952]
    assert round_sizes(512, 100) == [100]


@pytest.mark.parametrize(
    ("variable", "statistic", "truth"),
    [
        ("cost_total", "mean", 1),
        ("cost_total", "p90", np.log(10)),
        ("cost_total", "cvar90", 1 + np.log(10)),
        ("net_present_value", "p10", -np.log(0.9)),
        ("net_present_value", "cvar90", 1 + 9 * np.log(0.9)),  # the mean of the lowest tenth
    ],
)
def test_intervals_cover_the_statistics_of_an_exponential(variable, statistic, truth):
    trials = 1000
    values = np.random.default_rng(1).exponential(size=(trials, 2000))
    found = estimate(Objective(variable, statistic).scores(values))
    covered = np.mean((found.low <= truth) & (truth <= found.high))
    assert covered == pytest.approx(0.95, abs=3.5 * np.sqrt(0.95 * 0.05 / trials))


def test_cvar_splits_an_atom():
    # The worst 20% of ten lifetimes are the 50 and one of the 10s.
    values = [0] * 6 + [10] * 3 + [50]
    assert Objective("cost_total", "cvar80").scores(values).mean() == pytest.approx(30)


def test_a_stricter_interval_uses_the_freedom_of_the_groups():
    values = np.random.default_rng(2).normal(size=(8, 512))
    expected = stats.t.ppf(0.999, 7) * stats.sem(values.mean(axis=1))
    assert estimate(values.ravel(), 512, 0.001).half_width == pytest.approx(expected)


def test_lifetimes_go_to_the_close_candidates():
    gaps = [5, 1, 0, 0.001, 0.22, 3]
    race, spent = track_of(lambda i: gaps[i])
    result = race.run(line(6))
    assert result.survivors == [(2,), (3,)]
    assert [spent[c] for c in line(6) if c != (4,)] == [256, 256, 4096, 4096, 256]
    assert 256 < spent[4,] <= 4096


def test_the_true_best_survives_a_flat_curve():
    trials = 100
    kept = sum(
        (0,) in track_of(lambda i: 1e-4 * i, seed, 1024)[0].run(line(12)).survivors
        for seed in range(trials)
    )
    assert kept >= stats.binom.ppf(0.01, trials, 1 - RISK)


def test_precision_ends_a_race_that_no_longer_matters():
    race, spent = track_of(lambda i: 0, precision=0.01)
    assert len(race.run(line(3)).survivors) == 3
    assert set(spent.values()) == {256}


def test_the_floor_rules_out_cheaper_candidates():
    levels = [0.9, 0.94, 0.96, 0.97]
    race, _ = track_of(float, availability=levels.__getitem__, floor=0.95)
    assert race.run(line(4))[:2] == ((2,), [(2,)])


def test_a_candidate_on_the_floor_puts_no_other_out():
    levels = [0.95, 0.96, 0.97]
    race, spent = track_of(float, availability=levels.__getitem__, floor=0.95)
    assert race.run(line(3)).survivors == [(0,), (1,)]
    assert spent[0,] == 4096


def test_an_unreachable_floor_gives_the_most_available():
    race, spent = track_of(float, availability=lambda i: 0.5 + i / 10, floor=0.99)
    assert race.run(line(3)).best == (2,)
    assert set(spent.values()) == {256}


@pytest.mark.parametrize("seed", range(3))
def test_a_large_mixed_space_is_searched_under_a_floor(seed):
    def cost(x, y, kind):
        return ((x - 37) / 10) ** 2 + ((y - 20) / 10) ** 2 + (3, 0, 5)[kind]

    wide = Range(low=0, high=100, step=1)
    parameters = [Parameter(n, wide, {}) for n in "xy"] + [
        Parameter("k", Range(values=[*"abc"]), {})
    ]
    options = {"availability": lambda x, y, kind: 0.9 + y / 100, "floor": 1.295, "noise": 0.01}
    race, spent = track_of(cost, seed, 1024, **options)
    result, closed = search(race, parameters, 256, seed)
    assert (result.best, closed) == ((37, 40, 1), True)
    assert len(spent) < 500  # of 30,603
