"""The parser that every command uses, and the words that state a scenario."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from windkeep.errors import InputError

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
            "-cp",
            "--config-path",
            action="append",
            default=[],
            metavar="DIR",
            help="a folder of your own options, such as DIR/case/my_farm.yaml",
        )


def load_arguments(arguments: argparse.Namespace, multirun: bool) -> "Config":
    from windkeep.cli import COMMANDS
    from windkeep.config import load_config
    from windkeep.errors import did_you_mean

    files = list(filter(None, [arguments.config_name, *filter(is_yaml, arguments.words)]))
    if len(files) > 1:
        raise InputError(f"{files[1]}: give one config file; its `defaults` can list others")
    overrides = [word for word in arguments.words if not is_yaml(word)]
    for word in overrides:
        if "=" not in word and not word.startswith("~"):
            hint = did_you_mean(word, list(COMMANDS))
            raise InputError(f"{word}: expected KEY=VALUE, a YAML file or a command{hint}")
    file = files[0] if files else None
    return load_config(overrides, file=file, folders=arguments.config_dir, multirun=multirun)


def is_yaml(word: str) -> bool:
    return word.lower().endswith((".yaml", ".yml")) and ("=" not in word or Path(word).is_file())
