"""`windkeep records`: each analysis on the command line."""

import json
import os
import re
import shlex
import warnings
from collections.abc import Callable, Collection
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windkeep.cli import records_flags as flags
from windkeep.cli.parser import Parser, is_yaml, take_config_words, take_store
from windkeep.errors import InputError, WindkeepWarning

if TYPE_CHECKING:
    import xarray as xr

Arguments = dict[str, Any]

EXAMPLE_FILES = ("events.csv", "actions.csv")


def main(argv: list[str]) -> None:
    name = argv[0] if argv and argv[0] in _COMMANDS else ""
    parser_for, run = _COMMANDS[name]
    run(vars(parser_for().parse_intermixed_args(argv[bool(name) :])))


def _events(arguments: Arguments) -> None:
    _gather_files(arguments, "events")
    output, scenario = _outputs(arguments), take_config_words(arguments)._asdict()
    listed, weibull = arguments.pop("list_events"), arguments.pop("weibull")
    if weibull and not output["write_config"]:
        raise InputError("--weibull: says how to write a config, so add --write-config")
    from windkeep.operations import api

    result = api.analyse_records(**_with_reading(arguments), **scenario)
    hidden = ["cumulative", *(() if listed else ("events", "actions"))]
    _finish("events", result, output, scenario | {"weibull": weibull}, hidden)


def _loads(arguments: Arguments) -> None:
    _gather_files(arguments, "scada")
    output, scenario = _outputs(arguments), take_config_words(arguments)._asdict()
    from windkeep.operations import api

    _finish("loads", api.fatigue_loads(**_with_reading(arguments)), output, scenario)


def _drift(arguments: Arguments) -> None:
    _gather_files(arguments, "scada")
    output, scenario = _outputs(arguments), take_config_words(arguments)._asdict()
    scenario["component"] = arguments.pop("component")
    from windkeep.operations import api

    result = api.bearing_drift(**_with_reading(arguments))
    _finish("drift", result, output, scenario, ["residual_kelvin"])


def _waves(arguments: Arguments) -> None:
    output = _outputs(arguments)
    from windkeep.operations import api

    _finish("waves", api.sea_state_parameters(**_with_reading(arguments)), output, {})


def _average(arguments: Arguments) -> None:
    output, stored = _outputs(arguments), take_store(arguments)
    scenario = {} if stored else take_config_words(arguments)._asdict()
    source, point = stored or (scenario.pop("settings"), None)
    from windkeep.operations import api

    _finish("average", api.long_term_average(source, point=point, **scenario), output, {})


def _export(arguments: Arguments) -> None:
    scenario = take_config_words(arguments)._asdict()
    from windkeep.operations import api

    period = api.export_events(**arguments, **scenario)
    words = ["windkeep", "records", arguments["events"]]
    words += ["--actions", arguments["actions"]] if arguments["actions"] else []
    words += [
        "--turbines",
        str(period["turbines"]),
        "--from",
        period["start"],
        "--to",
        period["end"],
    ]
    print(f"Wrote a simulated log. To analyse it:\n{shlex.join(words)}")


def _example(arguments: Arguments) -> None:
    from windkeep.operations.writing import refuse_existing, write_new

    folder, shipped = (
        Path(arguments["folder"]),
        resources.files("windkeep.operations.events") / "example",
    )
    refuse_existing(*(folder / name for name in EXAMPLE_FILES))
    for name in EXAMPLE_FILES:
        print(write_new(folder / name, (shipped / name).read_text(encoding="utf-8")))
    print("This log is simulated: 10 turbines, from 2021-01-01 to 2023-12-31.")


_COMMANDS: dict[str, tuple[Callable[[], Parser], Callable[[Arguments], None]]] = {
    "": (flags.events, _events),
    "loads": (flags.loads, _loads),
    "drift": (flags.drift, _drift),
    "waves": (flags.waves, _waves),
    "average": (flags.average, _average),
    "export": (flags.export, _export),
    "example": (flags.example, _example),
}


def _outputs(arguments: Arguments) -> Arguments:
    """Take out the flags that say what to write, and refuse them before any work is done."""
    output = {name: arguments.pop(name, None) for name in ("json", "report", "write_config")}
    if (config := output["write_config"]) and Path(config).expanduser().exists():
        raise InputError(f"{config} exists; a config is never replaced, so choose another name")
    if config and not is_yaml(Path(config).name):
        raise InputError(f"{config}: a config's name should end in .yaml")
    return output


def _with_reading(arguments: Arguments) -> Arguments:
    columns: dict[str, list[str]] = {}
    for name, heading in arguments["columns"]:  # files may differ, so a name may have several
        columns.setdefault(name, []).append(heading)
    return arguments | {"aliases": dict(arguments["aliases"]), "columns": columns}


def _gather_files(arguments: Arguments, name: str) -> None:
    """Words that are neither a config nor a setting are more files."""
    others = [word for word in arguments["words"] if not is_yaml(word)]
    more = [word for word in others if os.path.lexists(word) or not re.match(r"~\w|.*=", word)]
    arguments["words"] = [word for word in arguments["words"] if word not in more]
    arguments[name] = [arguments[name], *more]


def _finish(
    name: str,
    result: "xr.DataTree | xr.Dataset",
    output: Arguments,
    scenario: Arguments,
    hidden: Collection[str] = (),
) -> None:
    from windkeep.operations import api, datasets
    from windkeep.present.terminal import records as printing

    written = {}
    if output["report"]:
        from windkeep.present.html.records import pages

        written["report"] = pages.write(name, result, output["report"])
    if output["write_config"]:
        written["config"] = api.write_estimates(result, output["write_config"], **scenario)
    elif name != "events" and any(scenario.values()):
        unused = "a scenario and --component count only with --write-config, so they change nothing"
        warnings.warn(unused, WindkeepWarning, stacklevel=1)
    if output["json"]:
        paths = {kind: str(path) for kind, path in written.items()}
        print(json.dumps(datasets.as_json(result, hidden) | paths, indent=1))
        return
    print(printing.text(name, result, hidden))
    for kind, path in written.items():
        print(f"{kind.capitalize()}: {path}")
