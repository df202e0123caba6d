"""Tables with a row for each time and variable, as Copernicus Marine and Rijkswaterstaat export."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windkeep.io.tables.headings import key
from windkeep.io.tables.table import Table
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import meaning
from windkeep.weather.read.flags import FLAG_WORDS
from windkeep.weather.read.weather_file import MAX_LEVELS

_NAMES = ("variable", "variablename", "parameter", "parametername", "element", "grootheidcode")
_VALUES = ("value", "wert", "messwert", "waarde", "numeriekewaarde")
_UNITS = ("unit", "units", "einheit", "eenheidcode")
LONG_FORM_HEADINGS = (*_NAMES, *_VALUES)


def one_column_each(table: Table, site: Site) -> Table:
    """The same rows, with a column for each variable that is empty in the others' rows."""
    value, name = table.find(*_VALUES), table.find(*_NAMES)
    if value is None or key(value) in {key(str(given)) for _, given in site.columns}:
        return table
    if name is None:
        return _named_above(table, value)
    unit, depth = table.find(*_UNITS), table.find("depth")
    parts = [table.cells(h) if h else pa.repeat("", len(table)) for h in (name, unit, depth)]
    labels = pc.binary_join_element_wise(*parts, "\x1f")
    kinds = labels.unique().to_pylist()
    if len(kinds) > MAX_LEVELS:
        kinds = [kind for kind in kinds if meaning(kind.partition("\x1f")[0]).quantity][:MAX_LEVELS]
    flags = [h for h in table.headings if FLAG_WORDS.search(h.lower().replace("_", " "))]
    columns = {h: c for h, c in table.columns.items() if h not in (value, name, unit, depth)}
    rows_of: dict[str, pa.Array] = {}
    for kind in kinds:
        heading, own = _heading(*kind.split("\x1f")), pc.equal(labels, kind)
        rows_of[heading] = pc.or_(rows_of[heading], own) if heading in rows_of else own
    for heading, own in rows_of.items():
        columns[heading] = pa.chunked_array([pc.if_else(own, table.cells(value), "")])
    for flag in flags:  # `value_qc` is now of whichever value its row has
        columns[flag.removeprefix(f"{value}_")] = columns.pop(flag, table.columns[flag])
    return replace(table, columns=columns, groups=dict.fromkeys(columns, ""))


def _heading(name: str, unit: str, depth: str) -> str:
    """A sensor at a depth of −10 m is 10 m above the sea."""
    try:
        height_m = -float(depth.replace(",", "."))
    except ValueError:
        height_m = np.nan
    of_wind = (meaning(name).quantity or "").startswith("wind")
    return name + f" at {height_m:g} m" * (of_wind and height_m >= 1) + f" ({unit})" * bool(unit)


def _named_above(table: Table, value: str) -> Table:
    """A file of one variable may name it in its title, as in `# Parameter: wind speed`."""
    name, unit = table.fact(*_NAMES), table.fact(*_UNITS)
    if name is None or not meaning(name).quantity:
        return table
    heading = name + f" ({unit})" * bool(unit)
    columns = {heading if h == value else h: cells for h, cells in table.columns.items()}
    return replace(table, columns=columns, groups=dict.fromkeys(columns, ""))
