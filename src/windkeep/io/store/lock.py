"""One writer at a time, on a local disk, a shared file system or an object store alike.

A run claims a store by creating the next numbered file in `.lock`, which only one run can do. It
also keeps a pulse file there, named by its token. A claim has lapsed if its process has gone, or,
where that cannot be seen, if its pulse stands still. The run that takes over deletes the old pulse
file, and workers write only while their own run's exists.
"""

import json
import os
import socket
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from windkeep.errors import WindkeepError
from windkeep.io.store.location import Location

LOCK_FOLDER = ".lock"
PULSE_SECONDS = 5.0
LAPSE_SECONDS = 30.0


class Lock:
    def __init__(self, location: Location) -> None:
        self.location = location
        self.token = uuid.uuid4().hex
        self._files, root = location.files()
        self._folder = f"{root}/{LOCK_FOLDER}"
        self._claim = ""
        self._released = threading.Event()
        self._pulse = threading.Thread(target=self._beat, daemon=True)

    def acquire(self) -> None:
        if self.location.is_local:
            Path(self._folder).mkdir(parents=True, exist_ok=True)
        names = self.location.entries(LOCK_FOLDER)
        latest = max((int(name) for name in names if name.isdecimal()), default=0)
        if latest:
            self._refuse_if_held(str(latest))
        self._claim = str(latest + 1)
        owner = {"token": self.token, "host": socket.gethostname(), "pid": os.getpid()}
        owner |= {"machine": _machine(), "started": _started(psutil.Process())}
        try:
            with self._files.open(f"{self._folder}/{self._claim}", "xb") as file:
                file.write(json.dumps(owner).encode())
        except FileExistsError:
            raise WindkeepError(f"{self.location.name} is being written by another run") from None
        except OSError:
            self._remove_own_files()
            raise
        try:
            self._write_pulse()
            # Numbers start again once a lock is released, so a run may have slipped in below ours.
            arrived = set(self.location.entries(LOCK_FOLDER)) - {*names, f"run-{self.token}"}
            if any(name.startswith("run-") for name in arrived):
                raise WindkeepError(f"{self.location.name} is being written by another run")
            for name in names:
                with suppress(FileNotFoundError):
                    self._files.rm_file(f"{self._folder}/{name}")
        except BaseException:
            self._remove_own_files()
            raise
        self._pulse.start()

    def release(self) -> None:
        self._released.set()
        self._pulse.join()
        self._remove_own_files()

    def _remove_own_files(self) -> None:
        # A lock that cannot be removed lapses by itself, and must not hide why the run ended.
        with suppress(Exception):
            self._files.rm_file(f"{self._folder}/run-{self.token}")
        with suppress(Exception):
            if self._owner(self._claim).get("token") in (self.token, None):
                self._files.rm_file(f"{self._folder}/{self._claim}")
            if self.location.is_local:
                Path(self._folder).rmdir()

    def _refuse_if_held(self, claim: str) -> None:
        owner = self._owner(claim)
        if owner.get("machine") == _machine():
            held = _is_running(owner["pid"], owner["started"])
        else:
            held = self._has_pulse(claim)
        if held:
            raise WindkeepError(
                f"{self.location.name} is being written by another run "
                f"(process {owner.get('pid', '?')} on {owner.get('host', 'another machine')})"
            )

    def _owner(self, claim: str) -> dict[str, Any]:
        with suppress(ValueError):  # a claim that is half written
            return dict(json.loads(self._read(claim)))
        return {}

    def _has_pulse(self, claim: str) -> bool:
        """Watch for a change, since two machines' clocks need not agree."""

        def pulse() -> bytes:
            return self._read(f"run-{self._owner(claim).get('token')}")

        first, deadline = pulse(), time.monotonic() + LAPSE_SECONDS
        while time.monotonic() < deadline and claim in self.location.entries(LOCK_FOLDER):
            time.sleep(PULSE_SECONDS / 5)
            if pulse() not in (first, b""):
                return True
        return False

    def _read(self, name: str) -> bytes:
        try:
            return bytes(self._files.cat_file(f"{self._folder}/{name}"))
        except FileNotFoundError:
            return b""

    def _write_pulse(self) -> None:
        self._files.pipe_file(f"{self._folder}/run-{self.token}", str(time.time_ns()).encode())

    def _beat(self) -> None:
        while not self._released.wait(PULSE_SECONDS):
            with suppress(Exception):  # a passing fault of the store; the next beat may get through
                if holds(self.location, self.token):
                    self._write_pulse()


def holds(location: Location, token: str) -> bool:
    """Whether the run with this token may write, as seen from the calling machine."""
    files, root = location.files()
    try:
        files.info(f"{root}/{LOCK_FOLDER}/run-{token}")
    except FileNotFoundError:
        return False
    return True


def _machine() -> str:
    """Equal for two processes only if they see the same process numbers: containers may not."""
    namespace = Path("/proc/self/ns/pid")
    return f"{socket.gethostname()} {namespace.readlink() if namespace.exists() else ''}"


def _started(process: psutil.Process) -> float:
    # On Linux the date of a process moves with the clock, but its offset from the boot does not.
    return process.create_time() - (psutil.boot_time() if psutil.LINUX else 0)


def _is_running(pid: int, started: float) -> bool:
    try:
        process = psutil.Process(pid)
        return process.status() != psutil.STATUS_ZOMBIE and abs(_started(process) - started) < 2
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
