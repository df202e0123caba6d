"""The files of turbines, substations and cables, as the types of a layout."""

import math
from typing import NamedTuple

import numpy as np

from windkeep.config.trees import Tree
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.folder import Folder
from windkeep.config.wombat.layout import Row
from windkeep.config.wombat.life import heading_of, read_table_with
from windkeep.config.wombat.names import as_key, unused
from windkeep.errors import InputError
from windkeep.scenario.layout import GRID, RATING_TOLERANCE

_NO_SUBASSEMBLY = ("capacity_kw", "capex_kw", "power_curve", "n_stacks", "stack_capacity_kw")
_CURVE_COLUMNS = ("windspeed_ms", "power_kw")


class AssetType(NamedTuple):
    name: str
    kind: str  # turbine, substation or cable
    entry: Entry
    priced_as: Entry  # whose value a share of `materials` is of
    variant: str  # what tells it from other types with the same jobs

    @property
    def subassemblies(self) -> dict[str, Entry]:
        if self.kind == "cable":
            return {self.entry.text("name", "cable"): self.entry}
        return {key: self.entry.child(key) for key in self.entry if key not in _NO_SUBASSEMBLY}

    @property
    def value(self) -> float:
        return self.priced_as.number("capacity_kw") * self.priced_as.number("capex_kw")


class Plant(NamedTuple):
    types: list[AssetType]
    layout: list[Tree]
    curves: dict[str, Tree]  # of each type of turbine
    capacity_kw: float
    is_rated: bool  # whether windkeep's rating of the farm is that capacity


def read_plant(folder: Folder, rows: list[Row]) -> Plant:
    types: dict[tuple[Entry, Entry], AssetType] = {}

    def type_of(kind: str, name: str, entry: Entry, priced_as: Entry, variant: str) -> AssetType:
        if (entry, priced_as) not in types:
            key = unused(as_key(name, kind), [own.name for own in types.values()])
            types[entry, priced_as] = AssetType(key, kind, entry, priced_as, variant or key)
        return types[entry, priced_as]

    assets = {}
    for row in rows:
        entry = folder.named(f"{row.kind}s", row.asset, f"{row.where}: subassembly")
        assets[row.id] = type_of(row.kind, row.asset, entry, entry, "")
    curves = {}
    for own in types.values():
        own.entry.number("capex_kw", 0)
        if own.kind == "turbine":
            curves[own.name] = _power_curve(folder, own.entry)
        else:
            own.entry.number("capacity_kw", 0)
            own.entry.ignore("power_curve", "a substation has no output of its own")

    layout, capacities, is_rated = [], [], True
    for row in rows:
        own = assets[row.id]
        keys: Tree = {"id": row.id, "kind": row.kind, "type": own.name, "feeds": row.feeds}
        if row.cable:
            cable = folder.named("cables", row.cable, f"{row.where}: upstream_cable")
            if _has_shares(cable):  # of the asset at its shore end, so that it is several types
                shore = own if row.feeds == GRID else assets[row.feeds]
                name, variant = f"{as_key(row.cable, 'cable')}_to_{shore.name}", f"to_{shore.name}"
                keys["cable"] = type_of("cable", name, cable, shore.entry, variant).name
            else:
                keys["cable"] = type_of("cable", row.cable, cable, cable, "").name
        if row.kind == "turbine":
            capacities.append(own.entry.positive("capacity_kw"))
            rating = _rating(own.entry, max(curves[own.name]["power_kw"]))
            keys, is_rated = keys | (rating or {}), is_rated and rating is not None
        layout.append(keys | row.geometry)
    return Plant(list(types.values()), layout, curves, math.fsum(capacities), is_rated)


def _has_shares(cable: Entry) -> bool:
    tasks = (*cable.items("failures"), *cable.items("maintenance"))
    return any(0 < task.number("materials", 0) <= 1 for task in tasks)


def _rating(turbine: Entry, top_kw: float) -> Tree | None:
    """The layout's key for it, or None if the power curve belies it."""
    capacity_kw = turbine.number("capacity_kw")
    if abs(capacity_kw / top_kw - 1) <= RATING_TOLERANCE:
        return {} if capacity_kw == top_kw else {"rating_mw": capacity_kw / 1e3}
    text = f"is far from the power curve's {top_kw:,.0f} kW, which is taken as the rating"
    effect = f"{'higher' if top_kw < capacity_kw else 'lower'} costs per kW, and the same in all"
    turbine.note("changed", "capacity_kw", text, effect)
    return None


def _power_curve(folder: Folder, turbine: Entry) -> Tree:
    if turbine.get("power_curve") is None:
        text = "is absent, so the turbine gives its capacity in any wind, where WOMBAT's gives none"
        turbine.note("changed", "power_curve", text, "far too much energy and lost production")
        return {"wind_ms": [0, 100], "power_kw": [turbine.positive("capacity_kw")] * 2}
    curve = turbine.child("power_curve")
    file = folder.file("turbines", curve.text("file"), curve.where("file"))
    table = read_table_with(file, _CURVE_COLUMNS, ()).without_remarks()
    wind, power = (
        table.numbers(str(heading_of(table, name)), below_thousand=name == "windspeed_ms")
        for name in _CURVE_COLUMNS
    )
    for name, values in zip(_CURVE_COLUMNS, (wind, power), strict=True):
        if not (sound := values >= 0).all():
            raise InputError(f"{table.where(sound.argmin())}: {name} is blank or negative")
    rows = [row for row in np.argsort(wind, kind="stable") if power[row]]
    if len(rows) < 2:
        raise InputError(f"{table.name}: needs two or more rows with power")
    if (repeated := np.diff(wind[rows]) == 0).any():
        raise InputError(f"{table.where(rows[repeated.argmax() + 1])}: repeats a wind speed")
    curve.get("bin_width")
    turbine.note(
        "differs",
        "power_curve, bin_width",
        "power follows straight lines between the rows that have any, where WOMBAT's rises in "
        "steps of bin_width",
        "more energy, by 2 to 4% with bins of 0.5 m/s",
    )
    return {"wind_ms": wind[rows].tolist(), "power_kw": power[rows].tolist()}
