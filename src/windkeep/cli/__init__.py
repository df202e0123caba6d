"""The `windkeep` command: find the subcommand, and turn every problem into one line.

Each command is the module of its name, and `run` is the one that needs no name. Read `parser`
first: all of them use it, and it alone interprets the words that state a scenario or a store.
`completion` answers the shell's Tab key. A command imports anything heavy only once it has parsed.
"""

import atexit
import gc
import importlib
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from windkeep.errors import InputError, WindkeepError, WindkeepWarning

# Each is imported only when it is asked for.
COMMANDS = ("import", "records", "report", "summary", "trace", "wakes", "weather")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input, 1 for any other failure."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if argv is None:  # the process is ours
        _collect_garbage_seldom()
        # Or pydantic would read the metadata of every installed package, to look for its plugins.
        os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    named = bool(arguments) and arguments[0] in COMMANDS
    command = arguments.pop(0) if named else "run"
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show
    try:
        with _one_line_warnings(), _termination_as_interrupt():
            importlib.import_module(f".{command}", __name__).main(arguments)
            sys.stdout.flush()
    except WindkeepError as error:
        _say("error", error)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        advice = "" if named else "; finished work is kept, and the same command resumes"
        print(f"windkeep: interrupted{advice}", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _collect_garbage_seldom() -> None:
    """Searching the libraries' objects, as they load and at exit, is a sixth of a small run."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _say(kind: str, message: object) -> None:
    print(f"windkeep: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)


@contextmanager
def _one_line_warnings() -> Iterator[None]:
    said: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in said:
            said.add(str(message))
            _say("warning", message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", WindkeepWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Batch systems pre-empt with SIGTERM. Leave as after Ctrl-C, with the store unlocked."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
