"""`windkeep KEY=VALUE`: a scenario, a sweep or a study."""

import argparse
import importlib
from pathlib import Path
from typing import TYPE_CHECKING

import windkeep_conf
from windkeep.cli.parser import Parser, load_arguments
from windkeep.cli.summary import result_text

if TYPE_CHECKING:
    pass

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


def main(argv: list[str]) -> None:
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
    config = load_arguments(arguments, multirun=arguments.multirun)
    if arguments.cfg:
        print(config.as_yaml(), end="")
        return

    from windkeep.api.execute import execute

    outcome = execute(config, Path("results"), progress=not arguments.quiet)
    print(result_text(outcome.result))
    print(f"\nSimulated {outcome.computed:,} new lifetimes. Results: {outcome.store}")


def _groups() -> str:
    lines = ["config groups (choose with GROUP=OPTION):"]
    for folder in sorted(Path(windkeep_conf.__path__[0]).iterdir()):
        options = sorted(file.stem for file in folder.glob("[!_]*.yaml"))
        if len(options) > 1:
            lines.append(f"  {folder.name}: {', '.join(options)}")
    return "\n".join(lines)
