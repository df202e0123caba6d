"""The benchmarks' own arithmetic and bookkeeping. Nothing here is timed."""

import argparse
import importlib
import inspect
from pathlib import Path

import numpy as np
import pytest

from scenarios import assert_mean, assert_share

pytestmark = pytest.mark.as_shipped


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    return lambda name: importlib.import_module(f"benchmarks.{name}")


def test_the_measure_of_pool_noise_recovers_a_known_ratio(module):
    added_variance, rng = module("pool_noise").added_variance, np.random.default_rng(0)
    groups, size, trials = 30, 64, []
    for _ in range(400):
        controls = np.concatenate([rng.normal(size=(1, groups, size)), np.ones((1, groups, size))])
        own = 2 * controls[0] + rng.normal(size=(groups, size))  # of variance 5
        pool = rng.normal(0, np.sqrt(0.6 * 5 / size), (groups, 1))
        trials.append(added_variance(1e7 + own + pool, controls))
    ratios = [trial["ratio"] for trial in trials]
    assert_mean(ratios, 0.6)
    assert_share([trial["low"] < 0.6 < trial["high"] for trial in trials], 0.95)
    assert np.std(ratios) < 0.7 * 1.6 * np.sqrt(2 / (groups - 1)), "no better than without controls"


def test_a_comparison_shows_only_what_is_beyond_the_noise(module):
    def file(jax, **figures):
        return {"options": {}, "hardware": {}, "versions": {"jax": jax}, "figures": figures}

    old = file("1", fast=[99, 100, 101], noisy=[60, 100, 140], once=[5], exact=[7, 7], gone=[1])
    new = file("2", fast=[119, 120, 121], noisy=[80, 120, 160], once=[6], exact=[7, 7])
    assert module("comparison").compare(old, new).splitlines() == [
        "versions.jax differs: 1 -> 2",
        "Changed beyond the noise:",
        "  fast: 100 -> 120 (+20%)",
        "Different, but measured only once:",
        "  once: 5 -> 6 (+20%)",
        "2 of 4 common figures are within the noise; 0 are new, 1 are gone",
    ]


@pytest.mark.parametrize(
    ("change", "passes"),
    [
        ({"cost_total": 56.97}, True),
        ({"cost_total": 56.98}, False),
        ({"availability_time": 0.9207}, True),
        ({"availability_time": 0.9205}, False),
        ({"availability_energy": 0.9130}, False),
        ({"cost_total": float("nan")}, False),
    ],
)
def test_the_tolerances_of_the_validation(module, change, passes):
    validation = module("validate_risk_based")
    expected = validation.Means(56.66, 0.9219, 0.9116, 1600, 0, 0)
    errors = validation.Means(0.01, 0.0001, 0.0001, 1, 0, 0)
    row = validation.Row(validation.CASES[0], expected._replace(**change), 0, expected, errors)
    assert row.passes == passes


def test_coverage_is_lost_to_noise_that_few_groups_share(module):
    coverage, rng = module("pool_noise").coverage, np.random.default_rng(0)
    own, pools = rng.normal(size=(2000, 64)), rng.normal(size=(2000, 1))
    error = np.sqrt(0.95 * 0.05 / 2000)
    assert coverage("cost_total", own + pools, 8) == pytest.approx(0.95, abs=4 * error)
    assert coverage("cost_total", own + pools, 1) < 0.5


def test_the_markov_baseline_simulates_what_it_solves(module):
    markov = module("baselines.markov")
    blade = markov.Blade()  # whose visits take next to no time
    simulated = markov.simulate(blade, 1, 20_000)
    for samples, exact in zip(simulated.T, markov.exact(blade, 1), strict=True):
        assert_mean(samples, exact)


def test_every_part_gets_arguments_that_it_takes(module):
    suite = module("__main__")
    parts = suite.find_parts()
    paths = dict.fromkeys(suite.PATHS)
    bare = argparse.Namespace(quick=False, **paths)
    assert suite.arguments_for(parts["speed"], bare) == {}
    assert suite.arguments_for(parts["versus_scalar"], bare) == "needs --weather"
    full = argparse.Namespace(quick=True, **dict.fromkeys(paths, Path("file")))
    assert suite.arguments_for(parts["synthetic_weather"], full)["record"] == Path("file")
    for part in parts.values():
        arguments = suite.arguments_for(part, full)
        if not isinstance(arguments, str):
            inspect.signature(part.measure).bind(**arguments)


def test_launches_are_counted_through_loops(module):
    program = """
%fused (p: s32[8]) -> s32[8] {
  ROOT %a = s32[8]{0} add(%p, %p)
}
%step (t: (s32[], s32[8])) -> (s32[], s32[8]) {
  %x = s32[8]{0} get-tuple-element(%t), index=1
  %f = (s32[8]{0}, s32[8]{0}) fusion(%x), kind=kLoop, calls=%fused
  %c = s32[8]{0} copy(%x)
}
%test (t: (s32[], s32[8])) -> pred[] {
  ROOT %g = pred[] fusion(%t), kind=kLoop, calls=%fused
}
%outer (t: (s32[], s32[8])) -> (s32[], s32[8]) {
  %w = (s32[], s32[8]{0}) while(%t), condition=%test, body=%step, {"known_trip_count":{"n":"4"}}
  %h = s32[8]{0} fusion(%x), kind=kLoop, calls=%fused
}
ENTRY %main (p: s32[8]) -> s32[8] {
  %p = s32[8]{0} parameter(0)
  %i = s32[8]{0} fusion(%p), kind=kLoop, calls=%fused
  %v = s32[8]{0} while(%t), condition=%test, body=%outer, metadata={op_name="counted_go_7/while"}
}"""
    work = module("compiled_program").work_of(program, {"counted_go_7": 10})
    assert work.launches == 1 + 10 * (4 * 3 + 1 + 1)
    assert work.host_reads == 10
    assert work.bytes_moved == 64 + 10 * (4 * (96 + 64 + 1) + 64 + 1)
