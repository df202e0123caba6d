"""`windkeep trace`."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from windkeep.cli.parser import Parser, take_config_words, take_store
from windkeep.errors import InputError, WindkeepError

if TYPE_CHECKING:
    import xarray as xr


def main(argv: list[str]) -> None:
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

    from windkeep.io.spreadsheet import csv_text
    from windkeep.present.terminal.trace import event_table, trace_text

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
    if stored := take_store(vars(arguments)):
        from windkeep.execution.tracing import trace_stored

        store, point = stored
        return trace_stored(store, arguments.lifetime, point, arguments.group)

    if arguments.group:
        raise InputError("--group: chooses a stage within a store, so name the store first")
    scenario = take_config_words(vars(arguments)).load().only_scenario()

    from windkeep.execution.tracing import trace_scenario

    return trace_scenario(scenario, arguments.lifetime)
