"""Settings for every test."""

import gc
import os
from contextlib import nullcontext
from pathlib import Path

import pytest
from _pytest import runner
from hypothesis import settings
from xdist.scheduler import LoadFileScheduling

# Tests and their subprocesses share compiled kernels, and leave the user's own cache alone.
_CACHE = Path(__file__).parent.parent / ".pytest_cache" / "home"
os.environ["XDG_CACHE_HOME"] = str(_CACHE)
os.environ.setdefault("NPROC", "1")  # XLA's threads: each core already runs a process of tests
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(_CACHE / "windkeep" / "kernels"))
os.environ.setdefault("JAX_NUMPY_RANK_PROMOTION", "raise")
os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

gc.set_threshold(100_000)  # as the command does

# The tests of each of these folders share kernels or stores, so one worker takes them all.
_TOGETHER = ("tests/model/fleet/", "tests/model/risk/", "tests/present/")
# The longest go first, so that the workers end together.
_FIRST = ("tests/execution/cluster/", "tests/test_", "tests/analytic/", *_TOGETHER, "tests/io/")


class _Scheduling(LoadFileScheduling):
    def _split_scope(self, nodeid):
        return next(filter(nodeid.startswith, _TOGETHER), super()._split_scope(nodeid))


def pytest_xdist_make_scheduler(config, log):
    return _Scheduling(config, log)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(_FIRST))


def pytest_collection_finish():
    gc.freeze()  # the libraries' objects are no garbage


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    """Around the fixtures too, so those of a module follow the mark of the module."""
    from quick_compiling import quick_compiling  # late, since JAX reads the variables above

    with nullcontext() if item.get_closest_marker("as_shipped") else quick_compiling():
        return _with_room_for_frames(runner.pytest_runtest_protocol, item, nextitem)


def _with_room_for_frames(function, *args):
    """CPython keeps frames in blocks of 16 KiB, and maps a new one whenever a call crosses the end
    of one. That slows JAX's deep recursion by up to a third. A large frame gets a block of 1 MiB,
    of which half is left for the calls below it."""
    return function(*args)


_with_room_for_frames.__code__ = _with_room_for_frames.__code__.replace(co_stacksize=1 << 16)
