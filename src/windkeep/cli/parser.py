"""The parser that every command uses, and the words that state a scenario."""

import argparse
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

import windkeep_conf
from windkeep.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from windkeep.config import Config


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, **others: str) -> None:
        super().__init__(
            prog=f"windkeep {command}".strip(),
            usage=others.get("usage"),
            description=description,
            epilog=others.get("epilog"),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")

    def add_config_arguments(self) -> None:
        self.add_argument("words", nargs="*", help=argparse.SUPPRESS)
        self.add_argument(
            "-cn", "--config-name", metavar="FILE", help="your own config file, as FILE.yaml is"
        )
        self.add_argument(
            "-cd",
            "--config-dir",
            action="append",
            default=[],
            metavar="DIR",
            help="a folder of your own options, such as DIR/case/my_farm.yaml",
        )
        self.add_argument(
            "-cp",
            "--config-path",
            dest="config_dir",
            action="append",
            type=_ConfigPath,
            metavar="DIR",
            help="the same, and DIR/config.yaml is your config file unless you name another",
        )


class _ConfigPath(str):
    """A folder that, as in Hydra, holds the config file too."""


class ConfigWords(NamedTuple):
    """What a command line says of a scenario, named as the Python functions take it."""

    settings: list[str]
    config: str | None
    config_dir: list[str]

    def load(self, multirun: bool | None = None) -> "Config":
        from windkeep.config import load_config

        return load_config(
            self.settings, file=self.config, folders=self.config_dir, multirun=multirun
        )


def take_config_words(arguments: dict[str, Any], commands: Sequence[str] = ()) -> ConfigWords:
    """Take out of `arguments` what `add_config_arguments` put there."""
    words, folders = arguments.pop("words"), arguments.pop("config_dir")
    files = list(filter(None, [arguments.pop("config_name"), *filter(is_yaml, words)]))
    if len(files) > 1:
        raise InputError(f"{files[1]}: give one config file; its `defaults` can list others")
    settings = [word for word in words if not is_yaml(word)]
    for word in settings:
        if not _is_setting(word):
            expected = (
                "KEY=VALUE, a YAML file or a command" if commands else "KEY=VALUE or a YAML file"
            )
            raise InputError(f"{word}: expected {expected}{did_you_mean(word, list(commands))}")
    file = files[0] if files else _config_on_path(folders, settings)
    return ConfigWords(settings, file, [str(folder) for folder in folders])


def take_store(arguments: dict[str, Any]) -> tuple[str, dict[str, str]] | None:
    """If the first word is a store: take it out, with the labels of a point that follow it."""
    first, *rest = arguments["words"] or [""]
    if not first or is_yaml(first) or (_is_setting(first) and not Path(first).exists()):
        return None
    if arguments.pop("config_name") or arguments.pop("config_dir") or any(map(is_yaml, rest)):
        raise InputError(f"{first}: a store is read with the config that it holds; give no other")
    del arguments["words"]
    return first, point_labels(rest)


def point_labels(words: Iterable[str], advice: str = "") -> dict[str, str]:
    """The KEY=VALUE words that choose a point of a store's sweep."""
    point: dict[str, str] = {}
    for word in words:
        key, equals, label = word.partition("=")
        if not equals:
            raise InputError(f"{word}: expected KEY=VALUE after the store{advice}")
        # The word that swept a group of the user's own began with a plus.
        if point.setdefault(key.lstrip("+"), label) != label:
            raise InputError(f"{key}: give one value")
    return point


def is_yaml(word: str) -> bool:
    return word.lower().endswith((".yaml", ".yml")) and ("=" not in word or Path(word).is_file())


def _is_setting(word: str) -> bool:
    return "=" in word or word.startswith("~")


def _config_on_path(folders: Sequence[str], settings: Sequence[str]) -> str | None:
    """The config file of `--config-path`. Without one, the folder must be there for a group."""
    groups = [re.split("[=@]", word.lstrip("+~"))[0] for word in settings]
    for folder in (Path(name) for name in folders if isinstance(name, _ConfigPath)):
        for file in (folder / "config.yaml", folder / "config.yml"):
            if file.is_file():
                return str(file.absolute())
        shipped = Path(windkeep_conf.__path__[0])
        replaces = any((shipped / x.relative_to(folder)).exists() for x in folder.glob("*/*.yaml"))
        if folder.is_dir() and not replaces and not any((folder / g).is_dir() for g in groups):
            raise InputError(
                f"--config-path: {folder} has no config.yaml, and none of its options is chosen; "
                "name your file with --config-name"
            )
    return None
