"""`windkeep summary`."""

import importlib
from typing import TYPE_CHECKING

from windkeep.cli.parser import Parser

if TYPE_CHECKING:
    import xarray as xr


def main(argv: list[str]) -> None:
    parser = Parser("summary", "Print the summary of a store, and say how much is missing.")
    parser.add_argument("store", metavar="STORE")
    parser.add_argument("--group", default="", help="a stage of a study")
    arguments = parser.parse_args(argv)

    from windkeep.io.store.reading import open_results

    print(result_text(open_results(arguments.store, arguments.group)))


def result_text(result: "xr.Dataset", store: str = "") -> str:
    if "study" in result.attrs:
        return str(importlib.import_module("windkeep.analysis.studies").describe(result))

    from windkeep.present.terminal.summary import summary_text

    return summary_text(result)
