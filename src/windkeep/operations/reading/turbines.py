"""Which turbines a farm has, and what is known of each."""

from dataclasses import replace

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.io.tables.text import FilePath
from windkeep.operations.names import in_natural_order
from windkeep.operations.reading.columns import TURBINE, Names, Reading, read_columns

MAX_TURBINES = 100_000
UNNAMED = "(no events"  # begins the name of a turbine that a log never mentions

_NAMES: Names = {
    "turbine": TURBINE,
    "group": ("turbine group",),
    "commissioned": ("commissioning", "commissioning date"),
    "decommissioned": ("decommissioning", "decommissioning date"),
    "x_m": ("x", "easting"),
    "y_m": ("y", "northing"),
}


def read_turbine_list(path: FilePath, reading: Reading) -> pd.DataFrame:
    """A row for each turbine, under its name, in the order in which a simulation numbers them."""
    wanted = "turbine and one of " + ", ".join(list(_NAMES)[1:])
    columns = read_columns(path, _NAMES, replace(reading, sheet=None), wanted, keep_remarks=True)
    columns.require("turbine")
    names = pd.Index(columns.labels("turbine").astype(str), name="turbine")
    columns.refuse("turbine", np.asarray(names == ""), "is blank")
    columns.refuse("turbine", names.duplicated(), "is listed twice")
    listed = pd.DataFrame(index=names)
    if columns.has("group"):
        listed["group"] = columns.labels("group").astype(str)
    for name in filter(columns.has, ("commissioned", "decommissioned")):
        listed[name] = columns.seconds(name)
    for name in filter(columns.has, ("x_m", "y_m")):
        listed[name] = columns.numbers(name)
    return listed.loc[in_natural_order(names)]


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
