"""Tables with a row for each time and variable, as databases export them."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from windkeep.errors import InputError
from windkeep.io.tables.cells import Cells
from windkeep.io.tables.header import IsHeading
from windkeep.io.tables.table import Table

NAMES = (
    *("variable", "variablename", "parameter", "parametername", "element", "grootheidcode"),
    *("signal", "signalname", "tag", "tagname"),
)
VALUES = ("value", "wert", "messwert", "waarde", "numeriekewaarde")
UNITS = ("unit", "units", "einheit", "eenheidcode")
MAX_VARIABLES = 200


def spread(
    table: Table, value: str, names: Cells, is_wanted: IsHeading, used: Collection[str | None]
) -> Table:
    """The same rows, with a column for each of the `names` [row], empty in the others' rows.

    The columns `used` to make those names are dropped, and `value_qc` becomes plain `qc`.
    """
    code, distinct = pd.factorize(pd.Series(names, dtype="str"))
    kept = [(at, name) for at, name in enumerate(distinct) if name]
    if len(kept) > 12:  # each costs a column, and a few unknown ones make an error clearer
        kept = [(at, name) for at, name in kept if is_wanted(name)] or kept[:12]
    if len(kept) > MAX_VARIABLES:
        raise InputError(f"{table.name}: more than the limit of {MAX_VARIABLES} variables")
    columns = {
        heading.removeprefix(f"{value}_"): cells
        for heading, cells in table.columns.items()
        if heading != value and heading not in used
    }
    values = table.cells(value)
    for at, name in kept:
        columns[name] = pa.chunked_array([pc.if_else(np.asarray(code == at), values, "")])
    return replace(table, columns=columns, groups=dict.fromkeys(columns, ""))
