"""Kernels that are quick to compile, for the tests of what the model does.

The tests have over a hundred structures, and run each briefly. So the turbine's loop goes through
`windkeep.compiler` here, which takes a fifth of XLA's time, and LLVM optimises little. The traced
functions are those of a run, but the turbine's results differ in their last digits. A test that
pins such digits, is about compiling, compares with another process or runs millions of lanes is
marked `as_shipped`, and gets none of this.
"""

import functools
import inspect
from contextlib import ExitStack
from unittest import mock

import jax
import llvmlite.binding as llvm
import numpy as np

from windkeep.compiler.program import Program
from windkeep.model import engine, farms, tracing
from windkeep_kernels import turbine
from windkeep_kernels.compiling import CPU_OPTIONS

LANES = 16
# For the small kernels that make its tables.
QUICK_OPTIONS = {"xla_backend_optimization_level": 1, "xla_cpu_use_fusion_emitters": False}

_unoptimised = functools.partialmethod(llvm.Target.create_target_machine, opt=0)
_farms_program = functools.cache(farms._program.__wrapped__)  # apart from those as shipped


@functools.cache
def _program(tree, types):
    return Program(inspect.unwrap(turbine.live), tree.unflatten(types), LANES)


@functools.wraps(turbine.live)
def live(model, lanes):
    """One vector of lanes at a time, as far as any is used."""
    width, used = len(lanes.used), 1 + max(np.flatnonzero(lanes.used), default=0)
    columns, tree = jax.tree.flatten(lanes)
    rows = [np.pad(x, (0, -width % LANES), "edge").reshape(-1, LANES) for x in columns]
    vectors = [tree.unflatten(x) for x in zip(*rows, strict=True)][: -(-used // LANES)]
    leaves, tree = jax.tree.flatten((model, vectors[0]))
    program = _program(tree, tuple(jax.ShapeDtypeStruct(x.shape, x.dtype) for x in leaves))

    def joined(*parts):
        whole = np.zeros((*parts[0].shape[:-1], width), parts[0].dtype)
        whole[..., :used] = np.concatenate(parts, -1)[..., :used]
        return whole

    return jax.tree.map(joined, *program.each((model,), vectors))


def quick_compiling():
    """It lasts until what this returns is closed."""
    stack = ExitStack()
    stack.enter_context(mock.patch.dict(CPU_OPTIONS, QUICK_OPTIONS))
    stack.enter_context(mock.patch.object(llvm.Target, "create_target_machine", _unoptimised))
    stack.enter_context(mock.patch.object(farms, "_program", _farms_program))
    for module in (engine, tracing):
        stack.enter_context(mock.patch.object(module, "live", live))
    return stack
