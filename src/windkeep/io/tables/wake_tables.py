"""A wake table: each turbine's efficiency or power on a grid of directions and speeds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.named_columns import DEGREES, Spelling, numbers_in, read_columns
from windkeep.io.tables.table import Table
from windkeep.io.tables.text import FilePath
from windkeep.io.tables.units import SPEEDS

Floats = NDArray[np.float64]

# Beside a row of turbines, or just above the cut-out, a turbine may beat its free self a little.
_HIGHEST_EFFICIENCY = 1.5
_SPEEDS = {
    "|ms|mps|ms1": 1.0,
    "kn|kts?|knots": SPEEDS["knots"].factor,
    "kmh": SPEEDS["km/h"].factor,
}
_SPELLINGS = {
    "wind_direction": Spelling("(wind)?dir(ections?)?|wd", DEGREES),
    "wind_speed": Spelling("(free)?(wind)?speeds?|ws", _SPEEDS),
    "turbine": Spelling("turbine(id|number|index)?|wt"),
    "efficiency": Spelling("(wake|array)?efficiency", {"": 1.0, "percent|pct": 0.01}),
    "power_kw": Spelling("(turbine)?power", {"kw": 1.0, "w": 1e-3, "mw": 1e3}),
}
_NEEDS = (
    "a wake table has wind_direction, wind_speed, optionally turbine, and one of efficiency, "
    "power_kw and power_w"
)


class WakeTable(NamedTuple):
    directions: Floats  # degrees clockwise from north, rising, from 0 to below 360
    speeds_ms: Floats  # rising
    values: Floats  # [turbine or 1, direction, speed]
    is_power: bool  # in kW; or else an efficiency


def read_wake_table(path: FilePath, turbines: int, ids: Sequence[str] = ()) -> WakeTable:
    """Turbines are known by their `ids`, or by their numbers from 0."""
    table, columns = read_columns(path, _SPELLINGS, _NEEDS)
    quantities = [name for name in ("efficiency", "power_kw") if name in columns]
    if len(quantities) != 1 or not {"wind_direction", "wind_speed"} <= columns.keys():
        raise InputError(f"{table.name}: has {', '.join(table.headings)}; {_NEEDS}")
    table, is_power = table.without_remarks(), quantities == ["power_kw"]

    if not len(table):
        raise InputError(f"{table.name}: has headings but no rows")

    def numbers(name: str, low: float, high: float) -> Floats:
        column = columns[name]
        values = numbers_in(table, column, name != "power_kw" or column.factor > 1)
        if (bad := ~((values >= low) & (values <= high))).any():
            value = values[bad.argmax()]
            problem = "blank" if np.isnan(value) else f"{value:g}, outside {low:g} to {high:g}"
            raise InputError(f"{table.where(bad.argmax())}: {column.heading} is {problem}")
        return values

    directions, direction = np.unique(numbers("wind_direction", -360, 360) % 360, False, True)
    speeds_ms, speed = np.unique(numbers("wind_speed", 0, 100), return_inverse=True)
    values = numbers(quantities[0], 0, np.inf if is_power else _HIGHEST_EFFICIENCY)
    if len(speeds_ms) < 2:
        raise InputError(f"{table.name}: needs two wind speeds or more, to interpolate between")
    names, turbine = [""], np.zeros(len(table), np.int64)
    if "turbine" in columns:
        names, turbine = _turbines(table, columns["turbine"].heading, turbines, ids)

    def point(cell: int) -> str:
        own, way, wind = np.unravel_index(cell, shape)
        return f"{names[own]}{speeds_ms[wind]:g} m/s from {directions[way]:g}°"

    shape = len(names), len(directions), len(speeds_ms)
    cell = np.ravel_multi_index((turbine, direction, speed), shape)
    cells, first, same = np.unique(cell, return_index=True, return_inverse=True)
    if (differs := ~np.isclose(values, values[first][same], rtol=1e-4)).any():
        row = int(differs.argmax())
        raise InputError(f"{table.where(row)}: {point(cell[row])} comes twice, with two values")
    if holes := int(np.prod(shape)) - len(cells):
        hole = int(np.append(cells != np.arange(len(cells)), True).argmax())
        raise InputError(
            f"{table.name}: has no row for {point(hole)}{f', and {holes - 1:,} more' * (holes > 1)}"
            "; it needs every direction at every speed"
        )
    return WakeTable(directions, speeds_ms, values[first].reshape(shape), is_power)


def _turbines(
    table: Table, heading: str, turbines: int, ids: Sequence[str]
) -> tuple[list[str], NDArray[np.int64]]:
    """Words for each turbine, and each row's turbine."""
    cells = table.text(heading).str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)
    stated, numbered = set(cells), [str(number) for number in range(turbines)]
    names = max([list(ids), numbered], key=lambda own: len(stated.intersection(own))) or numbered
    turbine = cells.map(dict(zip(names, range(turbines), strict=True))).to_numpy(float)
    if (unknown := np.isnan(turbine)).any():
        row = int(unknown.argmax())
        raise InputError(
            f"{table.where(row)}: the farm has no turbine {cells[row]!r}; give "
            f"{'the ids of the layout, or ' * bool(ids)}numbers from 0 to {turbines - 1}"
        )
    return [f"turbine {name} at " for name in names], turbine.astype(np.int64)
