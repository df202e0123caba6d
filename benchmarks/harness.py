"""What the benchmarks share: fresh processes, a stopwatch for the simulator, a command line."""

import argparse
import inspect
import json
import math
import multiprocessing
import os
import resource
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, get_args
from unittest import mock

import windkeep
import windkeep_conf
from windkeep.config import load_config
from windkeep.devices import current_device
from windkeep.errors import WindkeepError
from windkeep.execution import session, tasks
from windkeep.execution.cluster.hardware import usable_cores
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.io.store.chunks import spans
from windkeep.model import GROUP_LIFETIMES, simulate, weather_for
from windkeep.model.sizes import lifetimes_per_batch
from windkeep.scenario.sharing import shares_resources

T = TypeVar("T")
Figures = dict[str, float]
Settings = Mapping[str, Any]

CASES = sorted(path.stem for path in Path(windkeep_conf.__file__).parent.glob("case/*.yaml"))
UNCERTAIN = {"uncertainty.access_sd": 0.05, "uncertainty.repair_time_sd": 0.07}


def fresh(function: Callable[..., T], *args: Any, pinned: bool = True, **kwargs: Any) -> T:
    """Call `function` in a new process. If `pinned`, it and its children share one core."""
    spawn = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, spawn, pin if pinned else None) as process:
        return process.submit(function, *args, **kwargs).result()


def pin() -> None:
    if cores := usable_cores():
        os.sched_setaffinity(0, cores[-1:])


def peak_mib() -> float:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # unlike ru_maxrss, this is not inherited from the parent
        return int(status.read_text(encoding="utf-8").split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def on_site(settings: Settings, weather: Path | None) -> dict[str, Any]:
    return {**settings, "site.weather": weather} if weather else dict(settings)


class TaskDoneError(Exception):
    """Ends a run of which only the start is wanted."""


def warm_up(settings: Settings, lifetimes: int) -> None:
    """Do a whole run in this process, which imports and compiles what a longer one needs."""
    windkeep.run(settings, lifetimes=lifetimes)


def rehearse(settings: Settings, lifetimes: int, sweep: Mapping[str, Any] | None = None) -> None:
    """Do a run's first task in this process, which compiles the kernels that the run needs."""

    def only(task: tasks.Task) -> None:
        tasks.run_task(task)
        raise TaskDoneError

    with mock.patch.object(session, "run_task", only), suppress(TaskDoneError):
        windkeep.run(settings, sweep=sweep, lifetimes=lifetimes)


class Speed(NamedTuple):
    """In farm lifetimes. On a GPU only the wall clock means anything."""

    per_cpu_second: float
    per_wall_second: float

    def figures(self, name: str) -> Figures:
        return {f"{name}.lifetimes_{unit}": value for unit, value in self._asdict().items()}


class Stopwatch:
    """Times one scenario, warm: its kernels are compiled and its weather is read and summed.

    Each run has a new seed, and builds its plan and forecast tables within its time.
    """

    def __init__(self, settings: Settings) -> None:
        keep_compiled_kernels()
        self.scenario = load_config(settings).scenario()
        self._weather = weather_for(self.scenario)
        # Whole batches, and not the first, so that no run is of a shape that is yet to compile.
        batch = lifetimes_per_batch(self.scenario, current_device())
        self._step = math.ceil(batch / GROUP_LIFETIMES) * GROUP_LIFETIMES
        self._is_wide = current_device().is_wide(shares_resources(self.scenario))
        simulate(self.scenario, self._weather, self._step, self._step if self._is_wide else 1)

    def run(self, lifetimes: int) -> Speed:
        from windkeep.model.calls import forget_tables  # loads JAX

        self.scenario = self.scenario.model_copy(update={"seed": self.scenario.seed + 1})
        forget_tables()
        cpu, wall = time.process_time(), time.perf_counter()
        for own in spans(lifetimes, self._step if self._is_wide else lifetimes):
            simulate(self.scenario, self._weather, own.start, own.stop - own.start)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        return Speed(lifetimes / cpu, lifetimes / wall)

    def run_for(self, seconds: float) -> Speed:
        """The first run, of whole batches and groups, that lasts at least half of `seconds`."""
        lifetimes = self._step
        while lifetimes < (speed := self.run(lifetimes)).per_wall_second * seconds / 2:
            lifetimes = math.ceil(speed.per_wall_second * seconds / self._step) * self._step
        return speed


def arguments_of(function: Callable[..., Any], description: str | None) -> dict[str, Any]:
    """Parse the command line, on which each parameter of `function` is an option."""
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=description, formatter_class=formatter)
    for name, parameter in inspect.signature(function).parameters.items():
        kind, flag = (*get_args(parameter.annotation), parameter.annotation)[0], name
        options: dict[str, Any] = {"action": "store_true"} if kind is bool else {"type": kind}
        if parameter.default is not parameter.empty:
            flag = f"--{name.replace('_', '-')}"
            options["default"] = parameter.default
            if isinstance(parameter.default, tuple):
                options["nargs"] = "+"
            if parameter.default:
                options["help"] = "default: %(default)s"
        parser.add_argument(flag, **options)
    return vars(parser.parse_args())


def print_figures(measure: Callable[..., Figures], description: str | None) -> None:
    """A benchmark's command line."""
    try:
        print(json.dumps(measure(**arguments_of(measure, description)), indent=1))
    except WindkeepError as error:
        sys.exit(f"error: {error}")
