"""Run the `windkeep` command as a user would, and watch its time and memory."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

SAMPLE_SECONDS = 0.02


class Usage(NamedTuple):
    wall_seconds: float
    client_mib: float  # peak resident memory
    total_mib: float  # the sum of each process's peak, with shared pages counted in each


def run_command(
    words: Sequence[str], cores: Sequence[int] = (), status: int = 0, memory: bool = False
) -> Usage:
    """In an empty folder, so that nothing is resumed. With `cores`, on those alone.

    Memory is zero unless it is asked for, since watching it takes time from a run on every core.
    """
    peaks: dict[int, int] = {}
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as errors:
        began = time.perf_counter()
        command = [sys.executable, "-m", "windkeep", *words]
        client = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
        if cores:
            client.cpu_affinity(list(cores))
        while memory and client.poll() is None:
            with suppress(psutil.NoSuchProcess):
                for process in [client, *client.children(recursive=True)]:
                    peaks[process.pid] = max(peaks.get(process.pid, 0), process.memory_info().rss)
            # Less often as the run goes on, so that watching takes no core from the workers.
            time.sleep(min(0.25, SAMPLE_SECONDS * max(1, time.perf_counter() - began - 5)))
        client.wait()
        seconds = time.perf_counter() - began
        if client.returncode != status:
            errors.seek(0)
            raise RuntimeError(f"windkeep {' '.join(words)}: {errors.read().decode()}")
    return Usage(seconds, peaks.get(client.pid, 0) / 2**20, sum(peaks.values()) / 2**20)


def price_sweep(points: int) -> list[str]:
    """The words that sweep the price of electricity over this many values."""
    prices = ",".join(f"{0.05 + 0.1 * index / points:.6f}" for index in range(points))
    return ["-m", f"economics.price_per_kwh={prices}"]
