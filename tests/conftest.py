"""Settings for every test."""

import os
from pathlib import Path

from hypothesis import settings

# Tests and their subprocesses share compiled kernels, and leave the user's own cache alone.
_CACHE = Path(__file__).parent.parent / ".pytest_cache" / "home"
os.environ["XDG_CACHE_HOME"] = str(_CACHE)
os.environ.setdefault("NPROC", "1")  # XLA's threads: each core already runs a process of tests
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(_CACHE / "windkeep" / "kernels"))
os.environ.setdefault("JAX_NUMPY_RANK_PROMOTION", "raise")
os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
