"""From what a user has typed, and the files that it names, to a `Config`."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from windkeep.config import hydra_keys, whole_file, wombat
from windkeep.config.composer import Composer
from windkeep.config.configuration import RUN_KEYS, Config
from windkeep.config.interpolation import Interpolator
from windkeep.config.overrides import MAX_POINTS, SweepAxis, parse_overrides
from windkeep.config.sources import find_file, read_file, search_folders
from windkeep.config.tables import TABLE
from windkeep.config.trees import Tree, bare, leaves, lookup, plain, updated
from windkeep.errors import InputError

Settings = Mapping[str, Any] | Sequence[str]
"""Dotted keys and their values, or overrides as they are typed on the command line."""

_SEARCHPATH = "hydra.searchpath"


def load_config(
    settings: Settings = (),
    *,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    file: str | os.PathLike[str] | None = None,
    folders: Sequence[str | os.PathLike[str]] = (),
    multirun: bool | None = None,
) -> Config:
    """Compose a configuration. `multirun` is `-m`; if it is False, only a file may sweep."""
    words = [settings] if isinstance(settings, str) else settings
    if isinstance(words, Mapping):
        given = {key: plain(value) for key, value in words.items()}
    else:  # the rest may need the options in these folders, for `glob`
        given = parse_overrides(word for word in words if bare(word).startswith(_SEARCHPATH))
    composer, fixed_case = _composer(file, [Path(folder) for folder in folders], given)
    if not isinstance(words, Mapping):
        given = parse_overrides(words, composer.loader)
    for key, values in (sweep or {}).items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{key}: a sweep needs a list of values, got {values!r}")
        given[key] = SweepAxis(map(plain, values))
    if composer is _shipped() and wombat.KEY in map(bare, given):
        composer = Composer([])  # the project may change before the next call
    if fixed_case and given.get("case", fixed_case) != fixed_case:
        raise InputError(f"case: {file} states the whole of {fixed_case}, so leave one of them out")

    hydra = composer.composed(_first_point(given)).hydra
    for key, value in given.items():
        if isinstance(value, SweepAxis) and multirun is False and hydra.get("mode") != "MULTIRUN":
            raise InputError(f"{bare(key)}: has several values; add -m to sweep over them")
    declared = parse_overrides(hydra_keys.declared_sweep(hydra), composer.loader)
    everything = updated(declared, given)
    axes = {bare(key): value for key, value in everything.items() if isinstance(value, SweepAxis)}
    _check_axes(axes)
    first = _first_point(everything)
    if lookup(composer.composed(first).hydra, "sweeper.params") != lookup(hydra, "sweeper.params"):
        raise InputError("hydra.sweeper.params: an option that it chooses declares another sweep")
    return Config(composer, first, axes, bool(multirun or axes or hydra.get("mode") == "MULTIRUN"))


def _composer(
    file: str | os.PathLike[str] | None, folders: list[Path], given: Mapping[str, Any]
) -> tuple[Composer, str | None]:
    """The composer, and the case if the file states it so that no other can replace it."""
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{folder}: no such config folder")
    path, content = None, None
    if file is not None:
        path = find_file(Path(file), folders)
        folders, content = [*folders, path.parent], read_file(path)
    stated = [*leaves(content or {}), *leaves(given)]
    if searchpaths := [value for key, value in stated if bare(key) == _SEARCHPATH]:
        tree = (content or {}) | {"hydra": {"searchpath": searchpaths[-1]}}
        tree["hydra"]["runtime"] = {"cwd": str(Path.cwd())}
        folders += search_folders(Interpolator().resolved(tree, [_SEARCHPATH])[_SEARCHPATH])
    if content is None:
        return Composer(folders) if folders else _shipped(), None
    if not whole_file.is_whole(content):
        return Composer(folders, path, content), None
    try:
        changes = _differences(content, Composer(folders))
    except InputError:  # such as a case that is no scenario until an option completes it
        return Composer(folders, path, content), content["case"]
    return Composer(folders, path, changes), None


def _differences(content: Tree, composer: Composer) -> Tree:
    """A whole file as its choices of options, and what it changes in those."""
    named = {k: v for k, v in content.items() if isinstance(v, str) and composer.options(str(k))}
    named.pop("output", None)
    implied = whole_file.stated_choices(content, composer.compose(named).choices, composer.options)
    base = Config(composer, named | implied)
    written = composer.composed(base.settings).tree
    changes = whole_file.differences(content, base.validated(), written)
    if content.get(TABLE) is not None:  # whole components are what the table changes
        changes["components"] = content["components"]
    return changes | named | {"defaults": [{group: name} for group, name in implied.items()]}


@cache
def _shipped() -> Composer:
    """Unlike a user's files, the shipped ones do not change between the calls of one program."""
    return Composer([])


def _first_point(settings: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in settings.items():
        if isinstance(value, SweepAxis) and not value:
            raise InputError(f"{bare(key)}: the sweep has no values")
    return {
        key: value[0] if isinstance(value, SweepAxis) else value for key, value in settings.items()
    }


def _check_axes(axes: Mapping[str, SweepAxis]) -> None:
    for key in axes:
        if key.partition(".")[0] in RUN_KEYS or hydra_keys.is_hydras(key):
            raise InputError(f"{key}: cannot be swept, since it is a setting of the whole run")
    if math.prod(map(len, axes.values())) > MAX_POINTS:
        raise InputError(
            f"the sweep over {', '.join(axes)} has more than the limit of {MAX_POINTS:,} points"
        )
