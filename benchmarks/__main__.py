"""Run the benchmarks, and write their figures as JSON with the hardware and versions.

A part is any module here with a function `measure`, and runs alone as `python -m benchmarks.PART`.
Options below go to the parameters of the same name, and a part that lacks one it needs is skipped.
A module's QUICK holds its arguments for --quick. Parts use a GPU if JAX finds one.
"""

import argparse
import datetime
import importlib
import inspect
import json
import os
import pkgutil
import sys
import time
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

import psutil

from benchmarks import machine
from benchmarks.comparison import compare
from benchmarks.harness import fresh

# These time nothing, and their seeds are fixed, so repeating them would say nothing new.
ACCURACY = ("gpu_launches", "pool_noise", "synthetic_weather", "validate_")
ALIASES = {"record": "weather"}
PATHS = {
    "weather": "a weather record; by default, synthetic weather",
    "release_python": "an interpreter that has an earlier release; see benchmarks.versus_release",
    "wombat_python": "an interpreter that has WOMBAT; see benchmarks.versus_wombat",
}


def find_parts() -> dict[str, ModuleType]:
    names = [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = {n: importlib.import_module(f"benchmarks.{n}") for n in names if n != "__main__"}
    return {name: module for name, module in modules.items() if hasattr(module, "measure")}


def arguments_for(part: ModuleType, options: argparse.Namespace) -> dict[str, Any] | str:
    """Or else the reason to skip the part."""
    if options.quick and not hasattr(part, "QUICK"):
        return "has no quick size"
    arguments = dict(part.QUICK) if options.quick else {}
    for name, parameter in inspect.signature(part.measure).parameters.items():
        option = ALIASES.get(name, name)
        if option in PATHS and getattr(options, option):
            arguments[name] = getattr(options, option)
        elif parameter.default is parameter.empty and name not in arguments:
            return f"needs --{option.replace('_', '-')}"
    return arguments


def run(parts: dict[str, ModuleType], options: argparse.Namespace) -> dict[str, Any]:
    """Each figure has a value for each pass. Passes take turns, so their spread includes drift."""
    result: dict[str, Any] = {
        "date": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "load_average": psutil.getloadavg()[0],
        "options": {
            "quick": options.quick,
            "weather": options.weather and options.weather.name,
            "lanes": os.environ.get("WINDKEEP_LANES"),
        },
        "hardware": fresh(machine.hardware, pinned=False),
        "versions": machine.versions(),
        "skipped": {},
        "failed": {},
        "figures": {},
    }
    for repeat in range(options.repeats):
        for name, part in parts.items():
            if repeat and (
                name.startswith(ACCURACY) or name in result["skipped"] | result["failed"]
            ):
                continue
            arguments, began = arguments_for(part, options), time.monotonic()
            if isinstance(arguments, str):
                result["skipped"][name] = arguments
                print(f"{name}: skipped, since it {arguments}", file=sys.stderr)
                continue
            try:
                for figure, value in fresh(part.measure, pinned=False, **arguments).items():
                    result["figures"].setdefault(f"{name}.{figure}", []).append(float(value))
            except (Exception, SystemExit) as error:  # one broken part must not lose the others
                traceback.print_exc()
                result["failed"][name] = repr(error)
            print(f"{name}, pass {repeat + 1}: {time.monotonic() - began:.0f} s", file=sys.stderr)
            write(result, options.output)
    write(result, options.output)
    return result


def write(result: dict[str, Any], path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(result, indent=1) + "\n", encoding="utf-8")


def result_file(path: str) -> dict[str, Any]:
    try:
        content = json.loads(Path(path).read_text(encoding="utf-8"))
        return {key: dict(content[key]) for key in ("options", "hardware", "versions", "figures")}
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise argparse.ArgumentTypeError(f"{path} is no result file: {error!r}") from None


def existing(path: str) -> Path:
    if not Path(path).exists():
        raise argparse.ArgumentTypeError(f"no such file: {path}")
    return Path(path).absolute()  # not resolved: an interpreter's link selects its environment


def parse(parts: dict[str, ModuleType]) -> argparse.Namespace:
    listing = (f"  {name:22}{(m.__doc__ or '').splitlines()[0]}" for name, m in parts.items())
    parser = argparse.ArgumentParser(
        "python -m benchmarks",
        description=__doc__,
        epilog="\n".join(["parts:", *listing]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="by default, all")
    add("--skip", nargs="+", default=[], metavar="PART")
    add("--quick", action="store_true", help="small sizes, to see that the parts run")
    add("--repeats", type=int, help="passes, which measure the noise; 3, or 1 with --quick")
    for name, text in PATHS.items():
        add(f"--{name.replace('_', '-')}", type=existing, metavar="PATH", help=text)
    stamp = time.strftime("%Y%m%d-%H%M%S")
    add("--output", type=Path, default=Path(f"results/benchmarks-{stamp}.json"), metavar="JSON")
    add(
        "--compare",
        type=result_file,
        nargs="+",
        default=[],
        metavar="JSON",
        help="show what changed since this file; given two, compare them and run nothing",
    )
    options = parser.parse_args()
    if unknown := {*options.parts, *options.skip} - parts.keys():
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if len(options.compare) > 2:
        parser.error("--compare takes one or two files")
    if options.output.exists():
        parser.error(f"{options.output} exists; choose another --output")
    options.repeats = options.repeats or (1 if options.quick else 3)
    return options


def main() -> int:
    parts = find_parts()
    options = parse(parts)
    if len(options.compare) == 2:
        print(compare(*options.compare))
        return 0
    chosen = {name: parts[name] for name in options.parts or parts if name not in options.skip}
    result = run(chosen, options)
    if options.compare:
        print(compare(options.compare[0], result))
    else:
        for name, values in result["figures"].items():
            print(f"{name}: {'  '.join(f'{value:.5g}' for value in values)}")
    print(options.output)
    return int(bool(result["failed"]))


if __name__ == "__main__":
    sys.exit(main())
