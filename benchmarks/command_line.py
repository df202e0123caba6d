"""Run the `windkeep` command as a user would, and watch its time and memory."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

SAMPLE_SECONDS = 0.2


class Usage(NamedTuple):
    wall_seconds: float
    client_mib: float  # peak resident memory
    total_mib: float  # the sum of each process's peak, with shared pages counted in each
    at_once_mib: float  # the most that all have held at one time, with shared pages counted once


def run_command(
    words: Sequence[str], cores: Sequence[int] = (), status: int = 0, memory: bool = False
) -> Usage:
    """In an empty folder, so that nothing is resumed. With `cores`, on those alone.

    Memory is zero unless it is asked for, since watching it takes time from a run on every core.
    """
    peaks: dict[int, int] = {}
    at_once = 0
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        command = [sys.executable, "-m", "windkeep", *words]
        client = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
        if cores:
            client.cpu_affinity(list(cores))
        while memory and client.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [client, *client.children(recursive=True)]
                held = {process.pid: process.memory_full_info() for process in family}
                peaks |= {pid: max(peaks.get(pid, 0), own.rss) for pid, own in held.items()}
                at_once = max(at_once, sum(getattr(x, "pss", x.rss) for x in held.values()))
            # Less often as the run goes on, so that watching takes no core from the workers.
            time.sleep(min(1, SAMPLE_SECONDS * max(1, time.perf_counter() - began - 5)))
        client.wait()
        seconds = time.perf_counter() - began
        if client.returncode != status:
            errors.seek(0)
            raise RuntimeError(f"windkeep {' '.join(words)}: {errors.read().decode()}")
    sizes = peaks.get(client.pid, 0), sum(peaks.values()), at_once
    return Usage(seconds, *(size / 2**20 for size in sizes))


def price_sweep(points: int) -> list[str]:
    """The words that sweep the price of electricity over this many values."""
    prices = ",".join(f"{0.05 + 0.1 * index / points:.6f}" for index in range(points))
    return ["-m", f"economics.price_per_kwh={prices}"]
