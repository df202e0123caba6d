"""The program that starts local workers. Its arguments are a start method and modules to load.

Workers that are forked from it have those modules at once, and share their memory. It reads orders
as lines of JSON, each a list of every worker's arguments, and answers with the exit statuses of the
workers that it had to replace. An empty line, or the end of its input, ends it and its workers.
"""

import gc
import importlib
import json
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from typing import Any

from windkeep.execution.cluster.local import ANSWER
from windkeep.execution.cluster.worker_process import work


def load(modules: Iterable[str]) -> None:
    """None may start a thread, which a fork would leave behind."""
    for name in modules:
        with suppress(Exception):  # a task meets the same error, and the client reports it
            importlib.import_module(name)
    gc.freeze()  # a worker's collector would otherwise copy every shared page


def serve(method: str) -> None:
    context: Any = multiprocessing.get_context(method)
    workers: dict[int, BaseProcess] = {}
    try:
        while order := sys.stdin.readline().strip():
            statuses = []
            for index, arguments in enumerate(json.loads(order)):
                if index in workers:
                    if workers[index].is_alive():
                        continue
                    statuses.append(workers.pop(index).exitcode)
                worker = context.Process(target=work, kwargs=arguments)
                try:
                    worker.start()
                    workers[index] = worker
                except OSError:  # short of memory or processes, which the next order tries again
                    statuses.append(1)
            os.write(1, f"{ANSWER}{json.dumps(statuses)}\n".encode())
    finally:
        for worker in workers.values():
            worker.kill()  # safe at any moment, since every write is atomic
        for worker in workers.values():
            worker.join()


def main(method: str, *modules: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(signal, "SIGCHLD"):  # some supervisors ignore it, which would hide every death
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    gc.set_threshold(100_000)  # searching the libraries' objects as they load is slow
    load(modules)
    with suppress(BrokenPipeError):  # the client has gone
        serve(method)
    os._exit(0)  # the client is waiting, and unloading the libraries is slow


if __name__ == "__main__":
    main(*sys.argv[1:])
