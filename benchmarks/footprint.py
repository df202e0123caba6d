"""What the kernels take to compile, and the memory that each lane of a batch needs.

A lane is a turbine, or a whole farm if its turbines share a fleet. Memory is by XLA's own count for
the device at hand: a batch needs the fixed part, plus WINDKEEP_LANES times the part per lane.
"""

import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks.harness import Figures, Settings, fresh, on_site, peak_mib, print_figures
from benchmarks.speed import scenarios
from windkeep.config import load_config
from windkeep.devices import current_device
from windkeep.model import simulate, weather_for
from windkeep.model.sizes import lifetimes_per_batch

QUICK = {"only": ("corrective.perfect",)}
TYPICAL = ("corrective.perfect", "corrective.commit", "inspection.rolling.unc", "break", "case")
WIDTHS = (256, 512)


def measure(weather: Path | None = None, only: tuple[str, ...] = TYPICAL) -> Figures:
    """`only` keeps the scenarios of `benchmarks.speed` whose names start so."""
    figures = {}
    for name, settings in scenarios().items():
        if name.startswith(tuple(only)):
            own = fresh(_footprint, settings if "case" in settings else on_site(settings, weather))
            figures |= {f"{name}.{figure}": value for figure, value in own.items()}
    return figures


def _footprint(settings: Settings) -> Figures:
    import jax

    jax.config.update("jax_enable_compilation_cache", False)
    jit, device_bytes, compile_seconds = jax.jit, {}, []

    def watched(kernel: Callable[..., Any], **options: Any) -> Callable[..., Any]:
        jitted = jit(kernel, **options)
        if not kernel.__module__.startswith("windkeep"):
            return jitted

        def call(*args: Any, **kwargs: Any) -> Any:
            began = time.process_time()
            executable = jitted.lower(*args, **kwargs).compile()
            compile_seconds.append(time.process_time() - began)
            used = executable.memory_analysis()
            device_bytes[kernel] = (
                used.argument_size_in_bytes + used.output_size_in_bytes + used.temp_size_in_bytes
            )
            return executable(*args, **kwargs)

        return call

    scenario = load_config(settings).scenario()
    weather, figures, totals = weather_for(scenario), {}, []
    with mock.patch("jax.jit", watched):
        for width in WIDTHS:
            os.environ["WINDKEEP_LANES"] = str(width)
            simulate(scenario, weather, 0, lifetimes_per_batch(scenario, current_device()))
            totals.append(sum(device_bytes.values()))
            figures.setdefault("compile_cpu_seconds", sum(compile_seconds))
            figures.setdefault("peak_mib", peak_mib())
    per_lane = (totals[1] - totals[0]) / (WIDTHS[1] - WIDTHS[0])
    fixed_mib = (totals[0] - per_lane * WIDTHS[0]) / 2**20
    return figures | {"bytes_per_lane": per_lane, "fixed_mib": fixed_mib}


if __name__ == "__main__":
    print_figures(measure, __doc__)
