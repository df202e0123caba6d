"""Time and memory of `windkeep records` on a million events, alarms and rows of SCADA data.

Each is also read at a tenth of its size. Growth is linear if the ratios are at most 10.
"""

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
_ORIGIN = np.datetime64("2001-01-01T00:00:00")
_EVENTS_PER_TURBINE = 1000
_ROWS_PER_FILE = 20_000
_SCADA_ROWS_PER_TURBINE = 10_000
_SIGNALS = ("Ba", "P", "Ws", "Wa", "Rs", "Ot", "Gb1t")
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
    start = _ORIGIN + minutes.astype("m8[m]")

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


def write_status_logs(folder: Path, events: int) -> None:
    """A file for each turbine in Greenbyte's form, with showers of stops among many notices."""
    random, turbines = np.random.default_rng(0), max(events // _ROWS_PER_FILE, 1)
    for turbine in range(turbines):
        rows = events // turbines
        seconds = random.integers(0, _YEARS * 365 * 86400, rows // 4 + 1).repeat(4)[:rows]
        start = _ORIGIN + np.sort(seconds + random.integers(0, 30, rows)).astype("m8[s]")
        code = random.integers(0, 200, rows)
        columns = {
            "Timestamp start": start,
            "Timestamp end": start + random.lognormal(7, 1, rows).astype("m8[s]"),
            "Status": np.array(["Stop", "Warning", "Informational", "Informational"])[code % 4],
            "Code": code,
            "Message": np.char.add("Message ", code.astype(str)),
            "IEC category": np.array(["Forced outage", "Technical Standby", ""])[code % 3],
        }
        with (folder / f"Status_{turbine}.csv").open("wb") as file:
            file.write(f"# Turbine: Bank {turbine}\n# Time zone: UTC\n#\n".encode())
            pyarrow.csv.write_csv(pa.table(columns), file)


def write_scada(path: Path, rows: int) -> None:
    """Ten-minute rows in ENGIE's form: more turbines as it grows, for 70 days each."""
    random, turbines = np.random.default_rng(0), max(rows // _SCADA_ROWS_PER_TURBINE, 1)
    step, turbine = np.divmod(np.arange(rows), turbines)
    times = np.datetime_as_string(_ORIGIN + 10 * step.astype("m8[m]"))
    columns = {
        "Wind_turbine_name": np.char.add("R", turbine.astype(str)),
        "Date_time": np.char.add(times, "+01:00"),
        **{f"{name}_avg": random.uniform(5, 15, rows).round(2) for name in _SIGNALS},
    }
    pyarrow.csv.write_csv(pa.table(columns), path)


def measure(events: int = 1_000_000) -> dict[str, float]:
    figures: dict[str, float] = {"rows": events}
    for kind, prefix in (("events", ""), ("alarms", "alarms_"), ("scada", "scada_")):
        tenth, whole = _timed(kind, events // 10), _timed(kind, events)
        figures |= {prefix + name: value for name, value in whole.items()}
        figures[f"{prefix}cpu_ratio"] = whole["cpu_seconds"] / tenth["cpu_seconds"]
        figures[f"{prefix}memory_ratio"] = whole["peak_memory_gib"] / tenth["peak_memory_gib"]
    return figures


def _timed(kind: str, rows: int) -> dict[str, float]:
    period = "--from 2001-01-01 --to 2020-12-31"
    with tempfile.TemporaryDirectory() as folder:
        if kind == "events":
            turbines = max(rows // _EVENTS_PER_TURBINE, 1)
            write_log(Path(folder, "log.csv"), rows, turbines)
            words = f"log.csv --turbines {turbines} {period} --json"
            words += " --report report.html --write-config farm.yaml"
        elif kind == "alarms":
            write_status_logs(Path(folder), rows)
            words = f". {period}"
        else:
            write_scada(Path(folder, "scada.csv"), max(rows, _SCADA_ROWS_PER_TURBINE))
            words = "drift scada.csv --temperature Gb1t_avg"
        began, used = time.perf_counter(), _child_cpu_seconds()
        done = subprocess.run(
            [sys.executable, "-c", _COMMAND, "records", *words.split()],
            cwd=folder,
            capture_output=True,
            encoding="utf-8",
            check=True,
        )
        seconds = time.perf_counter() - began
    return {
        "seconds": seconds,
        "cpu_seconds": _child_cpu_seconds() - used,
        "peak_memory_gib": int(done.stderr.split()[-1]) / 2**20,
    }


def _child_cpu_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
