"""Nested dictionaries and dotted keys. Nothing here changes its arguments, so parts are shared."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from windkeep.errors import InputError, did_you_mean

Tree = dict[str, Any]
Setting = tuple[str, Any]  # a dotted key, with any prefix of Hydra's, and its value


def bare(key: str) -> str:
    """`key` without Hydra's prefix for adding or deleting."""
    return key.lstrip("+~")


def is_under(key: str, section: str) -> bool:
    """Whether `key` is `section` or lies below it."""
    return f"{bare(key)}.".startswith(f"{section}.")


def plain(value: Any) -> Any:
    """`value` as YAML would give it: no paths, tuples or NumPy types."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def updated(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes` come last, and each keeps the `+` of the setting that it replaces."""
    added = {bare(key): key for key in settings if key.startswith("+")}
    replaced = set(map(bare, changes))
    kept = {key: value for key, value in settings.items() if bare(key) not in replaced}
    return kept | {added.get(key, key): value for key, value in changes.items()}


def lookup(tree: Any, key: str) -> Any:
    """The value of a dotted key, or None."""
    for name in key.split("."):
        if isinstance(tree, list) and name.isdecimal() and int(name) < len(tree):
            tree = tree[int(name)]
        else:
            tree = tree.get(name) if isinstance(tree, dict) else None
    return tree


def leaves(tree: Any, key: str = "") -> Iterator[Setting]:
    """Each dotted key that holds anything but further keys."""
    if isinstance(tree, Mapping):
        for name, child in tree.items():
            yield from leaves(child, f"{key}.{name}" if key else str(name))
    else:
        yield key, tree


def merged(old: Any, new: Any) -> Any:
    if isinstance(new, Mapping):
        base = old if isinstance(old, dict) else {}
        return base | {name: merged(base.get(name), item) for name, item in new.items()}
    return new


def with_values(tree: Tree, settings: Iterable[Setting]) -> Tree:
    for key, value in settings:
        tree = with_value(tree, key, value)
    return tree


def with_value(tree: Any, key: str, value: object) -> Any:
    """A copy of `tree` with a dotted key set, or deleted for `~key`."""

    def visit(node: Any, path: list[str]) -> Any:
        if not path:
            return merged(node, value)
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
            if value not in (None, child):
                raise InputError(f"{bare(key)}: is {child}, not {value}, so it was not deleted")
            del copy[name]
        else:
            copy[name] = visit(child, path[1:])
        return copy

    return visit(tree, bare(key).split("."))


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
