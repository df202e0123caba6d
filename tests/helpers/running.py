"""Small runs, and ways to start and to inspect them, for the tests of stores and clusters."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import xarray as xr

# One kernel structure, so that it is compiled once for all of these tests.
SMALL = {"farm.turbines": 2, "farm.years": 3, "site.synthetic.years": 1}
SMALL_WORDS = [f"{key}={value}" for key, value in SMALL.items()]
PRICE = "economics.price_per_kwh"
WINDKEEP = [sys.executable, "-m", "windkeep"]


def stored(path, **options):
    """What a user without windkeep reads."""
    return xr.open_zarr(path, chunks=None, **options).load()


def files_of(path):
    return {str(f.relative_to(path)): f.read_bytes() for f in path.rglob("*") if f.is_file()}


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return value


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def started(command, **options):
    """A process that is ended, with its children, when the block is left."""
    options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    with psutil.Popen(command, encoding="utf-8", **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                for victim in [*process.children(recursive=True), process]:
                    victim.kill()


def write_weather(path, wave_height_m=0.8, years=1):
    """Weather that changes from hour to hour."""
    hours = xr.date_range("2001-01-01", f"{2000 + years}-12-31 23:00", freq="h")
    storminess = (abs(index % 178 - 89) / 89 for index in range(len(hours)))
    rows = (
        f"{hour:%Y-%m-%d %H:%M},{4 + 10 * storm:.1f},{wave_height_m + storm:.2f}"
        for hour, storm in zip(hours, storminess, strict=True)
    )
    path.write_text("\n".join(["time,wind_speed_100m,wave_height", *rows]), encoding="utf-8")
    return path
