"""Weather in a column of bare values, as Copernicus Marine and Rijkswaterstaat export it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from windkeep.io.tables.headings import key
from windkeep.io.tables.long_form import NAMES, UNITS, VALUES, spread
from windkeep.io.tables.table import Table
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import meaning

LONG_FORM_HEADINGS = (*NAMES, *VALUES)


def one_column_each(table: Table, site: Site) -> Table:
    """With a column for each variable that the rows, or the title, name."""
    value, given = table.find(*VALUES), {key(str(heading)) for _, heading in site.columns}
    if value is None or key(value) in given:
        return table
    if (name := table.find(*NAMES)) is None:
        return _named_above(table, value)
    unit, depth = table.find(*UNITS), table.find("depth")
    kinds = pd.MultiIndex.from_arrays(
        [
            table.text(name),
            table.text(unit) if unit else np.full(len(table), ""),
            np.nan_to_num(table.numbers(depth).round(1)) if depth else np.zeros(len(table)),
        ]
    )
    code, distinct = kinds.factorize()
    headings = pa.array([_heading(*kind) for kind in distinct]).take(code)

    def is_wanted(heading: str) -> bool:
        return bool(meaning(heading).quantity) or key(heading) in given

    return spread(table, value, headings, is_wanted, (name, unit, depth))


def _heading(name: str, unit: str, depth_m: float) -> str:
    """A sensor at a depth of −10 m is 10 m above the sea."""
    aloft = depth_m <= -1 and (meaning(name).quantity or "").startswith("wind")
    return name + f" at {-depth_m:g} m" * aloft + f" ({unit})" * bool(name and unit)


def _named_above(table: Table, value: str) -> Table:
    """A file of one variable may name it in its title, as in `# Parameter: wind speed`."""
    name, unit = table.fact(*NAMES), table.fact(*UNITS)
    if name is None or not meaning(name).quantity:
        return table
    heading = _heading(name, unit or "", 0)
    columns = {heading if h == value else h: cells for h, cells in table.columns.items()}
    return replace(table, columns=columns, groups=dict.fromkeys(columns, ""))
