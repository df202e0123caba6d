"""Compiled kernels, kept between runs."""

import ctypes
import functools
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

_LARGE_COMPILE_SECONDS = 0.2


@functools.cache
def keep_compiled_kernels() -> None:
    """Switch on JAX's persistent cache, leaving alone whatever the user has set."""
    # Left to itself, JAX takes three quarters of a GPU's memory from the processes that follow.
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")
    import jax

    _replace_damaged_entries()
    jax.monitoring.register_event_duration_secs_listener(_return_compilers_memory)
    if jax.config.values["jax_compilation_cache_dir"] is None:
        try:
            folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "windkeep")
            (folder / "kernels").mkdir(parents=True, exist_ok=True)
        except (OSError, RuntimeError):  # no home to write in: compile in every run
            return
        jax.config.update("jax_compilation_cache_dir", str(folder / "kernels"))
    if "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS" not in os.environ:
        jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.0)


def _return_compilers_memory(event: str, duration_secs: float, **_: str | int) -> None:
    """glibc would keep what the compiler has freed, some 150 MiB, for threads that are done."""
    if event.endswith("backend_compile_duration") and duration_secs > _LARGE_COMPILE_SECONDS:
        with suppress(OSError, AttributeError, TypeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)


def _replace_damaged_entries() -> None:
    """JAX warns of an entry that it cannot read, but never writes over it.

    It does not write entries atomically, so a killed process can leave one cut short. There is no
    public hook for this: where a release of JAX lacks this function, its own warning remains.
    """
    import jax

    with suppress(ImportError, AttributeError):
        from jax._src import compilation_cache

        read = compilation_cache.get_executable_and_time

        def read_or_discard(cache_key: str, *args: Any, **kwargs: Any) -> Any:
            try:
                return read(cache_key, *args, **kwargs)
            except Exception:
                folder = str(jax.config.values["jax_compilation_cache_dir"])
                if "://" in folder:
                    raise
                Path(folder, f"{cache_key}-cache").unlink(missing_ok=True)
                return None, None  # a miss, after which JAX compiles and writes the entry

        compilation_cache.get_executable_and_time = read_or_discard
