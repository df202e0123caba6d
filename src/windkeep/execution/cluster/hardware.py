"""The cores, memory and GPUs that this process may use, found without starting JAX."""

import importlib.util
import os
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil
from dask.system import cpu_count

WORKER_BYTES = 600 * 2**20
SMALL_GPU_BYTES = 16 * 2**30
# NPROC sizes XLA's thread pool. With a worker on every core, more threads only waste time.
ONE_THREAD = {"NPROC": "1", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def default_workers() -> int:
    """One per visible GPU; or one per core, as far as the memory goes."""
    by_memory = max(1, usable_bytes() // WORKER_BYTES)
    return len(visible_gpus()) or int(min(cpu_count(), by_memory))


def visible_gpus() -> list[str]:
    """Values for CUDA_VISIBLE_DEVICES, one per GPU that JAX could use."""
    if os.environ.get("JAX_PLATFORMS") == "cpu" or not has_cuda_plugin():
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


def first_gpu() -> tuple[str, int] | None:
    """The name and the bytes of memory of the first of `visible_gpus`."""
    if not (gpus := visible_gpus()):
        return None
    query = ["nvidia-smi", f"--id={gpus[0]}", "--query-gpu=name,memory.total"]
    try:
        found = subprocess.check_output([*query, "--format=csv,noheader,nounits"], timeout=30)
        name, _, mib = found.decode().rpartition(",")
        return name.strip(), int(mib) << 20
    except (OSError, ValueError, subprocess.SubprocessError):  # such as a slice of a card
        return "GPU", SMALL_GPU_BYTES


def usable_cores() -> list[int]:
    """Empty where the system does not let a process be pinned."""
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []


def usable_bytes(root: Path = Path("/")) -> int:
    """The machine's memory, or less if a container or a batch job sets a limit."""
    return int(min([psutil.virtual_memory().total, *_cgroup_limits(root)]))


def _cgroup_limits(root: Path) -> Iterator[int]:
    """Those of this process's control group and its parents.

    Dask looks only at the top group, which is a container's own but never a SLURM job's.
    """
    try:
        lines = (root / "proc/self/cgroup").read_text(encoding="utf-8").splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines):
        if not controllers:  # version 2
            names = ["{}/memory.max", "{}/memory.high"]
        elif "memory" in controllers.split(","):
            names = ["memory/{}/memory.limit_in_bytes"]
        else:
            continue
        own = Path(group.lstrip("/"))
        for name in (name.format(folder) for name in names for folder in [own, *own.parents]):
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int((root / "sys/fs/cgroup" / name).read_text(encoding="utf-8"))


def has_cuda_plugin() -> bool:
    return any(importlib.util.find_spec(f"jax_cuda{major}_plugin") for major in (12, 13))
