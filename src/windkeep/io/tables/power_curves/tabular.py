"""Power curves in tables: speeds down a column, or across the header as windpowerlib has them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, takewhile, zip_longest

import numpy as np
import pyarrow as pa

from windkeep.errors import InputError
from windkeep.io.tables import rows as row_readers
from windkeep.io.tables.header import has_value, is_word, trimmed, uncommented
from windkeep.io.tables.headings import fold, key, split_humps, words
from windkeep.io.tables.power_curves.points import (
    HIGHEST_RATING_KW,
    MAX_POINTS,
    CurvePoints,
    choose,
    choose_density,
)
from windkeep.io.tables.read import NoHeader, only_table, parse_tables
from windkeep.io.tables.rows import Row
from windkeep.io.tables.table import Table, TableOptions
from windkeep.io.tables.text import decode
from windkeep.io.tables.units import POWERS, SPEEDS, take_units

_WIND = re.compile(r"\b(wind(speeds?|geschwindigkeit)?|speed|velocity|ws|v|u|vhub|uhub)\b")
_POWER = re.compile(r"\b(power(curve|output)?|output|leistung|p|pel|[km]w)\b")
_NEITHER = re.compile(
    r"\b(cp|ct|coef\w*|thrust|torque|pitch|rpm|rotor|tip|dir\w*|sound|reactive|std|sd"
    r"|uncertainty|factor|loss(es)?)\b"
)
_TURBINE = re.compile(r"(wind)?(turbine|wtg)?(type|name|model|id)?")
_NUMBER = re.compile(r"\d+([.,]\d+)?([eE][+-]?\d+)?")


def read_tabular(file: str, data: bytes, choice: str | None) -> CurvePoints:
    if points := _first_across(file, data, choice, any_label=False):
        return points
    try:
        tables = parse_tables(data, file, lambda cell: _quantity(cell) is not None, TableOptions())
    except NoHeader as error:
        if points := _first_across(file, data, choice, any_label=True):
            return points
        raise InputError(f"{error}; a power curve needs wind_speed and power_kw") from None
    sheets = [table for table in tables if choice and key(table.sheet or "") == key(choice)]
    table, choice = (sheets[0], None) if sheets else (only_table(tables), choice)
    table = table.without_remarks()
    wind = _heading(table, "wind speed", None)
    power = _heading(table, "power", choice)
    # windpowerlib calls a single curve's power, in W, its value.
    unit = "W" if key(power) == "value" else None
    return _points(table, wind, power, unit)


def _points(table: Table, wind_heading: str, power_heading: str, unit: str | None) -> CurvePoints:
    speed_units, _ = take_units(fold(split_humps(wind_heading)), SPEEDS)
    unit = next(iter(take_units(fold(split_humps(power_heading)), POWERS)[0]), unit)
    if unit is None and re.search(r"%|per ?(cent|unit)|normali[sz]ed", fold(power_heading)):
        raise InputError(
            f"{table.name}: {power_heading!r} is a share of the rating; give the power in kW"
        )
    wind = table.numbers(wind_heading, below_thousand=True)
    power = table.numbers(power_heading, below_thousand=unit == "MW")
    wind *= SPEEDS[speed_units[0]].factor if speed_units else 1
    power *= POWERS[unit].factor if unit else 1
    return CurvePoints(table.file, power_heading, wind, power, table.where)


def _first_across(
    file: str, data: bytes, choice: str | None, any_label: bool
) -> CurvePoints | None:
    """From the first sheet, or by the first separator, that shows a row of speeds."""
    for table, rows in _readings(file, data):
        for index, (_, cells) in enumerate(rows):
            if _is_row_of_densities(cells):
                return _by_density(table, rows[:index], rows[index:], choice)
            if (label := _label_of_speeds(cells, any_label)) is not None:
                return _across(table, rows[index:], label, choice)
    return None


def _readings(file: str, data: bytes) -> Iterator[tuple[Table, list[Row]]]:
    if row_readers.is_workbook(data):
        for sheet, rows in row_readers.read_sheets(data, file).items():
            yield Table(file, "workbook", TableOptions(), sheet, typed=True), rows
    elif not data.startswith(b"PAR1"):
        lines = decode(data, file)[0].split("\n")[:MAX_POINTS]
        for separator in row_readers.SEPARATORS:
            rows = [(n, row_readers.split_line(line, separator)) for n, line in enumerate(lines, 1)]
            yield Table(file, "text", TableOptions(), point_by_default=separator in ",  "), rows


def _across(table: Table, rows: list[Row], label: int, choice: str | None) -> CurvePoints:
    """The curve in one of the `rows` under the first, which holds the speeds."""
    file, header = table.file, trimmed(rows[0][1])
    speeds = header[label + 1 :]
    curves = [
        (line, cells[label].strip(), trimmed(cells)[label + 1 :])
        for line, cells in rows[1:]
        if re.search(r"\d", "".join(cells[label + 1 :])) and trimmed(cells) != header
        if not cells[0].startswith("#") and not _NEITHER.search(" ".join(words(cells[label])))
    ]
    if not curves:
        raise InputError(f"{file}: has a row of wind speeds, but no row of power below it")
    name = choose(file, [name for _, name, _ in curves], choice)
    line, _, cells = next(curve for curve in curves if curve[1] == name)
    if len(cells) > len(speeds):
        raise InputError(
            f"{table.at_line(line)}: has {len(cells)} powers under {len(speeds)} speeds"
        )
    # Each turbine has a power at only some of the speeds.
    pairs = [
        pair
        for pair in zip_longest(speeds, cells, fillvalue="")
        if has_value(pair[1:]) or is_word(pair[1])
    ]
    stated = _quantity(name) == "power" and take_units(fold(split_humps(name)), POWERS)[0]
    headings = [
        header[label] if _quantity(header[label]) else "wind speed",
        name if stated else "power",
    ]
    columns = [pa.chunked_array([column]) for column in zip(*pairs, strict=True)]
    table = replace(table, lines=np.full(len(pairs), line)).with_columns(
        headings, columns, ["", ""]
    )
    in_watts = not stated and table.numbers("power").max() > HIGHEST_RATING_KW
    return _points(table, headings[0], headings[1], "W" if in_watts else None)


def _is_row_of_densities(row: list[str]) -> bool:
    cells = trimmed(row)
    dense = [re.fullmatch(r"0[.,][89]\d*|1([.,][0-4]\d*)?", cell) for cell in cells[1:]]
    return len(set(cells[1:])) > 1 and all(dense) and not has_value(cells[:1])


def _by_density(table: Table, above: list[Row], rows: list[Row], choice: str | None) -> CurvePoints:
    """Makers give a column of power for each density of air."""
    label, *written = trimmed(rows[0][1])
    densities = {f"{(d := float(cell.replace(',', '.'))):g}": d for cell in written}
    name = choose_density(table.file, densities, choice)
    column = 1 + [float(cell.replace(",", ".")) for cell in written].index(densities[name])
    below = dropwhile(lambda row: not has_value(row[1][:1]), rows[1:])
    data = list(takewhile(lambda row: has_value(row[1][:1]), below))  # a table of Ct may follow
    title = " ".join(cell for _, cells in [*above[-3:], rows[0]] for cell in cells)
    units = take_units(fold(title), POWERS)[0]
    headings = [label if _quantity(label) == "wind speed" else "wind speed", "power"]
    columns = [
        pa.chunked_array([["".join(cells[at : at + 1]) for _, cells in data]], pa.string())
        for at in (0, column)
    ]
    table = replace(table, lines=np.array([line for line, _ in data]))
    table = table.with_columns(headings, columns, ["", ""])
    return _points(table, headings[0], "power", units[0] if units else None)


def _label_of_speeds(row: list[str], any_label: bool) -> int | None:
    """The place of the label in a row such as `turbine_type, 3.0, 3.5, 4.0`."""
    cells = uncommented(trimmed(row))
    label = max((i for i, cell in enumerate(cells) if not _NUMBER.fullmatch(cell)), default=-1)
    if label < 0 or len(cells) < label + 4 or any(cells[:label]):
        return None
    known = _TURBINE.fullmatch(key(cells[label])) or _quantity(cells[label]) == "wind speed"
    speeds = [float(cell.replace(",", ".")) for cell in cells[label + 1 :]]
    rising = speeds == sorted(set(speeds)) and speeds[-1] <= 100
    return label if (known and is_word(cells[label])) or (any_label and rising) else None


def _quantity(heading: str) -> str | None:
    text = " ".join(words(heading))
    if _NEITHER.search(text):
        return None
    if _POWER.search(text) or key(heading) == "value":
        return "power"
    return "wind speed" if _WIND.search(text) or text in ("m s", "ms") else None


def _heading(table: Table, quantity: str, choice: str | None) -> str:
    found = [heading for heading in table.headings if _quantity(heading) == quantity]
    found = [heading for heading in found if key(heading) != "value"] or found
    if choice is not None:
        return choose(
            table.file, [h for h in table.headings if _quantity(h) != "wind speed"], choice
        )
    if not found:
        raise InputError(f"{table.name}: no {quantity} column among {', '.join(table.headings)}")
    for other in found[1:]:
        if not table.cells(other).equals(table.cells(found[0])):
            remedy = f", or name it as in '{table.file}:{other}'" * (quantity == "power")
            raise InputError(
                f"{table.name}: columns {found[0]!r} and {other!r} could each be the {quantity}; "
                f"keep only one{remedy}"
            )
    return found[0]
