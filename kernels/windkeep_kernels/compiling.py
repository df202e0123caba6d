"""How a kernel is compiled for the device at hand."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import jax

P = ParamSpec("P")
R = TypeVar("R")

CPU_OPTIONS: dict[str, str | bool] = {
    "xla_disable_hlo_passes": ",".join(
        [
            "cse_barrier_expander",  # keep the barriers of `arrays.settle` through fusion
            "small-while-loop-hoisting",  # which cannot compile a loop that still holds one
            "cpu-parallel-task-assigner",  # a pool costs a short loop more than running it
        ]
    ),
    # No kernel relies on min or max passing a NaN on.
    "xla_cpu_enable_fast_min_max": True,
}


def compiled(kernel: Callable[P, R]) -> Callable[P, R]:
    """`jax.jit`, put off until the first call so that importing never starts a backend."""

    @functools.cache
    def jitted() -> Callable[..., R]:
        options = CPU_OPTIONS if jax.default_backend() == "cpu" else None
        return jax.jit(kernel, compiler_options=options)

    @functools.wraps(kernel)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        return jitted()(*args, **kwargs)

    return call
