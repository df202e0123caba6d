"""WOMBAT's strings and substations as a tree."""

import math
from typing import NamedTuple

import numpy as np

from windkeep.config.trees import Tree
from windkeep.config.wombat.folder import Folder
from windkeep.config.wombat.life import heading_of, read_table_with
from windkeep.config.wombat.notes import Kind, Note
from windkeep.errors import InputError, did_you_mean
from windkeep.scenario.layout import GRID

_REQUIRED = ("id", "substation_id", "string", "order", "subassembly", "upstream_cable")
_OPTIONAL = ("type", "distance", "latitude", "longitude")
_KINDS = ("turbine", "substation", "electrolyzer")


class Row(NamedTuple):
    where: str
    id: str
    kind: str
    asset: str  # the name of its file or key
    cable: str  # likewise, of the link towards the shore; empty if it has none
    feeds: str
    geometry: Tree  # its position and its cable's length, under windkeep's headings


class _Sheet:
    def __init__(self, folder: Folder) -> None:
        main = folder.main
        file = folder.file("layout", main.text("layout"), main.where("layout"))
        self.table = read_table_with(file, _REQUIRED, _OPTIONAL)
        self.headings = {x: heading_of(self.table, x) for x in (*_REQUIRED, *_OPTIONAL)}
        self.cells = {
            name: self.table.text(heading).tolist() if heading else [""] * len(self.table)
            for name, heading in self.headings.items()
        }
        self._place, self._notes = folder.place(file), folder.notes

    def note(self, kind: Kind, field: str, text: str, effect: str = "") -> None:
        self._notes.add(self._place, Note(kind, field, text, effect))

    def refusal(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.table.where(row)}: {problem}")

    def cell(self, name: str, row: int) -> str:
        if not (text := self.cells[name][row]):
            raise self.refusal(row, f"{name} is blank")
        return str(text)

    def numbers(self, name: str, small: bool = True) -> list[float]:
        """NaN where blank."""
        if (heading := self.headings[name]) is None:
            return [math.nan] * len(self.table)
        return [float(x) for x in self.table.numbers(heading, below_thousand=small)]


def read_layout(folder: Folder) -> list[Row]:
    """In the file's order. The schema refuses a loop among the substations."""
    sheet = _Sheet(folder)
    ids: dict[str, int] = {}
    for row in range(len(sheet.table)):
        if (first := ids.setdefault(name := sheet.cell("id", row), row)) != row:
            raise sheet.refusal(row, f"{name} is also the id of line {sheet.table.lines[first]}")
    kinds = {name: _kind(sheet, row) for name, row in ids.items()}
    if "turbine" not in kinds.values():
        raise InputError(f"{sheet.table.name}: has no turbine")
    feeds = _links(sheet, ids, kinds)
    geometry = _geometry(folder, sheet, [ids[name] for name in feeds])
    if len(feeds) < len(ids):
        left_out = ", ".join(name for name in ids if name not in feeds)
        text = f"electrolysers ({left_out}), their cables and their hydrogen are left out"
        sheet.note("not mapped", "type", text, "fewer jobs and less cost")
    if sheet.headings["type"] is None:
        sheet.note("changed", "type", "is absent, so a row that names itself is a substation")
    if others := [x for x in sheet.table.headings if x not in sheet.headings.values()]:
        sheet.note("ignored", ", ".join(others), "no such column changes WOMBAT's result")
    sheet.note("changed", "string, order", "each row now names the one that it `feeds`")
    rows = []
    for name in filter(feeds.__contains__, ids):
        row, kind = ids[name], kinds[name]
        # Export cables came with WOMBAT 0.6, long before the column `type`.
        optional = kind == "substation" and sheet.headings["type"] is None
        cable = (
            sheet.cells["upstream_cable"][row] if optional else sheet.cell("upstream_cable", row)
        )
        asset, where = sheet.cell("subassembly", row), sheet.table.where(row)
        rows.append(Row(where, name, kind, asset, cable, feeds[name], geometry[row]))
    return rows


def _kind(sheet: _Sheet, row: int) -> str:
    if sheet.headings["type"] is None:
        named = sheet.cells["id"][row] in sheet.cells["substation_id"]
        return "substation" if named else "turbine"
    if (kind := sheet.cell("type", row).lower()) not in _KINDS:
        raise sheet.refusal(row, f"type should be one of {', '.join(_KINDS)}, got {kind!r}")
    return kind


def _links(sheet: _Sheet, ids: dict[str, int], kinds: dict[str, str]) -> dict[str, str]:
    """What each turbine and substation feeds."""
    stations = [name for name, kind in kinds.items() if kind == "substation"]
    orders, feeds = sheet.numbers("order"), {}
    sections: dict[str, list[tuple[float, str, float, int]]] = {name: [] for name in stations}
    for name, row in ids.items():
        if kinds[name] == "electrolyzer":
            continue
        station = sheet.cell("substation_id", row)
        if kinds[name] == "substation" and (station == name or kinds.get(station) == _KINDS[2]):
            feeds[name] = GRID
        elif station not in stations:
            problem = f"substation_id {station!r} is not the id of a substation"
            raise sheet.refusal(row, problem + did_you_mean(station, stations))
        elif kinds[name] == "substation":
            feeds[name] = station
        elif not (orders[row] >= 0 and orders[row].is_integer()):
            raise sheet.refusal(row, f"order {sheet.cell('order', row)!r} is not 0, 1, 2, …")
        else:
            sections[station].append((*_sortable(sheet.cell("string", row)), orders[row], row))
    for station, section in sections.items():
        before, string_before = None, None
        for *string, order, row in sorted(section):
            name = sheet.cells["id"][row]
            if order and before is None:
                problem = f"{name} is the first turbine of {station}, so its order should be 0"
                raise sheet.refusal(row, problem)
            if order and string != string_before:
                text = f"{name}'s string has no order 0, so it feeds {before}, as in WOMBAT"
                sheet.note("ignored", "string", text)
            feeds[name] = str(before) if order else station
            before, string_before = name, string
    return feeds


def _sortable(string: str) -> tuple[float, str]:
    try:
        number = float(string.replace(",", "."))
    except ValueError:
        number = math.nan
    return (number, "") if math.isfinite(number) else (math.inf, string)


def _geometry(folder: Folder, sheet: _Sheet, rows: list[int]) -> dict[int, Tree]:
    in_degrees = folder.main.word("layout_coords", "wgs-84", "distance") == "wgs-84"
    north, east = (sheet.numbers(name, in_degrees) for name in ("latitude", "longitude"))
    placed = np.nan_to_num([[north[row], east[row]] for row in rows]).any()
    headings = ("latitude", "longitude") if in_degrees else ("y_m", "x_m")
    lengths, geometry = sheet.numbers("distance"), {}
    for row in rows:
        geometry[row] = {"cable_km": lengths[row]} if np.nan_to_num(lengths[row]) else {}
        if not placed:
            continue
        for name, values in (("latitude", north), ("longitude", east)):
            if math.isnan(values[row]):
                raise sheet.refusal(row, f"{name} is blank, but other rows have a position")
        if in_degrees and (abs(north[row]) > 90 or abs(east[row]) > 360):
            advice = f"if it is in metres, set layout_coords: distance in {folder.main.file}"
            raise sheet.refusal(row, f"the position is not in degrees; {advice}")
        geometry[row] |= dict(zip(headings, (north[row], east[row]), strict=True))
    if placed:
        text = "each move between jobs covers the mean distance between two turbines"
        sheet.note("differs", "latitude, longitude", text, "much the same travel on average")
    return geometry
