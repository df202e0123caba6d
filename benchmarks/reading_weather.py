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
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from windkeep.scenario.site import Site
from windkeep.weather import load_weather

QUICK = {"years": 1, "times": 2, "kinds": ("csv",)}
KINDS = ("csv", "flagged_csv", "spaced_text", "mooring_netcdf")


def _write(kind: str, paths: dict[int, Path]) -> None:
    import numpy as np
    import xarray as xr

    from windkeep.weather.api import read_weather

    for years, path in paths.items():
        frame = read_weather(site={"synthetic": {"years": years}}).to_dataframe()
        frame = frame.rename(columns={"wind_speed": "wind_speed_100m"})
        if kind == "csv":
            frame.to_csv(path)
        elif kind == "flagged_csv":  # a second table rules out the fast reader of regular rows
            text = frame.assign(flag=(np.arange(len(frame)) % 997 == 5).astype(int)).to_csv()
            path.write_text(f"# Time zone: UTC\n{text}\ntime,peak\n2001-01-01,9\n")
        elif kind == "spaced_text":  # with a last column that begins half-way
            tide = np.where(np.arange(len(frame)) < len(frame) // 2, np.nan, 1)
            frame.assign(tide=tide).to_csv(path, sep=" ", date_format="%Y-%m-%dT%H:%M")
        else:
            nothing, on = np.full(len(frame), np.nan), ("TIME", "DEPTH")
            drift = np.random.default_rng(0).normal(0, 1e-3, len(frame))
            depths = np.tile([-4.0, 0], (len(frame), 1))
            xr.Dataset(
                {
                    "WSPD": (on, np.c_[frame.wind_speed_100m, nothing]),
                    "VHM0": (on, np.c_[nothing, frame.wave_height]),
                    "DEPH": (on, depths, {"standard_name": "depth"}),
                },
                {"TIME": frame.index.to_numpy(), "LATITUDE": 54 + drift, "LONGITUDE": 6 + drift},
            ).to_netcdf(path, engine="netcdf4")


def _read(warm_up: Path, path: Path) -> tuple[float, float]:
    """CPU seconds, and the MiB by which peak memory grew."""
    warnings.simplefilter("ignore")
    load_weather(Site(weather=str(warm_up)), 100)
    peak, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    load_weather(Site(weather=str(path), max_gap_hours=7), 100)  # a setting that is not cached
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - peak
    return time.process_time() - began, grown / (2**20 if sys.platform == "darwin" else 2**10)


def measure(years: int = 30, times: int = 10, kinds: tuple[str, ...] = KINDS) -> dict[str, float]:
    """For hourly files of `years` and of `times` that. Linear growth gives ratios of `times`."""
    figures = {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(
            1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
        ) as fresh,
    ):
        for kind in kinds:
            paths = {n: Path(scratch, f"{kind}_{n}") for n in (1, years, times * years)}
            fresh.submit(_write, kind, paths).result()
            small, large = (
                fresh.submit(_read, paths[1], paths[n]).result() for n in (years, times * years)
            )
            figures |= {
                f"{kind}_cpu_seconds": small[0],
                f"{kind}_memory_mib": small[1],
                f"{kind}_time_ratio": large[0] / small[0],
                f"{kind}_memory_ratio": large[1] / max(small[1], 1),
            }
    began = time.process_time()
    load_weather(Site(), 100)
    return figures | {"synthetic_century_cpu_seconds": time.process_time() - began}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=30)
    parser.add_argument("--times", type=int, default=10)
    print(json.dumps(measure(**vars(parser.parse_args())), indent=1))
