"""Time and memory of `windkeep records` on a million events, with its report and its config."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

QUICK = {"events": 20_000}

_YEARS = 20
_EVENTS_PER_TURBINE = 1000
# The command reports its own peak, since a child's rusage starts from its parent's on Linux.
_COMMAND = """\
import re, sys
from pathlib import Path
from windkeep.cli import main
status = main(sys.argv[1:])
print(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1], file=sys.stderr)
sys.exit(status)
"""


def write_log(path: Path, events: int, turbines: int) -> None:
    """Random stops of 30 systems. They overlap by chance, as many rows of a real log do."""
    random = np.random.default_rng(0)
    minutes = np.sort(random.integers(0, _YEARS * 365 * 24 * 60, events))
    start = np.datetime64("2001-01-01T00:00:00") + minutes.astype("m8[m]")

    def named(prefix: str, count: int) -> np.ndarray:
        return np.char.add(prefix, np.arange(count).astype(str))[random.integers(0, count, events)]

    columns = {
        "event": np.arange(1, events + 1),
        "type": random.choice(["2.1", "2.2.1", "2.2.3", "1.1", "4"], events),
        "turbine": named("T", turbines),
        "system": named("system ", 30),
        "start": start,
        "end": start + random.lognormal(5, 1, events).astype("m8[m]"),
    }
    pyarrow.csv.write_csv(pa.table(columns), path)


def measure(events: int = 1_000_000) -> dict[str, float]:
    turbines = max(events // _EVENTS_PER_TURBINE, 1)
    with tempfile.TemporaryDirectory() as folder:
        write_log(Path(folder, "log.csv"), events, turbines)
        words = f"records log.csv --turbines {turbines} --from 2001-01-01 --to 2020-12-31 --json"
        words += " --report report.html --write-config farm.yaml"
        began, used = time.perf_counter(), _child_cpu_seconds()
        done = subprocess.run(
            [sys.executable, "-c", _COMMAND, *words.split()],
            cwd=folder,
            capture_output=True,
            encoding="utf-8",
            check=True,
        )
        seconds = time.perf_counter() - began
    return {
        "rows_read": json.loads(done.stdout)["rows_read"],
        "seconds": seconds,
        "cpu_seconds": _child_cpu_seconds() - used,
        "peak_memory_gib": int(done.stderr.split()[-1]) / 2**20,
    }


def _child_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
