"""Which turbines a farm has, and what is known of each."""

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.io.tables.text import FilePath
from windkeep.operations.names import in_natural_order
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.headings import TURBINE, Spellings, Vocabulary
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import TableKind, read_one

MAX_TURBINES = 100_000
UNNAMED = "(no events"  # begins the name of a turbine that a log never mentions

_TURBINE = Spellings(TURBINE.usual, f"{TURBINE.exported}, title, name, id")
LIST_COLUMNS: Vocabulary = {
    "turbine": _TURBINE,
    "group": Spellings("turbine group"),
    "commissioned": Spellings("commissioning, commissioning date", "commercial operations date"),
    "decommissioned": Spellings("decommissioning, decommissioning date"),
}
LAYOUT_COLUMNS: Vocabulary = {
    "turbine": _TURBINE,
    "x_m": Spellings("x, easting", "utm x, east"),
    "y_m": Spellings("y, northing", "utm y, north"),
    "latitude": Spellings("lat"),
    "longitude": Spellings("lon, long, lng"),
}
_DEGREE_M = 6_371_000 * np.pi / 180  # on a sphere of the Earth's mean radius


def read_turbine_list(path: FilePath, settings: ReadSettings) -> pd.DataFrame:
    """A row for each turbine, under its name, in the order in which a simulation numbers them."""
    needs = "turbine and one of group, commissioned and decommissioned"
    columns, listed = _listed(path, needs, settings)
    if columns.has("group"):
        listed["group"] = columns.labels("group").astype(str)
    for name in filter(columns.has, ("commissioned", "decommissioned")):
        listed[name] = columns.seconds(name)
    return listed.loc[in_natural_order(listed.index)]


def read_layout(path: FilePath, settings: ReadSettings) -> pd.DataFrame:
    """Each turbine's `x_m` (east) and `y_m` (north), under its name."""
    columns, layout = _listed(path, "turbine, x_m and y_m", settings)
    in_degrees = not columns.has("x_m") and columns.has("latitude")
    for axis, name in (("x_m", "longitude"), ("y_m", "latitude")):
        name = name if in_degrees else axis
        columns.require(name)
        layout[axis] = values = columns.numbers(name, below_thousand=in_degrees)
        columns.refuse(name, np.isnan(values), "is blank; --layout needs every turbine's position")
        if in_degrees:
            columns.refuse(name, np.abs(values) > (90 if axis == "y_m" else 360), "is not degrees")
    if in_degrees:  # a farm is small enough to be flat
        east = (layout["x_m"] - layout["x_m"].iloc[0] + 180) % 360 - 180
        layout["x_m"] = east * _DEGREE_M * np.cos(np.radians(layout["y_m"].mean()))
        layout["y_m"] = (layout["y_m"] - layout["y_m"].iloc[0]) * _DEGREE_M
    return layout


def _listed(path: FilePath, needs: str, settings: ReadSettings) -> tuple[Columns, pd.DataFrame]:
    vocabulary = {**LIST_COLUMNS, **LAYOUT_COLUMNS}
    kind = TableKind(vocabulary, needs, lambda own: own.require("turbine"), keep_remarks=True)
    columns = read_one(path, kind, settings)
    names = pd.Index(columns.labels("turbine").astype(str), name="turbine")
    columns.refuse("turbine", np.asarray(names == ""), "is blank")
    columns.refuse("turbine", names.duplicated(), "is listed twice")
    return columns, pd.DataFrame(index=names)


def counted_turbines(seen: list[str], count: int, file: str) -> pd.DataFrame:
    """Those `seen` in a log, and as many more without events as make up the `count`."""
    if not 1 <= count <= MAX_TURBINES:
        raise InputError(f"--turbines: should be from 1 to {MAX_TURBINES:,}, got {count}")
    names = in_natural_order(seen)
    if len(names) > count:
        some = ", ".join(names if len(names) <= 12 else [*names[:6], "…", *names[-6:]])
        raise InputError(
            f"--turbines: is {count}, but {file} names {len(names)}: {some}; name any that is not "
            "a turbine with --plant, or join two spellings with --alias"
        )
    names += [f"{UNNAMED} {number + 1})" for number in range(count - len(names))]
    return pd.DataFrame(index=pd.Index(names, name="turbine"))
