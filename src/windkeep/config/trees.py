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
    if type(value) is float:  # as most of a study's are
        return value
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
    """A copy of `tree` with each dotted key set, or deleted for `~key`."""
    root: Tree = {"": tree}
    copies: dict[int, Any] = {}  # so that no part is copied twice
    for key, value in settings:
        node, name = _parent(root, key, copies)
        child = node[name] if isinstance(node, list) else node.get(name)
        if not key.startswith("~"):
            node[name] = value if type(value) is float else merged(child, value)
        elif value in (None, child):
            del node[name]
        else:
            raise InputError(f"{bare(key)}: is {child}, not {value}, so it was not deleted")
    changed: Tree = root[""]
    return changed


def _parent(root: Tree, key: str, copies: dict[int, Any]) -> tuple[Any, Any]:
    """The dictionary or list that holds `key`, made one of `copies`; and the key's place in it."""
    node: Any = root
    name: Any = ""
    path, deletes = bare(key).split("."), key.startswith("~")
    for depth, below in enumerate(path):
        child = node[name] if type(node) is list else node.get(name)
        if id(child) not in copies:
            if not (child is None or isinstance(child, dict | list)):
                parent = ".".join(path[:depth])
                raise InputError(f"{bare(key)}: unknown key; {parent} has no keys below it")
            child = node[name] = list(child) if isinstance(child, list) else dict(child or {})
            copies[id(child)] = child
        node, name = child, below
        if type(node) is list:
            if not name.isdecimal() or int(name) >= len(node):
                raise InputError(f"{bare(key)}: the list has items 0 to {len(node) - 1}")
            name = int(name)
        elif deletes and name not in node:
            hint = did_you_mean(name, list(map(str, node)))
            raise InputError(f"{bare(key)}: no such key to delete{hint}")
    return node, name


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
