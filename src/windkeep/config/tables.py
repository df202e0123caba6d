"""Merging tables of components, layouts and power curves into the keys that they stand for.

A table changes what was stated before it was named. Keys that are typed, or stated after it, change
the table's cells in turn, so that a sweep or a study can vary one cell.
"""

import functools
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from windkeep.config.interpolation import escaped
from windkeep.config.precedence import Layer
from windkeep.config.trees import (
    Setting,
    Tree,
    bare,
    is_under,
    leaves,
    lookup,
    with_values,
)
from windkeep.errors import InputError, WindkeepWarning
from windkeep.scenario.components import Component
from windkeep.scenario.fields import leaf_keys

if TYPE_CHECKING:
    from windkeep.io.tables.components import ComponentRow
    from windkeep.io.tables.layouts import LayoutTable

TABLE, COMPONENTS, CURVE = "component_table", "components", "farm.power_curve"
LAYOUT, TYPES, PRICES = "farm.layout", "turbine_types", "economics.price_series"
CONTEXT = ("vessels", "crew", "dispatch", "waiting", "economics")  # what a row's meaning rests on


@functools.lru_cache(maxsize=4096)  # every point of a study asks for the same keys
def may_change_cells(key: str) -> bool:
    """Whether a setting has to wait until the files have been read."""
    of_a_file = rf"({CURVE}|{LAYOUT}|{PRICES}|{TYPES}\.[^.]+\.power_curve)\."
    return is_under(key, COMPONENTS) or re.match(of_a_file, bare(key)) is not None


def file_keys(tree: Tree) -> list[str]:
    """Those that may name a file in place of their own keys."""
    types = tree[TYPES] if isinstance(tree.get(TYPES), dict) else {}
    keys = CURVE, LAYOUT, PRICES, *(f"{TYPES}.{name}.power_curve" for name in types)
    return [key for key in keys if isinstance(lookup(tree, key), str)]


class Tables:
    """The tables of one run. Each file is read once, however many points there are."""

    def __init__(self) -> None:
        self._curves: dict[str, Tree] = {}
        self._layouts: dict[str, LayoutTable] = {}
        self._components: dict[str, dict[str, ComponentRow]] = {}
        self._said: set[str] = set()

    def with_file(self, tree: Tree, key: str, path: str) -> Tree:
        """`key` is one of `file_keys`. Prices are read later, with the weather."""
        try:
            value = {"file": path} if key == PRICES else self._contents(key, path)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        return with_values(tree, [(key, value)])

    def _contents(self, key: str, path: str) -> Tree | list[Tree]:
        if key == LAYOUT:
            if path not in self._layouts:
                from windkeep.io.tables import read_layout  # late, since it needs pandas

                table = read_layout(path)
                self._layouts[path] = table._replace(rows=escaped(table.rows))
            return self._layouts[path].rows
        if path not in self._curves:
            from windkeep.io.tables import read_power_curve  # late, since it needs pandas

            wind_ms, power_kw = read_power_curve(path)
            self._curves[path] = {"wind_ms": wind_ms, "power_kw": power_kw}
        return self._curves[path]

    def with_components(
        self,
        tree: Tree,
        files: Tree,
        layers: Sequence[Layer],
        filed: Sequence[Setting],
        typed: Sequence[Setting],
    ) -> Tree:
        """`tree` with the table, and with those of the settings that are components'.

        `files` has the resolved values of `component_table` and of `CONTEXT`.
        """
        from windkeep.config.table_rows import with_row  # late, since tables need pandas

        path = str(files[TABLE])
        rows = self._read(path)
        before, after = _around_table(layers, filed, typed)
        tree = with_values(tree, before)
        old, stated = _entries(tree), {name for layer in layers for name in _entries(layer.tree)}
        later = {bare(k): v for key, value in after for k, v in leaves(value, key)}
        components = dict(old)
        for name, row in rows.items():
            if name in stated and old.get(name) is None and old:
                self._warn(
                    f"{COMPONENTS}.{name} is removed, and then {path} adds it afresh; to leave it "
                    f"out, remove it after {TABLE} is named"
                )
            own = old.get(name) if isinstance(old.get(name), dict) else None
            stocked = later.get(f"{COMPONENTS}.{name}.spare.stock") is not None
            try:
                components[name] = with_row(own, row, files, stocked)
            except InputError as error:
                raise InputError(f"{TABLE}: {error}") from None
        tree = with_values(tree | {TABLE: None, COMPONENTS: components}, after)
        self._check(path, files, [name for name in old if old[name]], _entries(tree))
        return tree

    def row_of(self, message: str, files: Tree) -> str | None:
        """Where one of the `files` states the component or the asset that a message blames."""
        section, _, rest = message.partition(": ")[0].partition(".")
        layout = self._layouts.get(str(files[LAYOUT]))
        if layout and (found := re.match(rf"{LAYOUT}(\.(\d+))?[.:]", message)):
            at = int(found[2] or len(layout.places))
            return layout.places[at] if at < len(layout.places) else str(files[LAYOUT])
        row = self._components.get(str(files[TABLE]), {}).get(rest.partition(".")[0])
        return row.where if row and section == COMPONENTS else None

    def _check(self, path: str, files: Tree, old: list[str], components: Tree) -> None:
        """Warn of what would be a wrong answer if the user has not thought of it."""
        rows = self._components[path]
        currency = str(lookup(files, "economics.currency"))
        for other in {code for row in rows.values() for code in row.currencies} - {currency}:
            if currency.isalpha() and currency.upper() != other:
                self._warn(
                    f"{path} gives costs in {other}, but economics.currency is {currency}; "
                    "they are taken as they stand"
                )
        for key in ("repair.technicians", "parts_cost"):
            new = (row for name, row in rows.items() if name not in old and components.get(name))
            if gaps := [x.where for x in new if x.graded and key in x.empty - x.cells.keys()]:
                more = f" and {len(gaps) - 1} more" * (len(gaps) > 1)
                self._warn(f"{gaps[0]}{more}: {key} is empty, and is taken as 0")
        kept = [name for name in old if name not in rows and components.get(name)]
        added = (
            row.graded for name, row in rows.items() if name not in old and components.get(name)
        )
        if kept and any(added):
            listed = ", ".join(kept[:3]) + f" and {len(kept) - 3} more" * (len(kept) > 3)
            self._warn(
                f"{path} adds its failures to those of the case, which also keeps {listed}; to "
                f"use the sheet alone, set {COMPONENTS}=null"
            )

    def _read(self, path: str) -> "dict[str, ComponentRow]":
        if path not in self._components:
            from windkeep.io.tables import read_component_table  # late, since it needs pandas

            try:
                self._components[path] = read_component_table(path, leaf_keys(Component))
            except InputError as error:
                raise InputError(f"{TABLE}: {error}") from None
        return self._components[path]

    def _warn(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warnings.warn(message, WindkeepWarning, stacklevel=2)


def _around_table(
    layers: Sequence[Layer], filed: Sequence[Setting], typed: Sequence[Setting]
) -> tuple[list[Setting], list[Setting]]:
    """The settings of components to apply before the table, and those to apply after it."""
    settings = [*filed, *typed]
    named = max((i for i, (key, _) in enumerate(settings) if bare(key) == TABLE), default=-1)
    stated = {name for layer in layers for name in _entries(layer.tree)}
    before: list[Setting] = []
    after = list(_stated_with_table(layers)) if named < len(filed) else []
    for index, setting in enumerate(settings):
        for key, value in _by_component(*setting):
            removed = _removed(key, value)
            earlier = index < named and (removed in stated or index < len(filed) <= named)
            (before if earlier or removed == "" else after).append((key, value))
    return before, after


def _stated_with_table(layers: Sequence[Layer]) -> Iterator[Setting]:
    """What the file that names the table, and the files after it, say of components."""
    named = max((i for i, layer in enumerate(layers) if TABLE in layer.tree), default=len(layers))
    if named == len(layers) or layers[named].tree[TABLE] is None:
        return
    earlier = {name for layer in layers[:named] for name in _entries(layer.tree)}
    laws = Component.law_keys()
    for name, own in _entries(layers[named].tree).items():
        # Beside the table, a whole component is one for the table to change.
        whole = isinstance(own, dict) and own.get("repair") and any(map(own.get, laws))
        if not whole and not (own is None and name in earlier):
            yield COMPONENTS, {name: own}
    for layer in layers[named + 1 :]:
        yield COMPONENTS, _entries(layer.tree)


def _by_component(key: str, value: Any) -> list[Setting]:
    if bare(key) == COMPONENTS and isinstance(value, Mapping):
        return [(key, {name: own}) for name, own in value.items()]
    return [(key, value)] if is_under(key, COMPONENTS) else []


def _removed(key: str, value: Any) -> str | None:
    """The component that a setting removes; an empty name if it removes them all."""
    _, *path = bare(key).split(".")
    if not path and isinstance(value, Mapping):
        ((name, value),) = value.items()
        path = [name]
    return "".join(map(str, path)) if len(path) < 2 and (value is None or key[0] == "~") else None


def _entries(tree: Tree) -> Tree:
    entries = tree.get(COMPONENTS)
    return entries if isinstance(entries, dict) else {}
