"""`windkeep report`."""

from windkeep.cli.parser import Parser, point_labels
from windkeep.cli.summary import add_warranty


def main(argv: list[str]) -> None:
    parser = Parser(
        "report",
        "Write one self-contained HTML file about a store, and print its path.",
        usage="windkeep report STORE [KEY=VALUE ...] [-o FILE] [--xlsx FILE] [--csv FOLDER]",
    )
    parser.add_argument("store", metavar="STORE", help="of a scenario, a sweep or a study")
    parser.add_argument(
        "point", nargs="*", default=[], metavar="KEY=VALUE", help="report on this part of a sweep"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="by default, beside the store")
    parser.add_argument("--xlsx", metavar="FILE", help="also save the tables as an Excel workbook")
    add_warranty(parser)
    parser.add_argument("--csv", metavar="FOLDER", help="also save each table there")
    parser.add_argument(
        "--no-replay",
        action="store_true",
        help="simulate nothing: no timeline, and only the breakdowns that the store holds",
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace files other than an earlier report"
    )
    arguments = parser.parse_intermixed_args(argv)
    point = point_labels(arguments.point, "; name the file with -o")

    from windkeep.present.html.api import write_report

    path = write_report(
        arguments.store,
        arguments.output,
        point=point,
        csv=arguments.csv,
        replay=not arguments.no_replay,
        overwrite=arguments.overwrite,
        xlsx=arguments.xlsx,
        warranted_availability=arguments.warranted_availability,
    )
    print(path)
