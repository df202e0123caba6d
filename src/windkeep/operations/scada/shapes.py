"""Historians' exports, with a row for each signal or a column for each turbine's."""

import re
from dataclasses import replace

from windkeep.io.tables import Table
from windkeep.io.tables.header import IsHeading
from windkeep.io.tables.long_form import NAMES, VALUES, spread
from windkeep.operations.reading.file_names import turbine_in


def reshaped(table: Table, is_heading: IsHeading) -> list[Table]:
    """The same data with a column for each signal, in a table for each turbine if need be."""
    name, value = table.find(*NAMES), table.find(*VALUES)
    if name and value:
        table = spread(table, value, table.cells(name), lambda h: is_heading(_signal(h)), [name])
    turbines = {h: turbine_in(h) or turbine_in(table.groups[h]) for h in table.headings}
    tables = []
    for turbine in dict.fromkeys(filter(None, turbines.values())):
        columns = {_signal(h): c for h, c in table.columns.items() if turbines[h] is None}
        columns |= {_signal(h): c for h, c in table.columns.items() if turbines[h] == turbine}
        groups, facts = dict.fromkeys(columns, ""), [("turbine", turbine), *table.facts]
        tables.append(replace(table, columns=columns, groups=groups, facts=facts))
    return tables or [table]


def _signal(heading: str) -> str:
    """Without the turbine's name, and so without the number of a repeated heading."""
    rest = heading.replace(turbine_in(heading) or "", "", 1)
    return re.sub(r"(?<=.) \(column \d+\)$|[(\[][)\]]", "", rest).strip(" _-.:/|,")
