"""The kinds of device that kernels run on, and the lanes that keep each one busy.

It lies below the model, since the code that starts workers needs it before that is loaded.
"""

import math
import os
from typing import NamedTuple

from windkeep.errors import InputError, did_you_mean

# What fits a core's caches, where a lane is a turbine and where it is a farm.
CPU_TURBINES, CPU_FARMS = 2560, 16
# A GPU has a lane for so many bytes of its memory, since larger cards have more cores too.
_GPU_BYTES_A_TURBINE, _GPU_BYTES_A_FARM = 1 << 16, 1 << 20
_MOST_GPU_BYTES = 1 << 36  # wider batches than this gives would only take more of the host's memory


class Device(NamedTuple):
    name: str
    memory_bytes: int = 0  # of a GPU

    @property
    def is_gpu(self) -> bool:
        return self.memory_bytes > 0

    def most_lanes(self, whole_farms: bool) -> int:
        """In one call of a kernel, if the memory allows."""
        if (text := os.environ.get("WINDKEEP_LANES")) is not None:
            if not text.isdecimal() or int(text) < 1:
                raise InputError(f"WINDKEEP_LANES: should be a positive whole number, got {text!r}")
            return int(text)
        if not self.is_gpu:
            return CPU_FARMS if whole_farms else CPU_TURBINES
        memory_bytes = min(1 << round(math.log2(self.memory_bytes)), _MOST_GPU_BYTES)
        return memory_bytes // (_GPU_BYTES_A_FARM if whole_farms else _GPU_BYTES_A_TURBINE)

    def is_wide(self, whole_farms: bool) -> bool:
        """Whether batches are fitted to the work, as on a GPU, rather than to a core's cache."""
        return self.is_gpu or (self.most_lanes(whole_farms) > CPU_TURBINES and not whole_farms)


CPU = Device("CPU")
_GIB = {"T4": 16, "V100": 16, "L4": 24, "A100-40GB": 40, "L40S": 48, "A100": 80, "H100": 80}
GPUS = {name: Device(name, size << 30) for name, size in _GIB.items()}


def gpu_named(name: str) -> Device:
    if name.upper() not in GPUS:
        hint = did_you_mean(name.upper(), list(GPUS)) or f"; choose from {', '.join(GPUS)}"
        raise InputError(f"--gpu: no kind of GPU named {name}{hint}")
    return GPUS[name.upper()]


def current_device() -> Device:
    """That on which this process computes. This starts JAX."""
    import jax

    device = jax.local_devices()[0]
    if device.platform == "cpu":
        return CPU
    # JAX keeps to three quarters of the card, unless it has been given another share.
    limit = (device.memory_stats() or {}).get("bytes_limit")
    return Device(str(device.device_kind), limit * 4 // 3 if limit else GPUS["T4"].memory_bytes)
