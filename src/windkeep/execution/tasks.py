"""The work of one worker: simulate what some chunks lack, and write it."""

import functools
import os
import socket
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from windkeep import model
from windkeep.devices import current_device
from windkeep.errors import WindkeepError
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.execution.points import Packed, unpack
from windkeep.io.store import provenance
from windkeep.io.store.location import Location
from windkeep.io.store.lock import LOCK_FOLDER, holds
from windkeep.io.store.results import ResultArrays, UnfinishedChunk
from windkeep.io.store.schema import FINISHED_BY, ResultSchema
from windkeep.model.sizes import Stretch, TaskSize
from windkeep.scenario import Scenario
from windkeep.weather.record import Weather

RESUME_ADVICE = "; finished work is kept, and the same command resumes"


@dataclass(frozen=True)
class WritePermit:
    """A run's right to write to a store."""

    location: Location
    token: str

    def check(self) -> None:
        """Raise unless this process can do the run's work."""
        if not holds(self.location, self.token):
            raise WindkeepError(
                f"the worker on {socket.gethostname()} (process {os.getpid()}) cannot reach "
                f"{self.location.address}, or another run has taken it over; `output` must be a "
                "path or URL that every worker can write"
            )

    def probe(self) -> None:
        """`check`, and try a write as well."""
        with self.location.reporting(f"reach, from the worker on {socket.gethostname()},"):
            self.check()
            files, root = self.location.files()
            path = f"{root}/{LOCK_FOLDER}/probe-{uuid.uuid4().hex}"
            files.pipe_file(path, b"probe")
            files.rm_file(path)


@dataclass(frozen=True)
class Destination:
    permit: WritePermit
    group: str
    lifetimes: int  # the arrays are opened anew when they have grown
    schema: ResultSchema = field(compare=False)


class PointToRun(NamedTuple):
    packed: Packed
    checksum: str
    model_version: int


@dataclass(frozen=True)
class Task:
    destination: Destination
    gaps: Sequence[UnfinishedChunk]
    points: Sequence[PointToRun]  # those of each gap in turn
    size: TaskSize


class TaskReport(NamedTuple):
    """All that a worker returns: results never pass through the client."""

    lifetimes: int
    device: str


def run_task(task: Task) -> TaskReport:
    permit, schema = task.destination.permit, task.destination.schema
    blocks = [
        {
            name: np.full((gap.points, gap.length, *schema.shape(name)), np.nan, np.float32)
            for name in schema.label_dims
        }
        for gap in task.gaps
    ]
    places = [
        (own, row, range(gap.lifetimes.start, gap.lifetimes.stop))
        for gap, own in zip(task.gaps, blocks, strict=True)
        for row in range(gap.points)
    ]

    last_weather: dict[str, Weather] = {}

    def stretch(point: PointToRun, lifetimes: range) -> Stretch:
        scenario = unpack(point.packed)
        _check_version(scenario, point.model_version)
        if point.checksum not in last_weather:
            last_weather.clear()
            last_weather[point.checksum] = weather_of(permit.location, scenario, point.checksum)
        return Stretch(scenario, last_weather[point.checksum], lifetimes)

    keep_compiled_kernels()
    with permit.location.reporting("write", RESUME_ADVICE):
        permit.check()
        stretches = map(stretch, task.points, (lifetimes for *_, lifetimes in places))
        for point, done, layout, values in model.simulate_points(stretches, len(places), task.size):
            own, row, lifetimes = places[point]
            span = slice(done.start - lifetimes.start, done.stop - lifetimes.start)
            schema.place(layout, values, {name: x[row, span] for name, x in own.items()})
        if any(np.isnan(own[FINISHED_BY]).any() for own in blocks):
            raise WindkeepError(
                "the simulation gave a cost that is not a number; look for an extreme input"
            )
        permit.check()  # the run may have been killed, and its store replaced, in the meantime
        for gap, own in zip(task.gaps, blocks, strict=True):
            _arrays(task.destination).write(gap, own)
    return TaskReport(sum(gap.entries for gap in task.gaps), current_device().name)


def weather_of(location: Location, scenario: Scenario, checksum: str) -> Weather:
    """A stored point's weather, without the files that it was first read from."""
    weather = _stored_weather(location, checksum) or model.weather_for(scenario)
    if weather.checksum != checksum:
        raise WindkeepError(
            f"the synthetic weather made on {socket.gethostname()} is not that of {location.name}; "
            "install the versions of windkeep and NumPy in the store's `versions` attribute"
        )
    return weather


def _check_version(scenario: Scenario, wanted: int) -> None:
    if (own := model.model_version(scenario)) != wanted:
        raise WindkeepError(
            f"the worker on {socket.gethostname()} has model version {own} and this run has "
            f"{wanted}; install the same windkeep on both"
        )


@functools.lru_cache(maxsize=4)
def _stored_weather(location: Location, checksum: str) -> Weather | None:
    stored = provenance.read_weather(location, checksum)
    return stored and Weather(*stored)


@functools.lru_cache(maxsize=4)
def _arrays(destination: Destination) -> ResultArrays:
    return ResultArrays(destination.permit.location, destination.group, destination.schema)
