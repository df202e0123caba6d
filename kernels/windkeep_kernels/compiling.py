"""How a kernel is compiled for the device at hand."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import jax

P = ParamSpec("P")
R = TypeVar("R")

CPU_OPTIONS: dict[str, str | bool | int] = {
    "xla_disable_hlo_passes": ",".join(
        [
            "cse_barrier_expander",  # keep the barriers of `arrays.settle` through fusion
            "small-while-loop-hoisting",  # which cannot compile a loop that still holds one
            "cpu-parallel-task-assigner",  # a pool costs a short loop more than running it
        ]
    ),
    # The fewer arrays are alive at once, the more of them stay in the cache.
    "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
    # No kernel relies on min or max passing a NaN on.
    "xla_cpu_enable_fast_min_max": True,
}


def compiled(kernel: Callable[P, R]) -> Callable[P, R]:
    """`jax.jit`, put off until the first call so that importing never starts a backend."""

    @functools.cache
    def jitted(*options: tuple[str, str | bool | int]) -> Callable[..., R]:
        return jax.jit(kernel, compiler_options=dict(options) or None)

    @functools.wraps(kernel)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        options = CPU_OPTIONS if jax.default_backend() == "cpu" else {}
        return jitted(*options.items())(*args, **kwargs)

    return call
