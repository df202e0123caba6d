"""The flags of `windkeep records`. Each is stored under the name of its argument in Python."""

import argparse

from windkeep.cli.parser import Parser

_SCENARIO = "[SCENARIO.yaml] [KEY=VALUE ...] [options]"
_FILES = "CSV, Excel or Parquet; several; or a folder or zip"
_OTHERS = """\
other analyses (each has --help):
  windkeep records loads SCADA --load COLUMN   relative fatigue load of every turbine
  windkeep records drift SCADA                 bearings that run warmer than they did
  windkeep records waves FILE                  sea states from surface elevations
  windkeep records average [STORE]             long-term averages, to check a simulation
  windkeep records export FILE.csv             a simulated lifetime as an event list
  windkeep records example FOLDER              copy out the simulated example log"""


def events() -> Parser:
    about = (
        "Estimate failure rates and repair times from a farm's event list, alarm log or list of\n"
        "failures. Each row needs a start and a turbine; type, system and end add more. A\n"
        "scenario, stated as for a run, has its rates checked, and supplies what a log lacks to\n"
        "--write-config."
    )
    parser = _parser("", about, f"FILE... --turbines N --from DATE --to DATE {_SCENARIO}", _OTHERS)
    add = parser.add_argument
    add("events", metavar="FILE", help=f"the log: {_FILES}")
    add("--actions", metavar="FILE", help="the events' actions, unless they are another sheet")
    add("--turbines", type=_count_or_file, metavar="N", help="how many; or a file that lists them")
    add("--from", dest="start", metavar="DATE", help="the first day that the log covers")
    add("--to", dest="end", metavar="DATE", help="its last day")
    add("--commissioned", metavar="DATE", help="when the turbines were new, if before --from")
    add("--plant", action="append", default=[], metavar="NAME", help="a balance-of-plant item")
    add("--confidence", type=float, default=0.9, metavar="P", help="of all limits (0.9)")
    add("--one-sided", action="store_true", help="give each limit alone that confidence")
    add("--basis", choices=["net", "gross"], default="net", help="of downtime, for rates (net)")
    add("--list-events", action="store_true", help="also print each event as it was read")
    add(
        "--weibull",
        action="append",
        default=[],
        metavar="SYSTEM",
        help="write this system as its Weibull fit, with each turbine's present age",
    )
    _add_outputs(parser, "the estimates")
    add = parser.add_argument_group("alarm logs").add_argument
    add("--codes", metavar="FILE", help="a table of each alarm code's type or system")
    add("--overlaps", choices=["merge", "keep"], help="of stops (merge, in an alarm log)")
    add("--merge-gap-minutes", type=float, metavar="M", help="also merge stops this close (0)")
    add("--min-failure-hours", type=float, metavar="H", help="a shorter stop is a reset (0)")
    return _with_reading(parser)


def loads() -> Parser:
    about = "Fit loads measured on a few turbines to SCADA data, and accumulate them for all."
    parser = _parser("loads", about, f"SCADA... --load COLUMN {_SCENARIO}")
    add = parser.add_argument
    add("scada", metavar="SCADA", help=f"ten-minute statistics: {_FILES}")
    add("--load", action="append", required=True, metavar="COLUMN", help="a measured load")
    add("--exponent", type=float, default=4, metavar="M", help="of the S-N curve (4)")
    add(
        "--signal",
        dest="signals",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a predictor; by default all the usual ones",
    )
    add("--measured", metavar="FILE", help="the loads, if they are not in SCADA")
    add("--simulated", metavar="FILE", help="aeroelastic loads, for cases seldom measured")
    add("--layout", metavar="FILE", help="each turbine's position, to work out wakes")
    add("--rotor-diameter-m", type=float, metavar="M", help="needed with --layout")
    add("--reference", metavar="TURBINE", help="whose load is 1; by default the farm's mean")
    _add_outputs(parser, "the first load as each turbine's load factor")
    return _with_reading(parser)


def drift() -> Parser:
    about = "De-trend a bearing temperature, and list the turbines in which it drifts upward."
    parser = _parser("drift", about, f"SCADA... {_SCENARIO}")
    add = parser.add_argument
    add("scada", metavar="SCADA", help=f"ten-minute statistics: {_FILES}")
    for flag, column in (
        ("--temperature", "bearing_temperature"),
        ("--speed", "rotor_speed"),
        ("--ambient", "ambient_temperature"),
    ):
        add(flag, default=column, metavar="COLUMN", help=f"({column})")
    add("--healthy-until", metavar="DATE", help="the last day of the fit (a third of the way)")
    add("--recent-days", type=int, default=30, metavar="N", help="over which to judge (30)")
    add("--threshold-kelvin", type=float, default=2, metavar="K", help="least rise to list (2)")
    add("--confidence", type=float, default=0.9, metavar="P", help="of no false alarm (0.9)")
    add("--component", metavar="NAME", help="whose repair the campaign of --write-config does")
    _add_outputs(parser, "a campaign for those turbines")
    return _with_reading(parser)


def waves() -> Parser:
    parser = _parser("waves", "Sea states from a series of surface elevations.", "FILE [options]")
    add = parser.add_argument
    add("elevation", metavar="FILE", help="with the columns time and elevation")
    add("--minutes", type=float, default=30, metavar="N", help="of one sea state (30)")
    add("--rate-hz", type=float, metavar="HZ", help="samples a second, in place of the times")
    _add_json(parser)
    return _with_reading(parser)


def average() -> Parser:
    about = (
        "Mean cost and availability from rates and waiting times, without simulating. A STORE's\n"
        "own means are set beside them, and KEY=VALUE then chooses a point of its sweep."
    )
    parser = _parser("average", about, "[STORE | SCENARIO.yaml] [KEY=VALUE ...] [--json]")
    parser.add_config_arguments()
    _add_json(parser)
    return parser


def export() -> Parser:
    parser = _parser("export", "Write a simulated lifetime as an event list.", f"FILE {_SCENARIO}")
    add = parser.add_argument
    add("events", metavar="FILE", help="a new CSV file for the events")
    add("--actions", metavar="FILE", help="and one for their actions")
    add("--lifetime", type=int, default=0, metavar="N", help="counted from 0")
    add("--from", dest="start", default="2021-01-01", metavar="DATE", help="of commissioning")
    parser.add_config_arguments()
    return parser


def example() -> Parser:
    parser = _parser("example", "Copy out the example log, which is simulated.", "[FOLDER]")
    parser.add_argument("folder", nargs="?", default=".", metavar="FOLDER")
    return parser


def _parser(name: str, about: str, usage: str, epilog: str = "") -> Parser:
    return Parser(f"records {name}", about, usage=f"%(prog)s {usage}", epilog=epilog)


def _add_json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def _add_outputs(parser: Parser, what: str) -> None:
    _add_json(parser)
    parser.add_argument("--report", metavar="FILE.html", help="write a report with plots")
    parser.add_argument("--write-config", metavar="NEW.yaml", help=f"the scenario, with {what}")
    parser.add_config_arguments()


def _with_reading(parser: Parser) -> Parser:
    add = parser.add_argument_group("where a file leaves doubt").add_argument
    add("--sheet", metavar="NAME")
    add("--encoding", metavar="NAME")
    add("--decimal", choices=["point", "comma"])
    add("--date-format", metavar="FORMAT", help="day_first, month_first, year_first or a pattern")
    add("--time-zone", metavar="ZONE", help="of its times, such as Europe/Berlin")
    add(
        "--alias",
        dest="aliases",
        action="append",
        default=[],
        type=_pair,
        metavar="[NAME:]OLD=NEW",
        help="read a cell's code or name as another, as in type:BD=corrective",
    )
    add(
        "--column",
        dest="columns",
        action="append",
        default=[],
        type=_name_and_heading,
        metavar="NAME=HEADING",
        help="the file's heading for a column, as in turbine=Machine or start=Date+Time",
    )
    return parser


def _count_or_file(text: str) -> int | str:
    try:
        float(text)
    except ValueError:
        return text
    if not text.strip().isdecimal():
        raise argparse.ArgumentTypeError(f"should be a whole number or a file, got {text}")
    return int(text)


def _name_and_heading(text: str) -> tuple[str, str]:
    name, equals, heading = text.partition("=")
    if not name.strip() or not equals:
        raise argparse.ArgumentTypeError(f"should be NAME=HEADING, got {text!r}")
    return name.strip(), heading.strip()


def _pair(text: str) -> tuple[str, str]:
    old, _, new = text.rpartition("=")  # RDS-PP codes begin with an equals sign
    if not old.strip() or not new.strip():
        raise argparse.ArgumentTypeError(f"should be OLD=NEW, got {text!r}")
    return old.strip(), new.strip()
