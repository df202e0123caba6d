"""Do the time and memory of reading weather grow linearly with the record?

python -m benchmarks.reading_weather [--years N]
"""

import argparse
import json
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from windkeep.scenario.site import Site
from windkeep.weather import load_weather

QUICK = {"years": 2}


def _write(path: Path, years: int) -> None:
    from windkeep.weather.api import read_weather

    read_weather(site={"synthetic": {"years": years}}).to_dataframe().to_csv(path)


def _read(warm_up: Path, path: Path) -> tuple[float, float]:
    """CPU seconds, and the MiB by which peak memory grew."""
    load_weather(Site(weather=str(warm_up)), 100)
    peak, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    load_weather(Site(weather=str(path)), 100)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak
    return time.process_time() - began, grown / (2**20 if sys.platform == "darwin" else 2**10)


def measure(years: int = 100) -> dict[str, float]:
    """For hourly CSV files of `years` and of four times that. Linear growth gives ratios of 4."""
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as fresh,
    ):
        paths = {n: Path(scratch, f"{n}.csv") for n in (1, years, 4 * years)}
        for length, path in paths.items():
            fresh.submit(_write, path, length).result()
        small, large = (
            fresh.submit(_read, paths[1], paths[n]).result() for n in (years, 4 * years)
        )
    began = time.process_time()
    load_weather(Site(), 100)
    return {
        "synthetic_century_cpu_seconds": time.process_time() - began,
        "cpu_seconds": small[0],
        "memory_mib": small[1],
        "time_ratio_at_4x": large[0] / small[0],
        "memory_ratio_at_4x": large[1] / max(small[1], 1),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=100)
    print(json.dumps(measure(parser.parse_args().years), indent=1))
