"""A composed configuration, from which any number of scenarios are derived cheaply."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import yaml

from windkeep.config import hydra_keys, whole_file
from windkeep.config.composer import Composer, is_shipped
from windkeep.config.hydra_keys import RUN_DIR, SWEEP_DIR
from windkeep.config.interpolation import (
    Interpolator,
    check_helpers,
    interpolations,
    sections_needed,
)
from windkeep.config.options import RunOptions
from windkeep.config.overrides import SweepAxis
from windkeep.config.tables import (
    COMPONENTS,
    CONTEXT,
    LAYOUT,
    TABLE,
    Tables,
    file_keys,
    may_change_cells,
)
from windkeep.config.trees import (
    Tree,
    bare,
    is_under,
    leaves,
    lookup,
    misspelling,
    plain,
    updated,
    with_values,
)
from windkeep.config.valid_parts import ValidParts
from windkeep.errors import InputError
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

RUN_KEYS, _SCENARIO_KEYS = tuple(RunOptions.model_fields), tuple(Scenario.model_fields)


@dataclass(frozen=True)
class Config:
    """`settings` are the user's overrides. A swept key holds its first value there."""

    composer: Composer
    settings: Mapping[str, Any]
    axes: Mapping[str, SweepAxis] = field(default_factory=dict)
    multirun: bool = False
    _tables: Tables = field(default_factory=Tables)
    _interpolator: Interpolator = field(default_factory=Interpolator)
    _parts: ValidParts = field(default_factory=ValidParts)

    @property
    def options(self) -> RunOptions:
        return self._run[0]

    @property
    def folder(self) -> Path | None:
        """Where Hydra's keys put a store that `output` does not name."""
        return self._run[1]

    def updated(self, changes: Mapping[str, Any]) -> "Config":
        return replace(self, settings=updated(self.settings, plain(changes)))

    def only_scenario(self) -> Scenario:
        """The scenario, for a command that cannot take a sweep."""
        if self.axes:
            raise InputError(f"{next(iter(self.axes))}: has several values; give one")
        return self.scenario()

    def validated(self) -> Tree:
        """Every key with its validated value, for the first point of a sweep."""
        return self.options.model_dump(mode="json") | self.scenario().model_dump(mode="json")

    def as_yaml(self, key: str | None = None) -> str:
        """The validated keys as a config file, or just those below `key`."""
        composed = self.composer.composed(self.settings)
        values = self.validated()
        # Options that leave no name among the keys. Without it, no other could replace them.
        unnamed = {
            group: option
            for group, option in composed.choices.items()
            if group not in values and is_shipped(f"{group}/{option}.yaml")
        }
        if unnamed:
            usual = self.composer.compose({"case": composed.choices["case"]}).choices
            unnamed = {group: x for group, x in unnamed.items() if x != usual.get(group)}
        for name in _SCENARIO_KEYS:
            values[name] = whole_file.with_removals(values[name], composed.tree.get(name))
        shown = unnamed | values if key is None else lookup(values, key)
        if shown is None and key is not None and key not in {*values, *dict(leaves(values))}:
            raise InputError(misspelling(values, key) or f"{key}: unknown key")
        text = yaml.safe_dump(shown, sort_keys=False, allow_unicode=True, default_flow_style=None)
        return text.removesuffix("...\n")

    def scenario(self, changes: Mapping[str, Any] | None = None) -> Scenario:
        """The validated scenario, with `changes` to dotted keys or to the options of groups."""
        settings = updated(self.settings, changes or {})
        values = self._values(settings, _SCENARIO_KEYS)
        try:
            scenario = self._parts.scenario(values)
        except InputError as error:
            # `vessels.baot.cost=1` makes a new vessel, whose missing keys are not the real fault.
            for key in settings:
                if _blames_new_entry(str(error), key):
                    others = {k: v for k, v in settings.items() if not _same_entry(k, key)}
                    if message := misspelling(self._tree(others), key):
                        raise InputError(message) from None
            files = self._resolved(
                settings, self._tree(settings, read_files=False), [TABLE, LAYOUT]
            )
            blamed = str(error).partition(": ")[0]
            typed = any(
                is_under(blamed, bare(key))
                for key in settings
                if "." in key and bare(key) != LAYOUT
            )
            row = self._tables.row_of(str(error), files)
            if not typed and (row := row or self.composer.composed(settings).origin_of(blamed)):
                raise InputError(f"{error} (from {row})") from None
            raise
        _check_turbines(scenario, settings, values)
        return scenario

    def values(self, changes: Mapping[str, Any] | None = None) -> Tree:
        """Every key, resolved but not validated. Its parts are shared, so leave it unchanged."""
        return self._values(updated(self.settings, changes or {}), RUN_KEYS + _SCENARIO_KEYS)

    def _values(self, settings: Mapping[str, Any], keys: Collection[str]) -> Tree:
        tree = self._tree(settings)
        return self._resolved(settings, tree, [key for key in tree if key in keys])

    def _tree(self, settings: Mapping[str, Any], read_files: bool = True) -> Tree:
        """Files first, then tables, then what was typed. Interpolations are left as they are."""
        composed = self.composer.composed(settings)
        typed = [(k, v) for k, v in settings.items() if not self.composer.selects_group(k, v)]
        everything = [*composed.settings, *typed]
        tree = with_values(composed.tree, (x for x in everything if not may_change_cells(x[0])))
        if tree.keys() - {*RUN_KEYS, *_SCENARIO_KEYS}:
            texts = [*composed.interpolations, *interpolations([value for _, value in typed])]
            check_helpers(tree, RUN_KEYS + _SCENARIO_KEYS, texts, composed.tree, dict(typed))
        waiting = [x for x in everything if may_change_cells(x[0])]
        if not read_files:
            return tree
        for key, path in self._resolved(settings, tree, file_keys(tree)).items():
            if isinstance(path, str):
                tree = self._tables.with_file(tree, key, path)
        files = self._resolved(settings, tree, [] if isinstance(tree.get(TABLE), dict) else [TABLE])
        if files.get(TABLE) is not None:
            files |= self._resolved(settings, tree, CONTEXT)
            layers, filed = composed.layers, composed.settings
            tree = self._tables.with_components(tree, files, layers, filed, typed)
            waiting = [x for x in waiting if not is_under(x[0], COMPONENTS)]
        return with_values(tree, waiting)

    def _resolved(self, settings: Mapping[str, Any], tree: Tree, keys: Iterable[str]) -> Tree:
        values = {key: lookup(tree, key) for key in keys}
        if unresolved := [key for key, value in values.items() if any(interpolations(value))]:
            values |= self._interpolator.resolved(tree | self._hydra(settings), unresolved)
        return values

    def _hydra(self, settings: Mapping[str, Any]) -> Tree:
        composed = self.composer.composed(settings)
        words = {k: self.axes.get(bare(k), v) for k, v in self.settings.items()}
        return {"hydra": hydra_keys.node(composed.hydra, composed.choices, words, self.multirun)}

    @cached_property
    def _run(self) -> tuple[RunOptions, Path | None]:
        """The keys of the run, on which all points of a sweep have to agree."""
        first = self._run_values(self.settings)
        for changes in self._points_that_may_differ():
            other = self._run_values(updated(self.settings, changes))
            for key in first | other:
                if first.get(key) != other.get(key):
                    raise InputError(_disagreement(key, first.get(key), other.get(key), changes))
        options = parse(RunOptions, {k: v for k, v in first.items() if k in RUN_KEYS})
        typed = [bare(key) for key, _ in leaves(self.settings)]
        output, folder = hydra_keys.store_place(options.output, first, typed, self.multirun)
        return options.model_copy(update={"output": output}), folder

    def _run_values(self, settings: Mapping[str, Any]) -> Tree:
        stated = {"hydra": self.composer.composed(settings).hydra}
        tree = self._tree(settings, read_files=False)
        if "components" in sections_needed(tree | stated, [*RUN_KEYS, "hydra"]):
            tree = self._tree(settings)
        folders = [key for key in (RUN_DIR, SWEEP_DIR) if lookup(stated, key) is not None]
        keys = [*(key for key in RUN_KEYS if key in tree), *folders]
        values = self._resolved(settings, tree | stated, keys)
        return values | {"hydra.sweeper.params": lookup(stated, "hydra.sweeper.params") or {}}

    def _points_that_may_differ(self) -> Iterator[dict[str, Any]]:
        """Every combination of options, and each value of a key that the run's keys refer to."""
        if not self.axes:
            return
        groups = {k: v for k, v in self.axes.items() if self.composer.selects_group(k, v[0])}
        for row in itertools.product(*groups.values()):
            yield dict(zip(groups, row, strict=True))
        stated = {"hydra": self.composer.composed(self.settings).hydra}
        tree = self._tree(self.settings, read_files=False) | stated  # a copy: the tree is shared
        needed = sections_needed(tree, [*RUN_KEYS, "hydra"])
        for key, axis in self.axes.items():
            if key not in groups and key.partition(".")[0] in needed:
                yield from ({key: value} for value in axis[1:])


def _check_turbines(scenario: Scenario, settings: Mapping[str, Any], values: Tree) -> None:
    """A layout overrules a case's number of turbines, but not one that the user typed."""
    if scenario.farm.layout is not None and "farm.turbines" in dict(leaves(settings)):
        typed, rows = lookup(values, "farm.turbines"), scenario.farm.turbines
        if typed not in (None, rows):
            raise InputError(f"farm.turbines: is {typed}, but {LAYOUT} has {rows}; leave it out")


def _disagreement(key: str, first: Any, other: Any, changes: Mapping[str, Any]) -> str:
    if isinstance(first, dict) and isinstance(other, dict):
        ones, others = dict(leaves(first, key)), dict(leaves(other, key))
        key = next((k for k in ones | others if ones.get(k) != others.get(k)), key)
        first, other = ones.get(key), others.get(key)
    where = " ".join(f"{name}={value}" for name, value in changes.items())
    remedy = "give it one value" if is_under(key, "hydra") else "give it on the command line"
    return (
        f"{key}: is {first or 'not set'} at the first point and {other or 'not set'} at {where}, "
        f"but a sweep is one run into one store; {remedy}, or run each point alone"
    )


def _same_entry(key: str, other: str) -> bool:
    return key.split(".")[:2] == other.split(".")[:2]


def _blames_new_entry(message: str, key: str) -> bool:
    blamed, _, problem = message.partition(": ")
    return "unknown key" not in problem and blamed != key and _same_entry(blamed, key)
