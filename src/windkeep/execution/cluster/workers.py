"""The choice between this process and a cluster, which then stays open for later stages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from windkeep.config.options import Cluster
from windkeep.devices import CPU, GPUS, Device
from windkeep.errors import InputError
from windkeep.execution.cluster.hardware import default_workers, first_gpu, has_cuda_plugin
from windkeep.execution.cluster.local import LocalWorkers

if TYPE_CHECKING:
    from windkeep.execution.cluster.client import ClusterClient

T = TypeVar("T")
R = TypeVar("R")

# Estimated CPU seconds. Below this, starting workers takes longer than it saves.
SMALL_RUN_SECONDS = 12.0
# About as much work in the default case, for a guess made before any estimate can be loaded.
SMALL_RUN_TURBINE_YEARS = 24_000_000


def worker_count(settings: Cluster, tasks: int, seconds: float) -> int:
    """The workers to start. With none, the calling process does the work."""
    if settings.workers is not None:
        return settings.workers
    count = min(default_workers(), tasks)
    return count if count > 1 and seconds >= SMALL_RUN_SECONDS else 0


def expected_device(settings: Cluster) -> Device:
    """Before any worker has started. A queue's GPUs are taken to be of the largest kind."""
    if settings.slurm:
        return GPUS["A100"]._replace(name="GPU") if settings.slurm.gpu else CPU
    found = first_gpu()
    return Device(*found) if found else CPU


class Workers:
    """`modules` are those that tasks import, which local workers can load ahead."""

    def __init__(self, settings: Cluster, modules: Sequence[str] = ()) -> None:
        self._settings, self._modules = settings, modules
        self._local: LocalWorkers | None = None
        self._client: ClusterClient | None = None
        self._probe: Callable[[], None] | None = None
        self._seconds = 0.0
        self._expected: Device | None = None

    def foresee(self, turbine_years: float) -> None:
        """Have an idle core load the workers' libraries, if they are likely to be needed."""
        count = self._settings.workers
        likely = turbine_years >= SMALL_RUN_TURBINE_YEARS and default_workers() > 1
        if count or (count is None and likely):
            self._prepare()

    def check(self, probe: Callable[[], None]) -> None:
        """Have each worker call `probe` before its first task, and a running cluster do so now."""
        self._probe = probe
        if self._settings.slurm and self._settings.slurm.gpu and not has_cuda_plugin():
            raise InputError(
                "cluster.slurm.gpu: the jobs would hold GPUs and compute on the CPU, since JAX has "
                "no CUDA here; pip install 'windkeep[cuda]'"
            )
        if self._settings.address:
            self._start(0)

    def device(self) -> Device:
        """That for which tasks are sized. Each worker then fits its batches to its own."""
        if self._client and self._settings.address:
            return self._client.device()
        self._expected = self._expected or expected_device(self._settings)
        return self._expected

    def expect(self, tasks: int, seconds: float) -> int:
        """Start workers, if they were asked for or the work so far has come to deserve them.

        Returns how many tasks can run at once.
        """
        self._seconds += seconds
        count = 0 if self._settings.address else worker_count(self._settings, tasks, self._seconds)
        if count:
            self._start(count)
        return self._client.threads if self._client else 1

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """Results in the order of their completion."""
        return self._client.map(function, items) if self._client else map(function, items)

    def close(self) -> None:
        if self._client:
            self._client.close()
            self._client = None
        if self._local:
            self._local.close()
            self._local = None

    def _prepare(self) -> None:
        if not (self._local or self._settings.address or self._settings.slurm):
            self._local = LocalWorkers(["distributed", *self._modules])

    def _start(self, count: int) -> None:
        if self._client is None:
            self._prepare()
            from windkeep.execution.cluster.client import ClusterClient

            self._client = ClusterClient(self._settings, self._probe, self._local)
        self._client.grow(count)
