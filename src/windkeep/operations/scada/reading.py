"""Reading ten-minute SCADA statistics: one row for each turbine and time."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.io.tables import words
from windkeep.io.tables.headings import BRACKETED, fold, key
from windkeep.operations.names import in_natural_order
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.file_names import TableOrigin, strays, turbines_of
from windkeep.operations.reading.headings import DATE_AND_TIME
from windkeep.operations.reading.labels import stacked
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import (
    Files,
    TableKind,
    is_one_file,
    note_passed_over,
    read_many,
)
from windkeep.operations.scada.quality import NO_VALUE, flagged_as_bad
from windkeep.operations.scada.shapes import reshaped
from windkeep.operations.scada.signals import SCADA_COLUMNS

_FILLERS = (-999.0, -9999.0, -99999.0, 9999.0, 99999.0)  # what loggers write for no value
_KEYS = ["turbine", "time"]


def read_scada(
    files: Files,
    needed: Mapping[str, str],
    optional: Sequence[str],
    settings: ReadSettings,
    read: Callable[[Columns, list[str]], pd.DataFrame] | None = None,
) -> pd.DataFrame:
    """`turbine`, `time` and the signals, in order of the first two.

    Files may divide the turbines, the times or the signals between them. `needed` has each signal
    that some file must hold, with advice for when none does. `read` stands in for `signals_of`.
    """
    names, alone = list(dict.fromkeys([*needed, *optional])), is_one_file(files)

    def check(columns: Columns) -> None:
        columns.join_date_and_time("time", DATE_AND_TIME)
        if not (columns.has("time") or columns.is_named("time")):  # pandas leaves its index unnamed
            index = columns.table.headings[0]
            if not key(index) and columns.table.text(index)[:20].str.contains(r"\d:\d\d").any():
                columns.choose("time", index)
        columns.require("time")
        for name in needed if alone or not any(map(columns.has, names)) else ():
            columns.require(name, advice=needed[name])
        if not any(map(columns.has, names)):
            columns.require(names[0])

    needs = f"time and {', '.join(needed) or names[0]}"
    kind = TableKind(SCADA_COLUMNS, needs, check, names, reshaped=reshaped)
    parts, origins = [], []
    lacks: dict[str, InputError] = {}
    units: dict[str, tuple[str, str]] = {}
    for source, columns in read_many(files, kind, settings):
        own = list(filter(columns.has, names))
        lacks |= {n: columns.lack_of(n, needed[n]) for n in needed if n not in (*own, *lacks)}
        _check_units(columns, own, units)
        parts.append(_keyed(columns, (read or signals_of)(columns, own)))
        origins.append(TableOrigin.of(columns, source.is_named))

    stray = strays(origins)
    passed = [origin.name for origin, out in zip(origins, stray, strict=True) if out]
    note_passed_over(passed, "of no turbine", settings)
    parts, origins = (
        [part for part, out in zip(parts, stray, strict=True) if not out],
        [origin for origin, out in zip(origins, stray, strict=True) if not out],
    )
    for name in lacks:
        if not any(name in part for part in parts):
            raise lacks[name]
    if not any(map(len, parts)):
        raise InputError(f"{origins[0].name}: has headings but no rows")
    for origin, part in zip(origins, parts, strict=True):
        if not origin.has_column and _has_several_turbines(part):
            raise origin.refusal
    for place, turbine in enumerate(turbines_of(origins, settings, may_be_one=True)):
        parts[place]["table"] = np.int32(place)
        if turbine is not None:
            parts[place]["turbine"] = pd.Categorical([turbine]).repeat(len(parts[place]))
    records = stacked(parts, ["turbine"])
    del parts
    records["turbine"] = records["turbine"].cat.remove_unused_categories()
    order = in_natural_order(records["turbine"].cat.categories)
    records["turbine"] = records["turbine"].cat.reorder_categories(order)
    return _one_row_each(records, origins, settings)


def signals_of(columns: Columns, names: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame(index=range(len(columns)))
    for name in names:
        columns.blank(name, NO_VALUE)
        values = pd.Series(columns.numbers(name)).mask(flagged_as_bad(columns, name))
        filler = values.isin(_FILLERS)
        # A power or a load may really be 9999, but then it lies among the other values.
        others = values[~filler]
        filler &= ~values.between(others.min(), others.max())
        frame[name] = as_missing(columns, name, values, filler)
    return frame


def as_missing(
    columns: Columns, name: str, values: "pd.Series[float]", bad: "pd.Series[bool]"
) -> "pd.Series[float]":
    if bad.any():
        columns.settings.note(
            f"{columns.table.where(int(bad.to_numpy().argmax()))}: {name} "
            f"{values[bad].iloc[0]:g} is taken as missing, in {bad.sum():,} rows"
        )
    return values.mask(bad)


def _check_units(columns: Columns, names: list[str], seen: dict[str, tuple[str, str]]) -> None:
    """The fits take any unit, but not one in this file and another in the next."""
    for name in names:
        unit = "".join(words("".join(BRACKETED.findall(fold(columns.heading(name) or ""))[-1:])))
        first, file = seen.setdefault(name, (unit, columns.table.name)) if unit else ("", "")
        if unit.removeprefix("deg") != first.removeprefix("deg"):
            raise InputError(
                f"{columns.table.name}: has {columns.heading(name)}, but {file} has it in "
                "another unit; export both in the same"
            )


def _keyed(columns: Columns, frame: pd.DataFrame) -> pd.DataFrame:
    turbine = columns.turbines()
    if columns.has("turbine"):
        columns.refuse("turbine", np.asarray(turbine == ""), "is blank")
    time = columns.seconds("time", turbine)
    columns.refuse("time", np.isnan(time), "is blank")
    return frame.assign(turbine=turbine, time=time, line=columns.table.lines.astype(np.int32))


def _has_several_turbines(part: pd.DataFrame) -> bool:
    """One turbine's export may repeat its rows, but not with other values all along."""
    signals = part.columns.difference([*_KEYS, "line"])
    rows = (part[["time", name]].dropna().drop_duplicates() for name in signals)
    return any(4 * own["time"].duplicated().sum() > len(own) for own in rows)


def _one_row_each(
    records: pd.DataFrame, origins: Sequence[TableOrigin], settings: ReadSettings
) -> pd.DataFrame:
    """Each signal takes the first value that any row has for that turbine and time."""
    records = records.sort_values(_KEYS, kind="stable", ignore_index=True)
    places = pd.DataFrame({name: records.pop(name) for name in ("table", "line")})
    fresh = (records["time"].diff() != 0) | (records["turbine"].cat.codes.diff() != 0)
    if fresh.all():
        return records
    record, signals = fresh.cumsum(), records.drop(columns=_KEYS)
    first = signals.groupby(record).transform("first")
    if len(clashes := places[(signals.notna() & (signals != first)).any(axis=1)]):
        table, line = clashes.sort_values(["table", "line"]).iloc[0]
        settings.note(
            f"{origins[table].name}, row {line}: repeats a turbine's time with other values, as "
            f"{len(clashes):,} rows do; the first of each is used"
        )
    return first.join(records[_KEYS])[fresh].reset_index(drop=True)
