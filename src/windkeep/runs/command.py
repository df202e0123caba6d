"""`windkeep KEY=VALUE`, `windkeep trace` and `windkeep summary`."""

import argparse
import importlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import windkeep_conf
from windkeep.errors import InputError, WindkeepError

if TYPE_CHECKING:
    import xarray as xr

    from windkeep.config import Config

USAGE = """\
windkeep [FILE.yaml] [KEY=VALUE ...]   run one scenario
       windkeep -m KEY=A,B KEY=C,D ...        run a sweep into one store
       windkeep study=NAME ...                run a study
       windkeep summary STORE                 print a store's summary, finished or not
       windkeep trace [STORE] [KEY=VALUE ...] list the events of one lifetime
       windkeep report STORE                  write an HTML report
       windkeep weather FILE                  say how a weather file is read
       windkeep records FILE                  estimate inputs from a farm's event list"""

KEYS = """\
common keys (--cfg lists them all):
  lifetimes=100000        lifetimes to simulate; raising it extends a store
  precision=0.001         stop sooner, once mean cost is known to this fraction
  site.weather=FILE       your weather record; the default is synthetic
  farm.turbines=80        also farm.years, economics.price_per_kwh, seed, ...
  output=PATH             path or URL of the Zarr store; the default is under results/
  overwrite=true          replace that store; otherwise it is resumed
  cluster.workers=4       local workers; or cluster.address=tcp://HOST:PORT"""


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


def run(argv: list[str]) -> None:
    about = "Simulate the maintenance of an offshore wind farm over many lifetimes."
    parser = Parser("", about, usage=USAGE, epilog=f"{KEYS}\n\n{_groups()}")
    parser.add_argument("-m", "--multirun", action="store_true", help="sweep over several values")
    parser.add_config_arguments()
    parser.add_argument(
        "-c", "--cfg", action="store_true", help="print the resolved config, and run nothing"
    )
    parser.add_argument("--resolve", action="store_true", help=argparse.SUPPRESS)
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress bar")
    parser.add_argument("--version", action="store_true", help="print the version")
    arguments = parser.parse_intermixed_args(argv)
    if arguments.version:
        print(f"windkeep {importlib.import_module('importlib.metadata').version('windkeep')}")
        return
    if arguments.cfg and "job" in arguments.words:  # Hydra's users type `--cfg job --resolve`
        arguments.words.remove("job")
    config = _load(arguments, multirun=arguments.multirun)
    if arguments.cfg:
        print(config.as_yaml(), end="")
        return

    from windkeep.runs.execution import execute

    outcome = execute(config, Path("results"), progress=not arguments.quiet)
    print(_summary(outcome.result))
    print(f"\nSimulated {outcome.computed:,} new lifetimes. Results: {outcome.store}")


def summary(argv: list[str]) -> None:
    parser = Parser("summary", "Print the summary of a store, and say how much is missing.")
    parser.add_argument("store", metavar="STORE")
    parser.add_argument("--group", default="", help="a stage of a study")
    arguments = parser.parse_args(argv)

    from windkeep.store.reading import open_results

    print(_summary(open_results(arguments.store, arguments.group)))


def trace(argv: list[str]) -> None:
    parser = Parser(
        "trace",
        "List the events of one lifetime. After a STORE, KEY=VALUE chooses a point of its sweep.\n"
        "Without one, it sets the scenario as it does for a run.",
        usage="windkeep trace [STORE | FILE.yaml] [KEY=VALUE ...] [--lifetime N] [--csv [FILE]]",
    )
    parser.add_argument("--lifetime", type=int, default=0, metavar="N", help="counted from 0")
    parser.add_argument(
        "--csv", nargs="?", const="-", metavar="FILE", help="every column as CSV, printed or saved"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace that file")
    parser.add_argument("--group", default="", help="a stage of a study")
    parser.add_config_arguments()
    arguments = parser.parse_intermixed_args(argv)
    if (
        arguments.csv not in (None, "-")
        and Path(arguments.csv).exists()
        and not arguments.overwrite
    ):
        raise InputError(f"{arguments.csv} exists; add --overwrite to replace it")
    events = _events(arguments)

    from windkeep.runs.tracing import event_table, trace_text
    from windkeep.spreadsheet import csv_text

    if arguments.csv is None:
        print(trace_text(events))
    elif arguments.csv == "-":
        sys.stdout.write(csv_text(event_table(events)))
    else:
        try:
            Path(arguments.csv).write_text(csv_text(event_table(events)), encoding="utf-8-sig")
        except OSError as error:
            raise WindkeepError(f"cannot write {arguments.csv}: {error.strerror}") from None
        print(arguments.csv)


def _events(arguments: argparse.Namespace) -> "xr.Dataset":
    first, *rest = arguments.words or [""]
    is_override = ("=" in first or first.startswith("~")) and not Path(first).exists()
    if not first or is_override or _is_yaml(first):
        scenario = _load(arguments, multirun=True).only_scenario()

        from windkeep.runs.tracing import trace_scenario

        return trace_scenario(scenario, arguments.lifetime)

    from windkeep.runs.tracing import trace_stored

    point = {key: label for key, _, label in (word.partition("=") for word in rest)}
    return trace_stored(first, arguments.lifetime, point, arguments.group)


def _load(arguments: argparse.Namespace, multirun: bool) -> "Config":
    from windkeep.cli import COMMANDS
    from windkeep.config import load_config
    from windkeep.scenario.fields import did_you_mean

    files = list(filter(None, [arguments.config_name, *filter(_is_yaml, arguments.words)]))
    if len(files) > 1:
        raise InputError(f"{files[1]}: give one config file; its `defaults` can list others")
    overrides = [word for word in arguments.words if not _is_yaml(word)]
    for word in overrides:
        if "=" not in word and not word.startswith("~"):
            hint = did_you_mean(word, list(COMMANDS))
            raise InputError(f"{word}: expected KEY=VALUE, a YAML file or a command{hint}")
    file = files[0] if files else None
    return load_config(overrides, file=file, folders=arguments.config_dir, multirun=multirun)


def _is_yaml(word: str) -> bool:
    return word.lower().endswith((".yaml", ".yml")) and ("=" not in word or Path(word).is_file())


def _summary(result: "xr.Dataset") -> str:
    if "study" in result.attrs:
        return str(importlib.import_module("windkeep.studies").describe(result))

    from windkeep.summary import summary_text

    return summary_text(result)


def _groups() -> str:
    lines = ["config groups (choose with GROUP=OPTION):"]
    for folder in sorted(Path(windkeep_conf.__path__[0]).iterdir()):
        options = sorted(file.stem for file in folder.glob("[!_]*.yaml"))
        if len(options) > 1:
            lines.append(f"  {folder.name}: {', '.join(options)}")
    return "\n".join(lines)
