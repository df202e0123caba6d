"""Hydra's override syntax, and setting dotted keys in a composed configuration."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from windkeep.errors import InputError, did_you_mean

MAX_POINTS = 1_000_000


class Axis(tuple[Any, ...]):
    """The values that a swept key takes."""


def bare(key: str) -> str:
    """`key` without Hydra's prefix for adding or deleting."""
    return key.lstrip("+~")


def parse_overrides(lines: Iterable[str], loader: ConfigLoader) -> dict[str, Any]:
    """Map each key, with its prefix, to its value or its Axis."""
    parser = OverridesParser.create(config_loader=loader)
    settings: dict[str, Any] = {}
    for line in lines:
        override = _parse(parser, line)
        key = override.get_key_element()
        if key == "output" and type(override.value()) in (int, float):
            value: object = line.partition("=")[2]  # a folder named 2026_01 is not 202,601
        elif override.is_sweep_override():
            value = _axis(override)
        else:
            value = override.value()
        settings.pop(key, None)
        settings[key] = value
    return settings


def _parse(parser: OverridesParser, line: str) -> Override:
    key, equals, text = line.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"{line}: expected KEY=VALUE")
    try:
        return parser.parse_overrides([line])[0]
    except HydraException:
        pass
    # Hydra's grammar refuses much that file names hold, such as accents and brackets.
    if bare(key) in ("output", "site.weather") or not set(text) & set("[](){},'\""):
        try:
            return parser.parse_override("{}='{}'".format(key, text.replace("'", "\\'")))
        except HydraException:
            pass
    raise InputError(
        f"{line}: not in Hydra's override syntax; text with brackets or commas needs "
        f"inner quotes, as in \"{key}='a (b)'\""
    )


def _axis(override: Override) -> Axis:
    key = override.key_or_group
    if override.is_interval_sweep():
        raise InputError(f"{key}: an interval has no points to run; use range(start,stop,step)")
    try:
        items = list(itertools.islice(override.sweep_iterator(), MAX_POINTS + 1))
    except HydraException as error:
        raise InputError(f"{key}: {error}") from None
    values = [Override._convert_value(item) for item in items]
    if override.is_range_sweep():
        # So that the result is selected with 0.15, and not with 0.15000000000000002.
        values = [round(float(f"{v:.14g}"), 15) if isinstance(v, float) else v for v in values]
    return Axis(values)


def with_value(tree: Any, key: str, value: object) -> Any:
    """A copy of `tree` with a dotted key set, or deleted for `~key`. The rest is shared."""

    def visit(node: Any, path: list[str]) -> Any:
        if not path:
            return _merged(node, value)
        name: Any = path[0]
        copy: Any
        if isinstance(node, list):
            if not name.isdecimal() or int(name) >= len(node):
                raise InputError(f"{bare(key)}: the list has items 0 to {len(node) - 1}")
            name, copy = int(name), list(node)
            child = node[name]
        elif isinstance(node, dict) or node is None:
            copy = dict(node or {})
            child = copy.get(name)
            if key.startswith("~") and name not in copy:
                hint = did_you_mean(name, list(map(str, copy)))
                raise InputError(f"{bare(key)}: no such key to delete{hint}")
        else:
            parent = bare(key).removesuffix("." + ".".join(path))
            raise InputError(f"{bare(key)}: unknown key; {parent} has no keys below it")
        if key.startswith("~") and len(path) == 1:
            del copy[name]
        else:
            copy[name] = visit(child, path[1:])
        return copy

    return visit(tree, bare(key).split("."))


def _merged(old: object, new: object) -> object:
    if isinstance(new, Mapping):
        base = old if isinstance(old, dict) else {}
        return base | {name: _merged(base.get(name), item) for name, item in new.items()}
    return new


def misspelling(tree: Any, key: str) -> str | None:
    """A message if `key` is not in `tree` but is close to one that is."""
    path = key.split(".")
    for depth, name in enumerate(path):
        if not isinstance(tree, dict):
            return None
        if name not in tree:
            known = [".".join([*path[:depth], str(other), *path[depth + 1 :]]) for other in tree]
            if not did_you_mean(name, list(map(str, tree))):
                return None
            return f"{key}: unknown key{did_you_mean(key, known)}"
        tree = tree[name]
    return None


def interpolations(tree: object) -> Iterator[str]:
    """Every text in `tree` that OmegaConf has to resolve."""
    if isinstance(tree, dict | list):
        for child in tree.values() if isinstance(tree, dict) else tree:
            yield from interpolations(child)
    elif isinstance(tree, str) and "${" in tree:
        yield tree
