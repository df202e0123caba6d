"""The cores and GPUs that this process may use, found without starting JAX."""

import importlib.util
import os
import subprocess

import psutil
from dask.system import cpu_count

WORKER_BYTES = 600 * 2**20


def default_workers() -> int:
    """One per visible GPU; or one per core, as far as the memory goes."""
    by_memory = max(1, psutil.virtual_memory().total // WORKER_BYTES)
    return len(visible_gpus()) or int(min(cpu_count(), by_memory))


def visible_gpus() -> list[str]:
    """Values for CUDA_VISIBLE_DEVICES, one per GPU that JAX could use."""
    if os.environ.get("JAX_PLATFORMS") == "cpu" or not _has_cuda_plugin():
        return []
    listed = os.environ.get("CUDA_VISIBLE_DEVICES")
    if listed is None:
        query = ["nvidia-smi", "--query-gpu=uuid", "--format=csv,noheader"]
        try:
            listed = subprocess.check_output(query, encoding="utf-8", timeout=30)
        except (OSError, subprocess.SubprocessError):
            return []
    devices = listed.replace(",", " ").split()
    return devices[: devices.index("-1")] if "-1" in devices else devices


def usable_cores() -> list[int]:
    """Empty where the system does not let a process be pinned."""
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def _has_cuda_plugin() -> bool:
    return any(importlib.util.find_spec(f"jax_cuda{major}_plugin") for major in (12, 13))
