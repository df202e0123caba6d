"""`windkeep summary`."""

import argparse
from typing import TYPE_CHECKING

from windkeep.cli.parser import Parser

if TYPE_CHECKING:
    import xarray as xr


def main(argv: list[str]) -> None:
    parser = Parser("summary", "Print the summary of a store, and say how much is missing.")
    parser.add_argument("store", metavar="STORE")
    parser.add_argument("--group", default="", help="a stage of a study")
    add_warranty(parser)
    arguments = parser.parse_args(argv)

    from windkeep.analysis.exceedance import check_warranty
    from windkeep.io.store.reading import open_results

    store, group, warranty = arguments.store, arguments.group, arguments.warranted_availability
    check_warranty(warranty)
    print(result_text(open_results(store, group), store, group, warranty))


def add_warranty(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--warranted-availability",
        type=float,
        metavar="FRACTION",
        help="give the chance that a year falls below this, such as 0.95",
    )


def result_text(
    result: "xr.Dataset", store: str = "", group: str = "", warranty: float | None = None
) -> str:
    from windkeep.present.stored import StoredRun

    run = StoredRun(store, group, result) if store else None
    if "study" in result.attrs:
        from windkeep.present.terminal.studies import study_text

        return study_text(result, run, warranty)
    from windkeep.present.terminal.summary import summary_text

    return summary_text(result, run, warranty)
