"""A Dask client, fed a few tasks at a time so that its memory does not grow with the run."""

import itertools
import logging
import queue
import socket
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

import dask
from distributed import Client, Future, KilledWorker, LocalCluster
from distributed.client import ClosedClientError

from windkeep.config.options import Cluster
from windkeep.devices import CPU, Device, current_device
from windkeep.errors import WindkeepError, WindkeepWarning
from windkeep.execution.cluster.local import NO_MONITORING, LocalWorkers
from windkeep.execution.cluster.slurm import SlurmWorkers
from windkeep.execution.compilation import keep_compiled_kernels

T = TypeVar("T")
R = TypeVar("R")

TASKS_PER_THREAD = 2  # one running and one waiting, so that no worker idles between them
WATCH_SECONDS = 1.0
PATIENCE_SECONDS = 20.0  # without a worker, before saying so
CONNECT_SECONDS = 10

_LOGGERS = ("distributed", "distributed.client")


class ClusterClient:
    def __init__(
        self, settings: Cluster, probe: Callable[[], None] | None, local: LocalWorkers | None
    ) -> None:
        """With `local`, which it then closes, the scheduler runs in this process."""
        self._settings, self._probe, self._local = settings, probe, local
        self._probed: set[str] = set()
        self._address = settings.address or ""
        self._jobs: SlurmWorkers | None = None
        self._device: Device | None = None
        self.threads = 1
        with ExitStack() as stack:
            for name in _LOGGERS:  # failures are reported here, in one line
                logger = logging.getLogger(name)
                stack.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL + 1)
            self._client = self._connect(stack)
            self._patient_until = time.monotonic() + PATIENCE_SECONDS
            self._watch()
            self._exit = stack.pop_all()

    def grow(self, count: int) -> None:
        if self._local:
            self._local.grow(count)
        elif self._jobs:
            self._jobs.grow(count)
        self.threads = max(self.threads, count)

    def device(self) -> Device:
        """That of one of the workers, or a CPU while there is none."""
        if self._device is None and (workers := sorted(self._probed)):
            with suppress(OSError, KeyError):  # it has gone, which `map` will see to
                [self._device] = self._client.run(_own_device, workers=workers[:1]).values()
        return self._device or CPU

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        waiting = iter(items)
        running: set[Future[R]] = set()
        finished: queue.SimpleQueue[Future[R]] = queue.SimpleQueue()
        next_watch = 0.0
        while True:
            if time.monotonic() >= next_watch:
                self._watch()
                next_watch = time.monotonic() + WATCH_SECONDS
            room = max(0, TASKS_PER_THREAD * self.threads - len(running))
            for item in itertools.islice(waiting, room):
                try:
                    future = self._client.submit(function, item, pure=False)
                except ClosedClientError:
                    raise self._scheduler_lost() from None
                future.add_done_callback(finished.put)
                running.add(future)
            if not running:
                return
            try:
                future = finished.get(timeout=WATCH_SECONDS)
            except queue.Empty:
                continue
            running.remove(future)
            yield self._result(future)

    def close(self) -> None:
        with suppress(OSError):  # a scheduler that has gone needs no goodbye
            self._exit.close()

    def _connect(self, stack: ExitStack) -> Client:
        address, slurm = self._settings.address, self._settings.slurm
        target: Any = address
        if slurm:
            self._jobs = SlurmWorkers(slurm)
            stack.callback(self._jobs.close)
            target = self._jobs.cluster
        elif self._local:
            stack.enter_context(dask.config.set(NO_MONITORING))
            target = LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=False,
            )
            stack.enter_context(target)
            self._address = target.scheduler_address
            stack.callback(self._local.close)
        try:
            client = Client(target, set_as_default=False, timeout=CONNECT_SECONDS)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            cause = (str(error.__cause__ or "") or str(error)).rpartition(">: ")[2]
            raise WindkeepError(f"cluster.address: cannot join {address}: {cause}") from None
        stack.callback(client.close)
        return client

    def _watch(self) -> None:
        """Start missing workers, probe new ones, and notice when there are none."""
        if self._local:
            self._local.keep_running(self._address)
            return
        try:
            threads = self._client.nthreads()
        except (OSError, AttributeError):  # the client drops its scheduler once it gives up
            raise self._scheduler_lost() from None
        self.threads = max(1, sum(threads.values()))
        if new := sorted(set(threads) - self._probed):
            self._probed.update(new)
            needs_gpu = self._settings.slurm and self._settings.slurm.gpu
            for probe in filter(None, [self._probe, _require_gpu if needs_gpu else None]):
                self._run_on(new, probe)
        if self._jobs:
            self._jobs.keep_running()
        elif threads or time.monotonic() > self._patient_until:
            self._patient_until = time.monotonic() + PATIENCE_SECONDS
            if not threads:
                warnings.warn("the cluster has no workers; waiting for one", WindkeepWarning, 2)

    def _run_on(self, workers: list[str], probe: Callable[[], None]) -> None:
        for outcome in self._client.run(probe, workers=workers, on_error="return").values():
            if isinstance(outcome, WindkeepError):
                raise outcome
            if isinstance(outcome, ImportError):
                raise WindkeepError(f"a worker lacks windkeep or its packages: {outcome}")

    def _result(self, future: "Future[R]") -> R:
        try:
            result = self._fetched(future)
        except KilledWorker:
            raise WindkeepError(
                "one task was lost with several workers in turn, which may be short of memory; "
                "the same command resumes"
            ) from None
        except (CancelledError, OSError):
            if future.status == "error":  # the task's own, and not one in fetching its result
                raise
            raise self._scheduler_lost() from None
        if self._local:
            self._local.deaths = 0
        if self._jobs:
            self._jobs.replacements = 0
        return result

    def _fetched(self, future: "Future[R]") -> R:
        """A worker that dies with its result must be replaced before that can be computed again."""
        seconds = WATCH_SECONDS
        while True:
            try:
                return future.result(timeout=seconds)
            except TimeoutError:
                if future.status == "error":  # the task's own
                    raise
            self._watch()
            seconds *= 2  # or else a result that is slow to fetch would never arrive

    def _scheduler_lost(self) -> WindkeepError:
        return WindkeepError("lost the Dask scheduler; the same command resumes")


def _own_device() -> Device:
    keep_compiled_kernels()  # whose settings must come before JAX starts
    return current_device()


def _require_gpu() -> None:
    import jax

    try:
        found = f"only {backend}" if (backend := jax.default_backend()) != "gpu" else ""
    except RuntimeError as error:
        found = str(error).splitlines()[0]
    if found:
        raise WindkeepError(
            f"cluster.slurm.gpu: JAX finds no GPU in the job on {socket.gethostname()} ({found}); "
            "check JAX_PLATFORMS, the node's driver and any module in cluster.slurm.prologue"
        )
