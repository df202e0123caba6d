"""The kernels stand alone, and all of them lower for an NVIDIA GPU.

Lowering needs no GPU. It does not show that a kernel compiles there, nor how fast it runs.

To cover a new kernel, add settings that reach it to SETTINGS. Shipped cases are covered already.
"""

import ast
import functools
import importlib
import pkgutil
import re
import sys
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import windkeep
import windkeep_conf
import windkeep_kernels
from windkeep.config import load_config
from windkeep.model import simulate, simulate_points, trace, weather_for
from windkeep.model.sizes import Stretch, TaskSize
from windkeep_kernels.compiling import compiled
from windkeep_kernels.draws import QUANTILE_CELLS, Purpose, Quantiles, Stream

pytestmark = pytest.mark.as_shipped

CASES = sorted(path.stem for path in Path(windkeep_conf.__file__).parent.glob("case/*.yaml"))
SETTINGS = [
    *([f"case={case}"] for case in CASES),
    ["strategy=inspection", "forecast=commit"],
    [
        "strategy=monitoring",
        "forecast=rolling",
        "uncertainty.access_sd=0.05",
        "uncertainty.repair_time_sd=0.07",
        "breakdown.by_year=true",
        "breakdown.by_mode=true",
    ],
]
# Results are faked below, so this weather must be one that no other test's caches share.
OWN_WEATHER = ["site.synthetic.years=1", "site.synthetic.seed=8086"]


def sources(package):
    for path in Path(package.__file__).parent.rglob("*.py"):
        yield path, ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def test_kernels_import_only_jax_numpy_and_pure_parts_of_the_standard_library():
    impure = {"os", "sys", "io", "pathlib", "logging", "subprocess", "time", "random", "warnings"}
    allowed = {"jax", "numpy", "windkeep_kernels"} | sys.stdlib_module_names - impure
    seen = set()
    for path, nodes in sources(windkeep_kernels):
        for node in nodes:
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [node.module] if hasattr(node, "module") else [a.name for a in node.names]
                seen |= {name.partition(".")[0] for name in names}
                assert seen <= allowed, path
    assert "jax" in seen


def test_everything_is_compiled_in_one_place():
    users = {
        path.name
        for package in (windkeep_kernels, windkeep)
        for path, nodes in sources(package)
        if any("jit" in (getattr(n, "attr", None), getattr(n, "name", None)) for n in nodes)
    }
    assert users == {"compiling.py", "in_use.py"}  # whose `jit` only names a step of a kernel


def lower_for_cuda(function, *args, **kwargs):
    """Raise unless `function` would run wholly on a GPU in 32 bits. Return zeros in its stead."""
    exported = jax.export.export(jax.jit(function), platforms=["cuda"])(*args, **kwargs)
    if found := re.search(r"[<x]f64>|callback|infeed|outfeed", exported.mlir_module()):
        raise ValueError(f"{function.__name__} has {found.group()}")
    return exported.out_tree.unflatten([np.zeros(x.shape, x.dtype) for x in exported.out_avals])


def test_the_lowering_check_can_fail():
    square = np.eye(3, dtype=np.float32)
    assert lower_for_cuda(jnp.tanh, square).shape == (3, 3)
    with pytest.raises(NotImplementedError, match="cuda"):
        lower_for_cuda(jax.scipy.linalg.schur, square)
    with pytest.raises((NotImplementedError, ValueError), match=r"callback|platform"):
        lower_for_cuda(lambda x: jax.pure_callback(np.sin, jax.typeof(x), x), square)
    with jax.enable_x64(), pytest.raises(ValueError, match="f64"):
        lower_for_cuda(jnp.tanh, square.astype(np.float64))


def test_gathers_and_draws_are_free_to_fuse_on_a_gpu(monkeypatch):
    def barriers():
        def draw(word):
            half = Stream(word, word).draw(Purpose.TRIP, 0, 0).half(0)
            return Quantiles(jnp.zeros((1, QUANTILE_CELLS))).at(0, half)

        return str(jax.make_jaxpr(draw)(np.zeros(8, np.uint32))).count("optimization_barrier")

    assert barriers() > 0
    monkeypatch.setattr(jax, "default_backend", lambda: "gpu")
    assert barriers() == 0


def is_kernel(value):
    return getattr(value, "__code__", None) is compiled(print).__code__


@pytest.fixture
def lowered(monkeypatch):
    """Lower each kernel for CUDA in place of running it. Maps kernels to their distinct inputs."""
    for module in pkgutil.walk_packages(windkeep_kernels.__path__, "windkeep_kernels."):
        importlib.import_module(module.name)
    for module in pkgutil.walk_packages(windkeep.model.__path__, "windkeep.model."):
        importlib.import_module(module.name)
    calls = {}

    def stand_in(kernel):
        results = calls.setdefault(f"{kernel.__module__}.{kernel.__name__}", {})

        @functools.wraps(kernel)
        def call(*args, **kwargs):
            leaves, tree = jax.tree.flatten((args, kwargs))
            key = (tree, *map(np.shape, leaves))
            if key not in results:
                results[key] = lower_for_cuda(kernel, *args, **kwargs)
            return results[key]

        return call

    for name, module in list(sys.modules.items()):
        if name.startswith("windkeep"):
            for attribute, value in list(vars(module).items()):
                if is_kernel(value):
                    monkeypatch.setattr(module, attribute, stand_in(value.__wrapped__))
    monkeypatch.setattr(jax, "default_backend", lambda: "gpu")
    monkeypatch.setenv("WINDKEEP_LANES", "10240")  # room for two pools of forecasts, or for points
    return calls


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_both_loops_lower_for_cuda(lowered):
    for settings in (["strategy=inspection"], ["vessels.boat.count=1"]):
        scenario = load_config([*settings, *OWN_WEATHER]).scenario()
        simulate(scenario, weather_for(scenario), 0, 1)
    assert lowered["windkeep_kernels.turbine.live"]
    assert lowered["windkeep_kernels.farm.live_together"]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_every_kernel_lowers_for_cuda(lowered):
    for settings in SETTINGS:
        scenario = load_config([*settings, *OWN_WEATHER]).scenario()
        simulate(scenario, weather_for(scenario), 0, 513 if scenario.forecast.errs else 1)
    trace(scenario, weather_for(scenario), 0)
    # With a longer record, and one each, their tables are large enough to be stacked on the card.
    sites = (["site.synthetic.years=8", f"site.synthetic.seed={seed}"] for seed in (8086, 8087))
    pair = [Stretch(x := load_config(own).scenario(), weather_for(x), range(2)) for own in sites]
    list(simulate_points(pair, 2, TaskSize(2, 2, 2, 2)))
    assert len(lowered) >= 3
    assert [name for name, calls in lowered.items() if not calls] == [], "add to SETTINGS"
