"""Whole runs that take turns on one core, a task at a time, so that its drift is the same for all.

Each has a process of its own, and is timed from its config to its store.
"""

import multiprocessing
import time
from collections.abc import Callable, Mapping, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unittest import mock

import windkeep
from benchmarks.harness import Settings, Speed, pin
from windkeep.execution import session, tasks


class Run(NamedTuple):
    warm_up: Sequence[Callable[[], None]]  # not timed
    settings: Settings
    lifetimes: int  # of a point
    points: int = 1
    sweep: Mapping[str, Any] | None = None


def speeds_in_turns(*runs: Run) -> list[Speed]:
    """The one that has done the least share of its lifetimes goes next."""
    spawn, ends, processes = multiprocessing.get_context("spawn"), [], []
    try:
        for run in runs:
            end, other = spawn.Pipe()
            processes.append(spawn.Process(target=_take_turns, args=(run, other)))
            processes[-1].start()
            other.close()
            ends.append(end)
            end.recv()
        shares, speeds = dict.fromkeys(range(len(runs)), 0.0), {}
        while shares:
            turn = min(shares, key=shares.__getitem__)
            ends[turn].send(None)
            shares[turn] = ends[turn].recv()
            if isinstance(shares[turn], Speed):
                speeds[turn] = shares.pop(turn)
        return [speeds[turn] for turn in range(len(runs))]
    except BaseException:
        for process in processes:
            process.terminate()
        raise
    finally:
        for process in processes:
            process.join()


def _take_turns(run: Run, end: Connection) -> None:
    pin()
    for step in run.warm_up:
        step()
    done, total, waited = 0, run.points * run.lifetimes, 0.0

    def give_way() -> None:
        nonlocal waited
        began = time.perf_counter()
        end.send(done / total)
        end.recv()
        waited += time.perf_counter() - began

    def one_task(task: tasks.Task) -> tasks.TaskReport:
        nonlocal done
        report = tasks.run_task(task)
        done += report.lifetimes
        give_way()
        return report

    with TemporaryDirectory() as folder, mock.patch.object(session, "run_task", one_task):
        cpu, wall = time.process_time(), time.perf_counter()
        give_way()
        output = Path(folder, "timed.zarr")
        windkeep.run(run.settings, sweep=run.sweep, lifetimes=run.lifetimes, output=output)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall - waited
    end.send(Speed(done / cpu, done / wall))
