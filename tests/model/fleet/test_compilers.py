"""The farm's loop gives the same through our own compiler and through XLA, as a GPU runs it."""

import functools
import gc
import inspect

import jax
import pytest
import xarray as xr

from windkeep.compiler import primitives
from windkeep.config import load_config
from windkeep.model import farms, simulate, weather_for

pytestmark = pytest.mark.as_shipped

SHORT = {"farm.years": 1, "site.synthetic.years": 3}


@pytest.fixture(autouse=True)
def quick_to_compile(monkeypatch):
    """XLA takes minutes to optimise this loop for a CPU."""
    options = {"xla_backend_optimization_level": 0, "xla_cpu_use_fusion_emitters": False}
    options["xla_disable_hlo_passes"] = "fusion"
    kernel = jax.jit(inspect.unwrap(farms.live_together), compiler_options=options)
    monkeypatch.setattr(farms, "live_together", kernel)
    yield
    # An unfused kernel takes tens of thousands of the 65,530 memory maps that Linux allows.
    jax.clear_caches()
    gc.collect()


def lives(case):
    scenario = load_config({"case": case} | SHORT).scenario()
    return simulate(scenario, weather_for(scenario), 0, 16)


def assert_same_but_for_rounding(ours, theirs):
    assert ours.failures.min() > 50
    xr.testing.assert_equal(ours.failures, theirs.failures)
    for name, values in ours.items():
        xr.testing.assert_allclose(values, theirs[name], rtol=1e-4, atol=1e-4 * values.max().item())


@pytest.mark.slow
@pytest.mark.parametrize("case", ["reference_farm", "far_offshore", "floating"])
def test_the_form_of_the_loop_for_a_gpu_gives_the_same(monkeypatch, case):
    ours = lives(case)
    monkeypatch.setattr(jax, "default_backend", lambda: "gpu")
    monkeypatch.setattr("windkeep.model.inputs.model._last", [])  # which has a CPU's turns
    assert_same_but_for_rounding(ours, lives(case))


@pytest.mark.slow
def test_xla_takes_over_from_an_operation_that_is_not_known(monkeypatch):
    ours = lives("reference_farm")
    monkeypatch.delitem(primitives._MOVES, "slice")
    monkeypatch.setattr(farms, "_program", functools.cache(farms._program.__wrapped__))
    with pytest.warns(RuntimeWarning, match="more slowly .* the operation slice"):
        assert_same_but_for_rounding(ours, lives("reference_farm"))
