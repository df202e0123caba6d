"""`windkeep KEY=VALUE`: a scenario, a sweep or a study."""

import argparse
from pathlib import Path

import windkeep_conf
from windkeep.cli import COMMANDS
from windkeep.cli.parser import Parser, take_config_words
from windkeep.cli.summary import result_text
from windkeep.errors import InputError

USAGE = """\
windkeep [FILE.yaml] [KEY=VALUE ...]   run one scenario
       windkeep -m KEY=A,B KEY=C,D ...        run a sweep into one store
       windkeep study=NAME ...                run a study
       windkeep wombat=CONFIG.yaml ...        run a WOMBAT project as it is
       windkeep import FOLDER [CONFIG]        write a WOMBAT project as a config file
       windkeep summary STORE                 print a store's summary, finished or not
       windkeep trace [STORE] [KEY=VALUE ...] list the events of one lifetime
       windkeep report STORE                  write an HTML report
       windkeep weather FILE                  say how a weather file is read
       windkeep wakes LAYOUT --turbine NAME   make a wake table with FLORIS
       windkeep records FILE                  estimate inputs from a farm's event list"""

KEYS = """\
common keys (--cfg lists them all, and --help KEY explains one):
  lifetimes=100000        lifetimes to simulate; raising it extends a store
  precision=0.001         stop sooner, once mean cost is known to this fraction
  site.weather=FILE       your weather record; the default is synthetic
  farm.turbines=80        also farm.years, economics.price_per_kwh, seed, ...
  output=PATH             path or URL of the Zarr store; the default is under results/
  overwrite=true          replace that store; otherwise it is resumed
  cluster.workers=4       local workers; or cluster.address=tcp://HOST:PORT"""


# Hydra's flags that have nothing to act on here.
_INSTEAD = {
    ("--info", "-i"): "--cfg prints the composed config, and --help lists the groups",
    ("--hydra-help",): "docs/hydra.md says what applies of Hydra, and --help lists the flags",
    ("--experimental-rerun",): "run the same command again, and it resumes its store",
}


def main(argv: list[str]) -> None:
    if len(argv) == 2 and argv[0] in ("-h", "--help") and not argv[1].startswith("-"):
        from windkeep.present.reference.text import key_help

        print(key_help(argv[1]))
        return
    parser = _parser()
    for word in argv:
        for flags, instead in _INSTEAD.items():
            if word.partition("=")[0] in flags:
                raise InputError(f"{word}: not one of windkeep's flags; {instead}")
    # Hydra's users type `--cfg job`, where ours may follow `--cfg` with any word.
    argv = [x for word in argv for x in (word.split("=", 1) if word[:6] == "--cfg=" else [word])]
    arguments = parser.parse_intermixed_args(argv)
    if arguments.version:
        from importlib.metadata import version

        print(f"windkeep {version('windkeep')}")
    elif arguments.gpu is not None and not arguments.plan:
        raise InputError("--gpu: names the GPU to plan for, so add --plan; a run finds its own")
    elif arguments.shell_completion:
        from windkeep.cli import completion

        completion.main(arguments.words)
    elif arguments.cfg:
        _print_config(arguments)
    elif arguments.package or arguments.resolve:
        raise InputError("--package and --resolve say how to print the config, so add --cfg")
    elif arguments.plan:
        _print_plan(arguments)
    else:
        _run(arguments)


def _parser() -> Parser:
    about = "Simulate the maintenance of an offshore wind farm over many lifetimes."
    parser = Parser("", about, usage=USAGE, epilog=f"{KEYS}\n\n{_groups()}")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("-m", "--multirun", action="store_true", help="sweep over several values")
    mode.add_argument("-r", "--run", action="store_true", help=argparse.SUPPRESS)
    parser.add_config_arguments()
    add = parser.add_argument
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("-c", "--cfg", action="store_true", help="print the resolved config, and run nothing")
    instead("--plan", action="store_true", help="print what the run would take, and run nothing")
    add("--gpu", metavar="KIND", help="with --plan, plan for a kind of GPU, such as A100 or T4")
    add("-p", "--package", metavar="KEY", help="with --cfg, print only this part")
    add("--resolve", action="store_true", help=argparse.SUPPRESS)
    add("-q", "--quiet", action="store_true", help="show no progress bar")
    add(
        "-sc",
        "--shell-completion",
        action="store_true",
        help='complete keys with Tab: eval "$(windkeep -sc install=bash)"',
    )
    add("--version", action="store_true", help="print the version")
    return parser


def _print_config(arguments: argparse.Namespace) -> None:
    if {"hydra", "all"} & set(arguments.words):
        raise InputError("--cfg: Hydra only composes here, so there is just the job's config")
    arguments.words = [word for word in arguments.words if word != "job"]
    config = take_config_words(vars(arguments), COMMANDS).load(arguments.multirun)
    print(config.as_yaml(None if arguments.package == "_global_" else arguments.package), end="")


def _print_plan(arguments: argparse.Namespace) -> None:
    config = take_config_words(vars(arguments), COMMANDS).load(arguments.multirun)

    from windkeep.api.execute import plan

    found = plan(config, arguments.gpu)

    from windkeep.present.terminal.plan import plan_text

    print(plan_text(found, config.options))


def _run(arguments: argparse.Namespace) -> None:
    config = take_config_words(vars(arguments), COMMANDS).load(arguments.multirun)

    from windkeep.api.execute import execute
    from windkeep.config.hydra_keys import DEFAULT_FOLDER

    outcome = execute(config, config.folder or Path(DEFAULT_FOLDER), progress=not arguments.quiet)
    print(result_text(outcome.result, outcome.store))
    print(f"\nSimulated {outcome.computed:,} new lifetimes. Results: {outcome.store}")


def _groups() -> str:
    lines = ["config groups (choose with GROUP=OPTION):"]
    for folder in sorted(Path(windkeep_conf.__path__[0]).iterdir()):
        options = sorted(file.stem for file in folder.glob("[!_]*.yaml"))
        if len(options) > 1:
            lines.append(f"  {folder.name}: {', '.join(options)}")
    return "\n".join(lines)
