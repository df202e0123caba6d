"""Writing a scenario as a config file that the simulator runs as it is."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from windkeep.config import Config, load_config
from windkeep.errors import InputError
from windkeep.io.tables.text import FilePath
from windkeep.operations.writing import write_new
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

ConfigTree = dict[str, Any]


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def write_config(tree: ConfigTree, path: FilePath, comments: Sequence[str]) -> Path:
    """Write what the scenario `tree` changes in the shipped case that it is named for."""
    if Path(path).suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: a config's name should end in .yaml")
    wanted = parse(Scenario, tree).model_dump(mode="json")
    choices = _shipped_choices(wanted)
    base = _shipped().updated(choices)
    known = base.scenario().model_dump(mode="json")
    changes = _changes(wanted | {"case": known["case"]}, known, base.values())
    # A key can stand only once, so a group whose keys change is chosen in Hydra's own way.
    defaults = [{group: choices.pop(group)} for group in list(choices) if group in changes]
    top = ({"defaults": defaults} if defaults else {}) | choices
    text = yaml.safe_dump(top, sort_keys=False)
    if changes:
        text += yaml.safe_dump(
            changes, sort_keys=False, allow_unicode=True, default_flow_style=None
        )
    heading = "".join(f"# {_printable(line)}\n" for line in comments)
    return write_new(path, heading + text, "a config is never replaced, so choose another name")


@functools.cache
def _shipped() -> Config:
    return load_config()


def _shipped_choices(wanted: ConfigTree) -> dict[str, str]:
    """The config groups to start from: only those of which the scenario has another option."""
    shipped, choices = _shipped().composer, {}
    if wanted["case"] in shipped.options("case"):
        choices["case"] = wanted["case"]
    usual = _shipped().scenario(choices)
    for group in ("strategy", "forecast"):
        name = wanted[group]["name"]
        if name != getattr(usual, group).name and name in shipped.options(group):
            choices[group] = name
    return choices or {"case": usual.case}


def _changes(wanted: ConfigTree, known: ConfigTree, written: ConfigTree) -> ConfigTree:
    """What turns `known` into `wanted`, where `written` is how `known` stands in YAML."""
    changes: ConfigTree = {name: None for name in known if name not in wanted}
    for name, value in wanted.items():
        if name in known and value == known[name]:
            continue
        if all(isinstance(tree.get(name), dict) for tree in (wanted, known, written)):
            changes[name] = _changes(value, known[name], written[name])
        else:
            changes[name] = _bare(value)
    return changes


def _bare(value: Any) -> Any:
    """Without unset keys, and with text that OmegaConf will not take for an interpolation."""
    if isinstance(value, dict):
        if value.get("distribution") == "fixed":
            return value["mean"]
        return {name: _bare(item) for name, item in value.items() if item is not None}
    if isinstance(value, list):
        return [_bare(item) for item in value]
    return value.replace("${", r"\${") if isinstance(value, str) else value


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
