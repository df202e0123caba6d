"""Columns that operators' tables have in common: names, times and lengths of time."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from windkeep.errors import InputError, did_you_mean
from windkeep.io.tables import Table, read_tables, words
from windkeep.io.tables.headings import key
from windkeep.io.tables.read import NoHeader, only_table
from windkeep.io.tables.text import FilePath
from windkeep.operations.arrays import Flags, Floats
from windkeep.operations.names import name_key

Names = Mapping[str, Sequence[str]]  # each column's name here, and its other spellings

TURBINE: tuple[str, ...] = (
    "turbine id",
    "turbine no",
    "turbine number",
    "turbine name",
    "turbine or system id",
)
TURBINE += ("wtg", "wtg id", "wt", "wind turbine", "asset", "asset id", "unit")
TIME = ("timestamp", "date time", "date and time", "date", "time utc")

_BLANKS = {"", "na", "nan", "none", "null", "nil"}
_HOURS_IN = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 1 / 60),
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1 / 3600),
    **dict.fromkeys(("d", "day", "days"), 24.0),
}
_CLOCK = r"^(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$"


@dataclass(frozen=True)
class Reading:
    """What a file may leave in doubt. `aliases` maps the file's own codes and names to others."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_format: str | None = None
    time_zone: str | None = None
    aliases: Mapping[str, str] = field(default_factory=dict)


class Columns:
    """A table whose columns are asked for by their names here, however the file spells them."""

    def __init__(
        self, table: Table, names: Names, reading: Reading, *, keep_remarks: bool = False
    ) -> None:
        self.table = table if keep_remarks else table.without_remarks()
        self._names, self._reading = names, reading

    def __len__(self) -> int:
        return len(self.table)

    def heading(self, name: str) -> str | None:
        return self.table.find(*_spellings(name, self._names.get(name, ())))

    def has(self, name: str) -> bool:
        return self.heading(name) is not None

    def require(self, *names: str) -> None:
        for name in names:
            if not self.has(name):
                headings = self.table.headings
                hint = did_you_mean(name, headings) or f", only {', '.join(headings[:20])}"
                raise InputError(f"{self.table.name}: has no column {name!r}{hint}")
        if not len(self):
            raise InputError(f"{self.table.name}: has headings but no rows")

    def text(self, name: str) -> "pd.Series[str]":
        heading = self.heading(name)
        return self.table.text(heading) if heading else pd.Series("", range(len(self)), "str")

    def coded(self, name: str, meaning: Callable[[str], str]) -> "pd.Categorical[str]":
        """The `meaning` of each cell, which is asked once for each different text."""
        codes, cells = pd.factorize(self.text(name))
        texts = [" ".join(unicodedata.normalize("NFKC", cell).split()) for cell in cells]
        aliases = {name_key(old): new for old, new in self._reading.aliases.items()}
        meant = pd.Categorical([meaning(aliases.get(name_key(text), text)) for text in texts])
        return meant.take(codes)

    def labels(self, name: str) -> "pd.Categorical[str]":
        """Names in their first spelling, and "" where a cell is blank."""
        spelt = dict.fromkeys(_BLANKS, "")
        return self.coded(name, lambda text: spelt.setdefault(name_key(text), text))

    def numbers(self, name: str, *, below_thousand: bool = False) -> Floats:
        heading = self.heading(name)
        if heading is None:
            return np.full(len(self), np.nan)
        return self.table.numbers(heading, below_thousand=below_thousand)

    def amounts(self, name: str) -> Floats:
        return self._not_negative(name, self.numbers(name))

    def hours(self, name: str) -> Floats:
        """A length of time, in the unit of its heading or as hours:minutes."""
        heading = self.heading(name)
        if heading is None:
            return np.full(len(self), np.nan)
        text = self.table.text(heading)
        on_clock = text.str.contains(":", regex=False).to_numpy()
        unit = next((_HOURS_IN[w] for w in reversed(words(heading)) if w in _HOURS_IN), 1.0)
        hours = np.empty(len(self))
        plain = self.table.take(~on_clock) if on_clock.any() else self.table
        hours[~on_clock] = unit * plain.numbers(heading) if len(plain) else 0
        if on_clock.any():
            parts = text[on_clock].str.extract(_CLOCK).astype(float).fillna({2: 0})
            hours[on_clock] = parts.to_numpy() @ [1, 1 / 60, 1 / 3600]
            self.refuse(name, on_clock & np.isnan(hours), "is not hours:minutes")
        return self._not_negative(name, hours)

    def seconds(self, name: str) -> Floats:
        """Times as seconds since 1970, NaN where a cell is empty."""
        heading = self.heading(name)
        if heading is None:
            return np.full(len(self), np.nan)
        times = self.table.times(heading, self._reading.date_format, self._reading.time_zone)
        return np.asarray((times.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s"))

    def split_seconds(self, name: str) -> Floats:
        """As `seconds`, with the fractions of a second that tables otherwise round away."""
        text, pattern = self.text(name), r"(:\d\d:\d\d)[.,](\d+)"
        fraction = ("0." + text.str.extract(pattern)[1].fillna("0")).to_numpy(float)
        whole = self._with({str(self.heading(name)): text.str.replace(pattern, r"\1", regex=True)})
        return np.asarray(Columns(whole, self._names, self._reading).seconds(name) + fraction)

    def join_date_and_time(self, name: str, date: str, clock: str) -> None:
        """Where a moment is split over two columns, make them one."""
        days, clocks = self.table.find(date), self.table.find(clock)
        if days is None or clocks is None:
            return
        day, time = self.table.text(days), self.table.text(clocks)
        if time.str.contains(r"^(?:\d{1,2}[:.]\d\d(?::\d\d\S*)?(?: ?[AaPp][Mm])?)?$").all():
            time = (day.str.replace(r"[ T]00:00:00\S*$", "", regex=True) + " " + time).str.strip()
        self.table = self._with({name: time}, without=(days, clocks))

    def _with(self, texts: "dict[str, pd.Series[str]]", without: Sequence[str] = ()) -> Table:
        kept = {h: cells for h, cells in self.table.columns.items() if h not in without}
        added = {h: pa.chunked_array([text.to_numpy()], pa.string()) for h, text in texts.items()}
        return replace(self.table, columns=kept | added)

    def refuse(self, name: str, bad: Flags, problem: str) -> None:
        if bad.any():
            row = int(bad.argmax())
            cell = self.text(name).iloc[row][:60]
            raise InputError(f"{self.table.where(row)}: {self.heading(name)} {cell!r} {problem}")

    def _not_negative(self, name: str, values: Floats) -> Floats:
        self.refuse(name, values < 0, "is negative")
        return values


def read_sheets(path: FilePath, names: Names, reading: Reading, wanted: str) -> list[Table]:
    """Every table in a file that has some of `names`. `wanted` lists those that it must have."""
    known = {key(s) for name, others in names.items() for s in _spellings(name, others)}
    try:
        return read_tables(
            path,
            lambda cell: key(cell) in known,
            sheet=reading.sheet,
            encoding=reading.encoding,
            decimal=reading.decimal,
            setting="--{}",
        )
    except NoHeader as error:
        raise InputError(f"{error}; it needs {wanted}") from None


def read_columns(
    path: FilePath, names: Names, reading: Reading, wanted: str, *, keep_remarks: bool = False
) -> Columns:
    table = only_table(read_sheets(path, names, reading, wanted))
    return Columns(table, names, reading, keep_remarks=keep_remarks)


def _spellings(name: str, others: Sequence[str]) -> list[str]:
    if not name.endswith("_hours"):
        return [name, *others]
    stems = [re.sub("_hours$", "", name), *others]
    return [name, *(f"{stem} {unit}" for stem in stems for unit in ("", *_HOURS_IN))]
