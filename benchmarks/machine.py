"""The hardware and versions behind a result file."""

import platform
import subprocess
from importlib import metadata
from pathlib import Path

import psutil

from windkeep.execution.cluster.hardware import usable_cores

PACKAGES = ("windkeep", "jax", "jaxlib", "numpy", "scipy", "xarray", "zarr", "distributed")


def hardware() -> dict[str, object]:
    """Starts JAX, so call it in a process of its own."""
    import jax

    processor, cpuinfo = platform.processor(), Path("/proc/cpuinfo")
    for line in cpuinfo.read_text(encoding="utf-8").splitlines() if cpuinfo.exists() else []:
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    return {
        "system": platform.platform(),
        "processor": processor,
        "cores": len(usable_cores()) or psutil.cpu_count(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30, 1),
        "backend": jax.default_backend(),
        "devices": [device.device_kind for device in jax.devices()],
    }


def versions() -> dict[str, str | None]:
    installed = {package.name.lower(): package.version for package in metadata.distributions()}
    try:
        describe = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty"]
        commit = subprocess.check_output(describe, encoding="utf-8", stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        commit = ""
    own = {"python": platform.python_version(), "commit": commit.strip() or None}
    return own | {name: installed.get(name) for name in PACKAGES}
