import pytest

from windkeep.model.inputs.fleet import sharing
from windkeep_kernels.compiling import CPU_OPTIONS


@pytest.fixture(autouse=True)
def small_batches(request, monkeypatch):
    """Most of these tests simulate a few short lives, so compiling is nearly all of their time.
    Unoptimised code compiles four times as fast, and runs a tenth as fast."""
    if request.node.get_closest_marker("full_speed"):
        return
    monkeypatch.setenv("WINDKEEP_LANES", "64")
    monkeypatch.setitem(CPU_OPTIONS, "xla_backend_optimization_level", 0)
    monkeypatch.setitem(CPU_OPTIONS, "xla_cpu_use_fusion_emitters", False)


@pytest.fixture
def same_room(monkeypatch):
    """Farms of one family then share a kernel, however few their turbines."""
    monkeypatch.setattr(sharing, "_likely_crews", lambda *_: 16)
