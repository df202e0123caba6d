"""Launches and memory of the fleet's kernel, compiled for an A100 on a machine without one.

It needs JAX's CUDA plugin (`jax-cuda13-plugin` and `jax-cuda13-pjrt`) and `ptxas`, but no driver.
A launch is any operation of the compiled program that the device runs. The steps of the main loop
are counted by running a batch of the same farm on the CPU. This shows no speed.
"""

import importlib.util
import os
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from benchmarks.harness import Figures, Settings, fresh, on_site, print_figures
from windkeep.config import load_config
from windkeep.model import weather_for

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
_NO_WORK = ("parameter", "constant", "tuple", "get-tuple-element", "bitcast", "opt-barrier")
_COUNTED_FARMS = 512


class Launches(NamedTuple):
    once: int
    each_turn: int  # of the main loop, whose length is not known in advance


def measure(case: str = "reference_farm", weather: Path | None = None) -> Figures:
    if importlib.util.find_spec("jax_cuda13_plugin") is None:
        print("gpu_launches: skipped, since it needs jax-cuda13-plugin", file=sys.stderr)
        return {}
    os.environ["JAX_PLATFORMS"] = "cpu"  # for the processes below
    settings = on_site({"case": case}, weather)
    launches, bytes_per_farm, turns = fresh(_compiled, settings, pinned=False)
    loops = fresh(_loops, settings, turns, pinned=False)
    return {
        "launches_per_batch": launches.once + loops * launches.each_turn,
        "host_reads_per_batch": loops,
        "kb_per_farm": bytes_per_farm / 1e3,
    }


def launches_in(program: str) -> Launches:
    """From the text of a compiled program. Of several loops of unknown length, the longest is
    the main one, and any other is taken to run once."""
    operations, name = defaultdict(list), ""
    for line in program.splitlines():
        if heading := re.fullmatch(r"(ENTRY )?%?(\S+) .*\{", line):
            name = "ENTRY" if heading[1] else heading[2]
        elif operation := re.search(r" = .*? ([a-z][\w-]*)\(", line):
            operations[name].append((operation[1], line))
    unknown = []

    def count(computation: str) -> int:
        launches = 0
        for kind, line in operations[computation]:
            if kind in ("while", "call"):
                inside = sum(
                    map(count, re.findall(r"(?:body|condition|to_apply)=%?([\w.-]+)", line))
                )
                known = re.search(r'"known_trip_count":\{"n":"(\d+)', line)
                launches += inside * (int(known[1]) if known else 1)
                if kind == "while" and not known:
                    unknown.append(inside)
            elif kind not in _NO_WORK and not kind.endswith("-done"):
                launches += 1
        return launches

    once, main = count("ENTRY"), max(unknown, default=0)
    return Launches(once - main, main)


def _batch(settings: Settings, farms: int | None) -> tuple[Any, Any, int]:
    from windkeep.model.batches import lane_width, whole_farms
    from windkeep.model.inputs.model import inputs_for

    scenario = load_config(settings).scenario()
    inputs = inputs_for(scenario, weather_for(scenario))
    farms = farms or lane_width(inputs)
    return inputs, next(whole_farms(inputs, range(farms), farms)), farms


def _compiled(settings: Settings) -> tuple[Launches, float, int]:
    import jax
    from jax.experimental import topologies

    from windkeep_kernels.farm import live_together

    jax.devices()
    topology = topologies.get_topology_desc(platform="cuda", target_config=_A100, topology="1x1x1")
    on_gpu = jax.sharding.SingleDeviceSharding(topology.devices[0])
    with mock.patch.object(jax, "default_backend", lambda: "gpu"):
        inputs, lanes, farms = _batch(settings, None)
        shapes = jax.tree.map(
            lambda x: jax.ShapeDtypeStruct(x.shape, x.dtype, sharding=on_gpu),
            (inputs.model, inputs.sharing, lanes),
        )
        kernel = jax.jit(live_together.__wrapped__).lower(*shapes).compile()
    memory = kernel.memory_analysis()
    size = memory.argument_size_in_bytes + memory.output_size_in_bytes + memory.temp_size_in_bytes
    return launches_in(kernel.as_text()), size / farms, inputs.sharing.fleet.turns


def _loops(settings: Settings, turns: int) -> int:
    """Turns of the main loop, with as many jobs in a step as a GPU takes."""
    import dataclasses

    from windkeep_kernels.farm import live_together

    inputs, lanes, _ = _batch(settings, _COUNTED_FARMS)
    fleet = dataclasses.replace(inputs.sharing.fleet, turns=turns)
    sharing = dataclasses.replace(inputs.sharing, fleet=fleet)
    return int(live_together(inputs.model, sharing, lanes).loops)


if __name__ == "__main__":
    print_figures(measure, __doc__)
