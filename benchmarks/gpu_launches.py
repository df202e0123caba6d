"""Every shipped case compiled for an A100 on a machine without one, and a speed estimated from it.

It needs JAX's CUDA plugin and `ptxas`, which `make gpu-check` installs, but no driver. A run of a
million lifetimes is sized as for that card, and one task is done with each kernel compiled
in place of being run. That gives the kernels' launches and memory, and the time of the host.
The turns of their loops are counted on the CPU, in a narrower batch, which needs somewhat fewer.

With --compile-only, nothing is counted or estimated.
"""

import functools
import importlib.util
import inspect
import itertools
import os
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from unittest import mock

import numpy as np

import windkeep
from benchmarks.compiled_program import Work, work_of
from benchmarks.harness import (
    CASES,
    UNCERTAIN,
    Figures,
    Settings,
    TaskDoneError,
    fresh,
    on_site,
    print_figures,
)
from windkeep.api.execute import plan
from windkeep.config import load_config
from windkeep.devices import GPUS
from windkeep.execution import session, tasks
from windkeep.execution.cluster import workers
from windkeep.model import simulate, weather_for
from windkeep.scenario.sharing import shares_resources

QUICK = {"only": ("danish_north_sea",), "compile_only": True}
RUNS: dict[str, Settings] = {
    **{case: {"case": case, "lifetimes": 1_000_000} for case in CASES},
    "rolling": {"strategy": "inspection", "forecast": "rolling", "lifetimes": 10**6, **UNCERTAIN},
    "commit": {"forecast": "commit", "lifetimes": 1_000_000},
    "cost_drivers": {"study": "cost_drivers"},
    "sweep": {"hydra.sweeper.params": {"economics.price_per_kwh": "range(1,17)"}, "lifetimes": 256},
}

# What the estimate assumes. The parts are added, as if none overlapped with another.
LAUNCH_SECONDS, READ_SECONDS = 4e-6, 20e-6
DEVICE_BYTES_PER_SECOND = 1e12  # half of the card's peak
LINK_BYTES_PER_SECOND = 1e10  # to and from the host

_A100 = """
platform_name: "CUDA" device_description_str: "A100"
runtime_version { major: 13 } dnn_version_info { major: 9 minor: 12 }
gpu_device_info {
  cuda_compute_capability { major: 8 } core_count: 108 fpus_per_core: 64 clock_rate_ghz: 1.41
  device_memory_size: 85100000000 memory_bandwidth: 2039000000000 l2_cache_size: 41943040
  threads_per_warp: 32 threads_per_block_limit: 1024 threads_per_core_limit: 2048
  registers_per_block_limit: 65536 registers_per_core_limit: 65536
  shared_memory_per_block: 49152 shared_memory_per_block_optin: 166912
  shared_memory_per_core: 167936
  block_dim_limit_x: 2147483647 block_dim_limit_y: 65535 block_dim_limit_z: 65535
}
"""
_TABLE_KERNELS = "perfect_plans", "forecast_plans", "stacked_tables"  # whose results stay there
_COUNTED_LIFETIMES = 64
# XLA takes minutes to optimise the farm's loop for a CPU.
_UNOPTIMISED = {"xla_backend_optimization_level": 0, "xla_cpu_use_fusion_emitters": False}


def measure(
    only: tuple[str, ...] = (), weather: Path | None = None, compile_only: bool = False
) -> Figures:
    if unknown := set(only) - set(RUNS):
        sys.exit(f"error: no run named {min(unknown)}; choose from {', '.join(RUNS)}")
    if importlib.util.find_spec("jax_cuda13_plugin") is None:
        if only and only != QUICK["only"]:  # asked for by name, as a check
            sys.exit("error: jax-cuda13-plugin is not installed")
        print("gpu_launches: skipped, since it needs jax-cuda13-plugin", file=sys.stderr)
        return {}
    os.environ["JAX_PLATFORMS"] = "cpu"  # for the processes below
    figures = {}
    for name in only or RUNS:
        settings = on_site(RUNS[name], weather)
        turns = None if compile_only else fresh(_turns, settings, pinned=False)
        own = fresh(_one_task, settings, turns, pinned=False)
        print(name, own, file=sys.stderr, flush=True)
        figures |= {f"{name}.{key}": value for key, value in own.items()}
    return figures


def _one_task(settings: Settings, turns: dict[str, int] | None) -> Figures:
    import jax

    from windkeep.model import batches, engine

    planned, card, figures = plan(load_config(settings), "A100"), _Card(), {}
    jax.clear_caches()  # of what planning has traced for the CPU
    engine.forget_tables()

    def timed(task: tasks.Task) -> None:
        if turns is not None:  # once to compile, and then as if it were new
            tasks.run_task(task)
            engine.forget_tables()
            batches._seating.cache_clear()
            card.calls.clear()
        began = time.process_time() - card.blank_seconds
        figures["lifetimes_per_task"] = tasks.run_task(task).lifetimes
        figures["host_seconds"] = time.process_time() - card.blank_seconds - began
        raise TaskDoneError

    with ExitStack() as stack, TemporaryDirectory() as folder, suppress(TaskDoneError):
        for patch in (
            mock.patch.object(jax, "default_backend", lambda: "gpu"),
            mock.patch.object(engine, "current_device", lambda: GPUS["A100"]),
            mock.patch.object(tasks, "current_device", lambda: GPUS["A100"]),
            mock.patch.object(workers, "expected_device", lambda _: GPUS["A100"]),
            mock.patch.object(session, "run_task", timed),
            _named_loops(None),
            warnings.catch_warnings(action="ignore"),  # of results that are all zero
            *card.stand_ins(),
        ):
            stack.enter_context(patch)
        windkeep.run({**settings, "cluster.workers": 0}, output=Path(folder, "first.zarr"))

    sizes = [card.memory_bytes(key) for key in card.calls]
    found = {
        "lanes": planned.widths[-1],
        "share_of_lanes": planned.share_of_lanes,
        "device_mib": max(map(sum, sizes)) / 2**20,
        "planned_device_mib": planned.device_bytes / 2**20,
        "lifetimes_per_task": figures["lifetimes_per_task"],
    }
    if turns is None:
        return found
    work, returned = Work(), 0
    for (key, calls), size in zip(card.calls.items(), sizes, strict=True):
        work = work.plus(work_of(card.programs[key].as_text(), turns), calls)
        returned += calls * size[1] * (key[0] not in _TABLE_KERNELS)
    seconds = work.launches * LAUNCH_SECONDS + work.host_reads * READ_SECONDS
    seconds += work.bytes_moved / DEVICE_BYTES_PER_SECOND + returned / LINK_BYTES_PER_SECOND
    return found | {
        "launches": work.launches,
        "host_reads": work.host_reads,
        "gb_moved": work.bytes_moved / 1e9,
        "host_seconds": figures["host_seconds"],
        "estimated_device_seconds": seconds,
        "estimated_lifetimes_per_second": found["lifetimes_per_task"]
        / (seconds + figures["host_seconds"]),
    }


class _Card:
    """Compiles each kernel that is called, and gives blanks in place of its results."""

    def __init__(self) -> None:
        import jax
        from jax.experimental import topologies

        jax.devices()
        node = topologies.get_topology_desc(platform="cuda", target_config=_A100, topology="1x1x1")
        self._device = jax.sharding.SingleDeviceSharding(node.devices[0])
        self._serial = itertools.count()
        self.programs: dict[Any, Any] = {}
        self.calls = Counter[Any]()
        self.blank_seconds = 0.0  # spent on making up tables, which a card would spare the host

    def memory_bytes(self, key: Any) -> tuple[int, int, int]:
        memory = self.programs[key].memory_analysis()
        return memory.argument_size_in_bytes, memory.output_size_in_bytes, memory.temp_size_in_bytes

    def stand_ins(self) -> Iterator[Any]:
        from windkeep_kernels.compiling import compiled

        for module in [x for name, x in sys.modules.items() if name.startswith("windkeep.")]:
            for name, value in list(vars(module).items()):
                if getattr(value, "__code__", None) is compiled(print).__code__:
                    yield mock.patch.object(module, name, self._stand_in(value.__wrapped__))

    def _stand_in(self, kernel: Callable[..., Any]) -> Callable[..., Any]:
        import jax

        from windkeep.model.calls import structure_of

        def placed(x: Any) -> Any:
            return jax.ShapeDtypeStruct(x.shape, x.dtype, sharding=self._device)

        def blank(x: Any) -> Any:
            values = np.zeros(x.shape, x.dtype)
            if kernel.__name__ != "perfect_plans":
                return values
            values.flat[0] = next(self._serial)  # as real ones differ, and so are stacked
            return jax.device_put(values)

        @functools.wraps(kernel)
        def call(*arguments: Any) -> Any:
            if (key := (kernel.__name__, structure_of(arguments))) not in self.programs:
                lowered = jax.jit(kernel).lower(*jax.tree.map(placed, arguments))
                self.programs[key] = lowered.compile()
            self.calls[key] += 1
            began = time.process_time()
            blanks = jax.block_until_ready(jax.tree.map(blank, self.programs[key].out_info))
            self.blank_seconds += (time.process_time() - began) * (key[0] in _TABLE_KERNELS)
            return blanks

        return call


def _turns(settings: Settings) -> dict[str, int]:
    """Of each loop in one batch, with a farm's in the form that a GPU runs."""
    import jax

    from windkeep.model import engine, farms

    scenario, counts = load_config(settings).scenario(), Counter[str]()
    with _named_loops(counts), ExitStack() as stack:
        if shares_resources(scenario):
            stack.enter_context(mock.patch.object(jax, "default_backend", lambda: "gpu"))
            stack.enter_context(mock.patch.object(engine, "current_device", lambda: GPUS["A100"]))
            kernel = jax.jit(inspect.unwrap(farms.live_together), compiler_options=_UNOPTIMISED)
            stack.enter_context(mock.patch.object(farms, "live_together", kernel))
        simulate(
            scenario,
            weather_for(scenario),
            0,
            min(_COUNTED_LIFETIMES, 2560 // scenario.farm.turbines),
        )
    return counts


@contextmanager
def _named_loops(counts: Counter[str] | None) -> Iterator[None]:
    """Name each loop after its body, and with `counts` have it count its turns there."""
    import jax

    def named(loop: Callable[..., Any], body_at: int) -> Callable[..., Any]:
        def run(*arguments: Any, **options: Any) -> Any:
            body = arguments[body_at]
            name = f"counted_{body.__name__.strip('<>')}_{body.__code__.co_firstlineno}"
            if all(isinstance(bound, int) for bound in arguments[:body_at]):
                return loop(*arguments, **options)

            def counting(*state: Any) -> Any:
                if counts is not None:
                    jax.debug.callback(lambda: counts.update([name]))
                return body(*state)

            with jax.named_scope(name):
                return loop(*arguments[:body_at], counting, *arguments[body_at + 1 :], **options)

        return run

    loops = {"while_loop": named(jax.lax.while_loop, 1), "fori_loop": named(jax.lax.fori_loop, 2)}
    with mock.patch.multiple(jax.lax, **loops):
        yield


if __name__ == "__main__":
    print_figures(measure, __doc__)
