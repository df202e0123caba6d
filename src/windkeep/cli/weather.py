"""`windkeep weather`: say how a record is read, compare two, or fit the generator to one."""

import argparse
import json
import re
import shlex
import sys
import warnings
from pathlib import Path
from typing import Any

from windkeep.cli.parser import Parser
from windkeep.errors import InputError, WindkeepWarning
from windkeep.scenario.fields import parse
from windkeep.scenario.site import Site
from windkeep.weather.describe.options import DescribeOptions

_SETTING = re.compile(r"\+{0,2}(site|compare|farm)\.([\w.]+)=(.*)", re.DOTALL)
_EXAMPLES = """\
examples:
  windkeep weather buoy.txt site.wind_height_m=4.1
  windkeep weather 'era5/*.nc' site.latitude=54 site.longitude=6.5 --max-wave 2
  windkeep weather mast.csv --fit my_site.yaml
  windkeep weather mast.csv --compare my_site.yaml
"""


def _shift(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"(\d\d?)(?::00)?-(\d\d?)(?::00)?", text)
    if not found:
        raise argparse.ArgumentTypeError(f"should be whole hours, as 6-18, got {text!r}")
    return int(found[1]), int(found[2])


def _parser() -> Parser:
    parser = Parser(
        "weather",
        "Say how a weather record is read, and give its statistics. Several files are one record;\n"
        "with none, it is the default synthetic weather. The site keys are a run's.",
        usage="%(prog)s [FILE ...] [site.KEY=VALUE ...] [options]",
        epilog=_EXAMPLES,
    )
    add = parser.add_argument
    add("inputs", nargs="*", help=argparse.SUPPRESS)
    add("--json", action="store_true", help="print JSON instead of tables")
    add("--max-wave", type=float, metavar="M", help="limit on Hs (1.5, if no limit is given)")
    add("--max-wind", type=float, metavar="M/S", help="limit on wind at the hub")
    add("--shift", type=_shift, default=(6, 18), metavar="H-H", help="working hours (6-18)")
    add("--hub-height", type=float, default=100.0, metavar="M", help="in metres (100)")
    add("--compare", metavar="FILE", help="a second record, read with compare.KEY=VALUE")
    add("--fit", type=Path, metavar="OUT.yaml", help="write the record's climate, for site.weather")
    return parser


def main(argv: list[str]) -> None:
    arguments = _parser().parse_intermixed_args(argv)
    settings = _settings(arguments.inputs)
    hub_height_m = settings["farm"].pop("hub_height_m", arguments.hub_height)
    if settings["farm"]:
        raise InputError(f"farm.{min(settings['farm'])}: only farm.hub_height_m bears on weather")
    if arguments.compare is not None:
        settings["compare"]["weather"] = arguments.compare
    shared = {
        "hub_height_m": hub_height_m,
        "max_wave_m": arguments.max_wave,
        "max_wind_ms": arguments.max_wind,
        "shift": arguments.shift,
    }
    names = ["site", "compare"] if settings["compare"] else ["site"]
    all_options = [
        parse(DescribeOptions, {"site": parse(Site, settings[n], n), **shared}) for n in names
    ]

    from windkeep.present.terminal import weather as printing
    from windkeep.weather.describe import statistics as describe

    records = [describe.site_record(options) for options in all_options]
    first, *second = map(describe.describe, records, all_options)
    if arguments.fit:
        from windkeep.weather.synthetic.fit import write_climate

        write_climate(records[0], all_options[0].site, arguments.fit)
    for warning in (text for described in (first, *second) for text in described["warnings"]):
        warnings.warn(warning, WindkeepWarning, stacklevel=1)
    if second:
        first |= {"compared": second[0], "difference": describe.compare(first, second[0])}
    if arguments.json:
        print(json.dumps(first, indent=1, allow_nan=False))
    elif second:
        print(printing.comparison_text(first, second[0], first["difference"]))
    else:
        print(printing.description_text(first))
    if arguments.fit:
        run = shlex.join(["windkeep", f"site.weather={arguments.fit}", "site.synthetic.years=500"])
        output = sys.stderr if arguments.json else sys.stdout
        print(f"\nWrote {arguments.fit}. Simulate on it with: {run}", file=output)


def _settings(inputs: list[str]) -> dict[str, dict[str, Any]]:
    """The keys given, nested under site, compare and farm, with the files as site.weather."""
    settings: dict[str, dict[str, Any]] = {"site": {}, "compare": {}, "farm": {}}
    files = []
    for text in inputs:
        if found := _SETTING.fullmatch(text):
            *parents, last = found[2].split(".")
            section = settings[found[1]]
            for parent in parents:
                if not isinstance(section.get(parent), dict):
                    section[parent] = {}
                section = section[parent]
            section[last] = _value(found[3])
        elif re.match(r"[\w.]+=", text) and not Path(text.partition("*")[0]).exists():
            raise InputError(
                f"{text.partition('=')[0]}: unknown key; those of a file begin `site.`"
            )
        else:
            files.append(text)
    if files and "weather" in settings["site"]:
        raise InputError("give the files, or site.weather, but not both")
    if files:
        settings["site"]["weather"] = files
    return settings


def _value(text: str) -> object:
    """As a run reads it, but a heading with brackets needs no quotes. `Site` makes the numbers."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    if text.startswith("[") and text.endswith("]"):
        return [_value(item) for item in re.findall(r"""\s*('[^']*'|"[^"]*"|[^,]+)""", text[1:-1])]
    return None if text == "null" else text
