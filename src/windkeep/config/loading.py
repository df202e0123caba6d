"""A composed configuration, from which any number of scenarios are derived cheaply."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, cast

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from windkeep.config.composer import Composed, Composer
from windkeep.config.options import Options
from windkeep.config.overrides import (
    MAX_POINTS,
    Axis,
    bare,
    interpolations,
    misspelling,
    parse_overrides,
    with_value,
)
from windkeep.errors import InputError, did_you_mean
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

Settings = Mapping[str, Any] | Sequence[str]
"""Dotted keys and their values, or overrides as they are typed on the command line."""


@dataclass(frozen=True)
class Config:
    """`settings` are the user's overrides. A swept key holds its first value there."""

    composer: Composer
    settings: Mapping[str, Any]
    axes: Mapping[str, Axis]

    @cached_property
    def options(self) -> Options:
        values = self.values()
        return parse(Options, {key: values[key] for key in Options.model_fields if key in values})

    def updated(self, changes: Mapping[str, Any]) -> "Config":
        return Config(self.composer, _updated(self.settings, plain(changes)), self.axes)

    def only_scenario(self) -> Scenario:
        """The scenario, for a command that cannot take a sweep."""
        if self.axes:
            raise InputError(f"{next(iter(self.axes))}: has several values; give one")
        return self.scenario()

    def as_yaml(self) -> str:
        """Every key with its validated value, for the first point of a sweep."""
        values = self.options.model_dump(mode="json") | self.scenario().model_dump(mode="json")
        return yaml.safe_dump(values, sort_keys=False, allow_unicode=True, default_flow_style=None)

    def scenario(self, changes: Mapping[str, Any] | None = None) -> Scenario:
        """The validated scenario, with `changes` to dotted keys or to the options of groups."""
        values = self.values(changes)
        try:
            return parse(Scenario, {k: v for k, v in values.items() if k in Scenario.model_fields})
        except InputError as error:
            # `vessels.baot.cost=1` makes a new vessel, whose missing keys are not the real fault.
            settings = _updated(self.settings, changes or {})
            tree = _composed(self.composer, settings).tree
            for key in settings:
                message = misspelling(tree, key)
                if message and _blames_new_entry(str(error), key):
                    raise InputError(message) from None
            raise

    def values(self, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """Every key, resolved but not validated. Its parts are shared, so leave it unchanged."""
        settings = _updated(self.settings, changes or {})
        tree = _composed(self.composer, settings).tree
        for key, value in settings.items():
            if not self.composer.selects_group(key, value):
                tree = with_value(tree, key, value)
        known = [*Options.model_fields, *Scenario.model_fields]
        for key in tree:
            if key not in known:
                raise InputError(f"{key}: unknown key{did_you_mean(str(key), known)}")
        return {
            key: _resolved(tree, key) if any(interpolations(section)) else section
            for key, section in tree.items()
        }


def load_config(
    settings: Settings = (),
    *,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    file: str | os.PathLike[str] | None = None,
    folders: Sequence[str | os.PathLike[str]] = (),
    multirun: bool = True,
) -> Config:
    """Compose a configuration. Without `multirun`, only a file may declare a sweep."""
    if file is None and not folders:
        composer = _shipped()
    else:
        composer = Composer(None if file is None else Path(file), [Path(f) for f in folders])
    if isinstance(settings, Mapping):
        given = {key: plain(value) for key, value in settings.items()}
    else:
        lines = [settings] if isinstance(settings, str) else settings
        given = parse_overrides(lines, composer.loader)
    for key, values in (sweep or {}).items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{key}: a sweep needs a list of values, got {values!r}")
        given[key] = Axis(map(plain, values))

    composed = _composed(composer, _first_point(_updated(composer.file_settings, given)))
    for key, value in given.items():
        if isinstance(value, Axis) and not (multirun or composed.multirun):
            raise InputError(f"{bare(key)}: has several values; add -m to sweep over them")
    declared = parse_overrides(composed.sweep, composer.loader)
    merged = _updated(_updated(composer.file_settings, declared), given)
    axes = {bare(key): value for key, value in merged.items() if isinstance(value, Axis)}
    _check_axes(axes)
    return Config(composer, _first_point(merged), axes)


def plain(value: Any) -> Any:
    """`value` as YAML would give it: no paths, tuples or NumPy types."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, Sequence) and not isinstance(value, str):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


@cache
def _shipped() -> Composer:
    """Unlike a user's files, the shipped ones do not change between the calls of one program."""
    return Composer(None, [])


def _updated(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`changes` come last, and each keeps the `+` of the setting that it replaces."""
    added = {bare(key): key for key in settings if key.startswith("+")}
    replaced = set(map(bare, changes))
    kept = {key: value for key, value in settings.items() if bare(key) not in replaced}
    return kept | {added.get(key, key): value for key, value in changes.items()}


def _first_point(settings: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in settings.items():
        if isinstance(value, Axis) and not value:
            raise InputError(f"{bare(key)}: the sweep has no values")
    return {key: value[0] if isinstance(value, Axis) else value for key, value in settings.items()}


def _composed(composer: Composer, settings: Mapping[str, Any]) -> Composed:
    return composer.compose({k: v for k, v in settings.items() if composer.selects_group(k, v)})


def _check_axes(axes: Mapping[str, Axis]) -> None:
    for key in axes:
        if key.split(".")[0] in (*Options.model_fields, "hydra"):
            raise InputError(f"{key}: cannot be swept, since it is a setting of the whole run")
    if math.prod(map(len, axes.values())) > MAX_POINTS:
        raise InputError(
            f"the sweep over {', '.join(axes)} has more than the limit of {MAX_POINTS:,} points"
        )


def _blames_new_entry(message: str, key: str) -> bool:
    blamed, _, problem = message.partition(": ")
    return (
        "unknown key" not in problem
        and blamed != key
        and blamed.split(".")[:2] == key.split(".")[:2]
    )


def _resolved(tree: dict[str, Any], key: str) -> Any:
    try:
        section = OmegaConf.create(tree)[key]
        if OmegaConf.is_config(section):
            return cast("Any", OmegaConf.to_container(section, resolve=True))
    except OmegaConfBaseException as error:
        raise InputError(f"{error.full_key or key}: {str(error).splitlines()[0]}") from None
    return section
