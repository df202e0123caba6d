"""`windkeep -sc`: Tab completion. The shell's side is Hydra's, and the candidates are ours."""

import contextlib
import io
import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from unittest.mock import patch

from hydra._internal.core_plugins.bash_completion import BashCompletion
from hydra._internal.core_plugins.fish_completion import FishCompletion
from hydra.core.object_type import ObjectType

from windkeep import cli
from windkeep.cli.parser import ConfigWords, Parser, take_config_words
from windkeep.config import Config, load_config
from windkeep.config.composer import is_shipped
from windkeep.config.overrides import PATH_KEYS
from windkeep.config.trees import bare, lookup
from windkeep.errors import InputError

_SHELLS = {"bash": BashCompletion, "zsh": BashCompletion, "fish": FishCompletion}
# Bash expands each candidate, so a name in a user's file must never look like a command.
_INERT = re.compile(r"[+~]?[\w./=,@:+-]+")


def main(words: list[str]) -> None:
    action, _, shell = words[0].partition("=") if len(words) == 1 else ("", "", "")
    if action not in ("install", "uninstall", "query") or shell not in _SHELLS:
        raise InputError("-sc: give install=SHELL or uninstall=SHELL, for bash, zsh or fish")
    if action == "query":
        print("\n".join(candidates(os.environ.get("COMP_LINE", "windkeep "))))
        return
    plugin = _SHELLS[shell](load_config().composer.loader)
    with patch.object(sys, "argv", ["windkeep"]):  # or `python -m windkeep` would complete python
        plugin.install() if action == "install" else plugin.uninstall()


def candidates(line: str) -> list[str]:
    """What the last word of a command line could become."""
    try:
        _, *words = shlex.split(line) + [""] * line.endswith(" ")
    except ValueError:  # inside quotes
        return []
    *earlier, word = words or [""]
    command = earlier[:1] if earlier and earlier[0] in cli.COMMANDS else []
    if word.startswith("-"):
        found = _flags(command)
    elif command not in ([], ["trace"]) or (earlier and _takes_path(earlier[-1])):
        found = list(_paths(word))
    else:
        found = [] if earlier else list(cli.COMMANDS)
        found += [x for x in _paths(word) if command or x.endswith((".yaml", ".yml"))]
        with warnings.catch_warnings(action="ignore"):
            found += _settings(_config(earlier[len(command) :]), word)
    return sorted({x for x in found if x.startswith(word) and _INERT.fullmatch(x)})


def _takes_path(flag: str) -> bool:
    return flag in ("-cn", "-cd", "-cp") or flag.startswith("--config-")


def _flags(command: list[str]) -> list[str]:
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        cli.main([*command, "--help"])
    return re.findall(r"(?<![\w-])--[a-z][a-z-]*", text.getvalue())


def _paths(start: str) -> Iterator[str]:
    folder = start[: start.rfind("/") + 1]
    with contextlib.suppress(OSError):
        for path in Path(folder).iterdir():
            yield folder + path.name + "/" * path.is_dir()


def _config(words: list[str]) -> Config:
    """As much of the line so far as can be composed."""
    parser = Parser("", "")
    parser.add_config_arguments()
    stated = ConfigWords([], None, [])
    with contextlib.suppress(InputError):
        own = [w for w in words if not w.startswith("-") or _takes_path(w.partition("=")[0])]
        arguments = vars(parser.parse_intermixed_args(own))
        stated = ConfigWords([], None, [str(folder) for folder in arguments["config_dir"]])
        stated = take_config_words(arguments)
    for attempt in (stated, stated._replace(settings=[])):
        with contextlib.suppress(InputError):
            return attempt.load()
    return load_config()


def _settings(config: Config, word: str) -> Iterator[str]:
    typed, equals, text = word.partition("=")
    key = bare(typed)
    prefix = typed.removesuffix(key)
    if not equals:
        for group in config.composer.loader.list_groups(""):
            if group not in ("hydra", "shared") and config.composer.options(group):
                yield f"{prefix or '+' * (not is_shipped(group))}{group}="
        parent = key[: key.rfind(".") + 1]
        node = lookup(_keys(config), parent[:-1]) if parent else _keys(config)
        children = dict(enumerate(node)) if isinstance(node, list) else node
        for name, child in children.items() if isinstance(children, dict) else ():
            below = isinstance(child, dict) and child.get("distribution") != "fixed"
            yield f"{prefix}{parent}{name}{'.' if below else '='}"
        return
    done = f"{typed}={text[: text.rfind(',') + 1]}"  # a sweep's earlier values
    if key in PATH_KEYS:
        yield from (done + path for path in _paths(word.removeprefix(done)))
    elif options := config.composer.options(key):
        yield from (done + option for option in options)
        for folder in config.composer.loader.get_group_options(key, ObjectType.GROUP):
            yield from (f"{done}{folder}/{x}" for x in config.composer.options(f"{key}/{folder}"))
    elif isinstance(value := lookup(_keys(config), key), bool):
        yield from (f"{done}true", f"{done}false")
    elif isinstance(value, str | int | float):
        yield f"{done}{value}"


def _keys(config: Config) -> Any:
    """Every key that the schema has here, or failing that those which the files state."""
    with contextlib.suppress(InputError):
        return config.validated()
    with contextlib.suppress(InputError):
        return config.values()
    return load_config().validated()
