"""Run the farm's loop: through `windkeep.compiler` on a CPU, and through XLA on a GPU."""

import functools
import inspect
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import jax

from windkeep.compiler.graph import UnsupportedError
from windkeep_kernels.arrays import on_cpu
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.farm import Lives, live_together
from windkeep_kernels.fleet.state import Sharing
from windkeep_kernels.turbine import Model

if TYPE_CHECKING:
    from windkeep.compiler.program import Program


def lives_of(model: Model, sharing: Sharing, batches: Sequence[Lanes]) -> list[Lives]:
    """On the host, for each of `batches`, which are of one width, up to any that runs out of
    room: all will then be run again."""
    leaves, tree = jax.tree.flatten((model, sharing, batches[0]))
    types = tuple(jax.ShapeDtypeStruct(x.shape, x.dtype) for x in leaves)
    if on_cpu() and (program := _program(tree, types)):
        each = program.each((model, sharing), batches)
    else:
        each = (jax.device_get(live_together(model, sharing, lanes)) for lanes in batches)
    done: list[Lives] = []
    for lives in each:
        done.append(lives)
        if lives.overflows.any():
            break
    return done


@functools.lru_cache(32)
def _program(tree: Any, types: tuple[Any, ...]) -> "Program | None":
    from windkeep.compiler.program import Program  # so that only a fleet waits for LLVM to load

    _, sharing, lanes = arguments = tree.unflatten(types)
    farms = len(lanes.used) // sharing.assets.count
    try:
        return Program(inspect.unwrap(live_together), arguments, farms)
    except UnsupportedError as error:
        warnings.warn(
            f"a limited fleet will run several times more slowly than it could, since windkeep's "
            f"compiler for CPUs cannot handle {error}, with JAX {jax.__version__}",
            RuntimeWarning,
            stacklevel=2,
        )
        return None
