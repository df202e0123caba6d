"""Compiled kernels, kept between runs."""

import functools
import os
from pathlib import Path


@functools.cache
def keep_compiled_kernels() -> None:
    """Switch on JAX's persistent cache, leaving alone whatever the user has set."""
    # Left to itself, JAX takes three quarters of a GPU's memory from the processes that follow.
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    import jax

    if jax.config.values["jax_compilation_cache_dir"] is None:
        try:
            folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "windkeep")
            (folder / "kernels").mkdir(parents=True, exist_ok=True)
        except (OSError, RuntimeError):  # no home to write in: compile in every run
            return
        jax.config.update("jax_compilation_cache_dir", str(folder / "kernels"))
    if "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS" not in os.environ:
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.0)
