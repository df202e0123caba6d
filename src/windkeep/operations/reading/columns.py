"""A table whose columns are asked for by our names, however the file spells them."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from windkeep.errors import InputError, did_you_mean
from windkeep.io.tables import Table, words
from windkeep.io.tables.cells import matches
from windkeep.io.tables.headings import BRACKETED, fold, key
from windkeep.io.tables.zones import Stamps
from windkeep.operations.arrays import Flags, Floats
from windkeep.operations.names import name_key
from windkeep.operations.reading.durations import SPELT, hours_in, spelt_hours
from windkeep.operations.reading.headings import Vocabulary, exported_keys, usual_keys
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.times import DAY_S

_BLANKS = {"", "na", "nan", "none", "null", "nil"}
# What databases and people put for the end of something that has not ended.
_NOT_YET = (
    r"(?i)^(ongoing|on-going|open|(still )?active|pending|in progress|present|tb[cd]|offen|aktiv|0"
    r"|(0000-00-00|0001-01-01|1753-01-01|1899-12-3[01]|19[07]0-01-01|[29]999-\d\d-\d\d)\b.*"
    r"|(00.00.0000|01.01.(0001|19[07]0)|30.12.1899|\d\d.\d\d.[29]999)\b.*)$"
)
_TIME_OF_DAY = r"^(?:\d{1,2}[:.]\d\d(?:[:.]\d\d\S*)?(?: ?[AaPp][Mm])?|-*)$"
_SAME_CELLS = {"other_vessel": "vessel"}  # for aliases


class Columns:
    def __init__(self, table: Table, vocabulary: Vocabulary, settings: ReadSettings) -> None:
        self.table, self.settings, self._vocabulary = table, settings, vocabulary
        self.stated_zone: str | None = None  # known once a column of times is read
        self._chosen: dict[str, str | None] = {}
        self._by_key: dict[str, list[str]] = {}
        for heading in table.headings:
            self._by_key.setdefault(key(heading), []).append(heading)
        for name in filter(settings.headings_for, vocabulary):
            self._choose_named(name)
        self._named = dict(self._chosen)

    def __len__(self) -> int:
        return len(self.table)

    def heading(self, name: str) -> str | None:
        """A `name` that is not one of ours is a heading as the user typed it."""
        if name not in self._chosen:
            if name in self._vocabulary:
                self.choose(name, next(iter(self.candidates(name)), None))
            else:
                self._chosen[name] = self._typed(name)
        return self._chosen[name]

    def has(self, name: str) -> bool:
        return self.heading(name) is not None

    def is_named(self, name: str) -> bool:
        return name in self._named

    def is_chosen(self, name: str) -> bool:
        return name in self._chosen

    def is_usual(self, name: str) -> bool:
        parts = (self.heading(name) or "").split("+")
        return key(parts[-1]) in usual_keys(name, self._vocabulary[name])

    def candidates(self, name: str) -> list[str]:
        """The headings that could be `name`, the likeliest first."""
        if name in self._named:
            return list(filter(None, [self._named[name]]))
        spellings = self._vocabulary[name]
        ranks = [usual_keys(name, spellings), *([k] for k in exported_keys(name, spellings))]
        found = [
            [h for k in dict.fromkeys(keys) for h in self._by_key.get(k, ())] for keys in ranks
        ]
        # `Ambient temperature (converter) (°C)` is not the ambient temperature, if another is.
        groups = [
            group
            for qualified in (False, True)
            for headings in found
            if (group := [h for h in headings if _is_qualified(h) == qualified])
            if (group := [h for h in group if h not in self._named.values()])
        ]
        return [self._only(groups[0], name), *(group[0] for group in groups[1:])] if groups else []

    def choose(self, name: str, heading: str | None) -> None:
        self._chosen[name] = heading

    def require(self, *names: str, advice: str = "") -> None:
        for name in names:
            if not self.has(name):
                raise self.lack_of(name, advice)

    def require_rows(self) -> None:
        if not len(self):
            raise InputError(f"{self.table.name}: has headings but no rows")

    def lack_of(self, name: str, advice: str = "") -> InputError:
        headings, given = self.table.headings, self.settings.headings_for(name)
        sought = next(filter(None, given), name)
        listed = ", ".join(headings[:20]) + f" and {len(headings) - 20} more" * (len(headings) > 20)
        hint = did_you_mean(sought, headings).removesuffix("?") or f", only {listed}"
        if not advice and name in self._vocabulary and sought == name:
            advice = f"name it with --column {name}=HEADING"
        ending = "? Or " if hint.startswith(";") else "; "
        hint += ending + advice if advice else "?" * hint.startswith(";")
        return InputError(f"{self.table.name}: has no column {sought!r}{hint}")

    def text(self, name: str) -> "pd.Series[str]":
        heading = self._used(name)
        return self.table.text(heading) if heading else pd.Series("", range(len(self)), "str")

    def coded(
        self, name: str, meaning: Callable[[str], str], of_alias: Callable[[str], str] | None = None
    ) -> "pd.Categorical[str]":
        """The `meaning` of each cell, which is asked once for each different text."""
        codes, cells = pd.factorize(self.text(name))
        meant = []
        for cell in cells:
            text = _tidy(cell)
            alias = self.settings.aliased(_SAME_CELLS.get(name, name), text)
            meant.append(meaning(text) if alias is None else (of_alias or meaning)(alias))
        return pd.Categorical(pd.Index(meant, dtype="str")).take(codes)

    def labels(self, name: str) -> "pd.Categorical[str]":
        """Names in their first spelling, and "" where a cell is blank."""
        spelt = dict.fromkeys(_BLANKS, "")
        return self.coded(name, lambda text: spelt.setdefault(name_key(text), text))

    def turbines(self) -> "pd.Categorical[str]":
        """Farms that share a table may each have a T1, which then takes its farm's name too."""
        own, heading = self.labels("turbine"), self.heading("farm")
        if heading is None or len(self.table.cells(heading).unique()) < 2:
            return own
        both = pd.DataFrame({"farm": self.labels("farm"), "turbine": own})
        named = (both != "").all(axis=1)
        if not both[named].drop_duplicates()["turbine"].duplicated().any():
            return own
        self.settings.note(
            f"turbines of different {heading!r} share names, so each is named with both; if they "
            "are the same turbines, give --column farm="
        )
        farm, turbine = both["farm"].astype("str"), both["turbine"].astype("str")
        return pd.Categorical((farm + " " + turbine).where(named, turbine))

    def numbers(self, name: str, *, below_thousand: bool = False) -> Floats:
        heading = self._used(name)
        if heading is None or not len(self):
            return np.full(len(self), np.nan)
        return self.table.numbers(heading, below_thousand=below_thousand)

    def amounts(self, name: str) -> Floats:
        return self._not_negative(name, self.numbers(name))

    def hours(self, name: str) -> Floats:
        """A length of time, in the unit of its heading, as hours:minutes or as `2h 30m`."""
        heading = self._used(name)
        if heading is None:
            return np.full(len(self), np.nan)
        text = self.table.text(heading)
        spelt = text.str.contains(SPELT).to_numpy()
        hours = np.empty(len(self))
        plain = self.table.take(~spelt) if spelt.any() else self.table
        hours[~spelt] = (hours_in(heading) or 1) * plain.numbers(heading) if len(plain) else 0
        if spelt.any():
            hours[spelt] = spelt_hours(text[spelt], heading)
            self.refuse(name, spelt & np.isnan(hours), "is not hours:minutes, or like 1d 2h 30m")
        return self._not_negative(name, hours)

    def seconds(self, name: str, clocks: "pd.Categorical[str] | None" = None) -> Floats:
        """Times as seconds since 1970, NaN where a cell is empty.

        Where rows take turns between `clocks` [row], each repeats autumn's hour for itself.
        """
        heading = self._used(name)
        if heading is None or not len(self):
            return np.full(len(self), np.nan)
        stamps = self.table.stamps(heading, self.settings.date_format)
        zone = self._zone(heading, stamps)
        times = self.table.in_utc(heading, stamps, zone).to_numpy().copy()
        if zone and clocks is not None:
            # Only in that hour does one reading of the clock give two times.
            by_reading = pd.Series(times).groupby(stamps.clock)
            doubtful = np.flatnonzero(by_reading.transform("min") < by_reading.transform("max"))
            for _, own in pd.Series(doubtful).groupby(clocks.codes[doubtful]):
                at = own.to_numpy()
                alone = Stamps(stamps.clock[at], stamps.offset_minutes[at])
                times[at] = self.table.in_utc(heading, alone, zone).to_numpy()
        return np.asarray((times - np.datetime64(0, "s")) / np.timedelta64(1, "s"))

    def end_seconds(self, start: Floats) -> Floats:
        """As `seconds` of `end`, without the stand-ins for an end that has not come."""
        self.blank("end", _NOT_YET)
        end = self.seconds("end")
        # Under one date for both, 22:00 to 06:00 ends on the next day.
        dates = [(self.heading(name) or "").rpartition("+")[0] for name in ("start", "end")]
        return end + DAY_S * (end < start) if dates[0] and dates[0] == dates[1] else end

    def split_seconds(self, name: str) -> Floats:
        """As `seconds`, with the fractions of a second that tables otherwise round away."""
        text, pattern = self.text(name), r"(:\d\d:\d\d)[.,](\d+)"
        fraction = ("0." + text.str.extract(pattern)[1].fillna("0")).to_numpy(float)
        self._put(str(self.heading(name)), text.str.replace(pattern, r"\1", regex=True))
        return np.asarray(self.seconds(name) + fraction)

    def join_date_and_time(self, name: str, pairs: Collection[tuple[str, str]]) -> None:
        """Where a moment is split over one of these `pairs` of columns, make them one."""
        for date, clock in () if name in self._chosen else pairs:
            days, clocks = self._typed(date), self._typed(clock)
            if days and clocks and not {days, clocks} & set(self._named.values()):
                self._join(name, days, clocks)
                return

    def blank(self, name: str, pattern: str) -> None:
        """Empty the cells that are only a stand-in for a value."""
        if heading := self.heading(name):
            cells = self.table.cells(heading)
            if (stand_in := matches(cells, pattern)).any():
                self._put(heading, pd.Series(cells, dtype="str").mask(stand_in, ""))

    def holds_clocks(self, name: str) -> bool:
        """Whether its cells are times of day, with no dates."""
        heading = self.heading(name)
        cells = self.table.text(heading) if heading else pd.Series([], dtype="str")
        return bool(cells.str.contains(":").any() and cells.str.contains(_TIME_OF_DAY).all())

    def join_to_date(self, name: str, days: str) -> None:
        self._join(name, days, str(self.heading(name)))

    def refuse(self, name: str, bad: Flags, problem: str) -> None:
        if bad.any():
            row = int(bad.argmax())
            cell = self.text(name).iloc[row][:60]
            raise InputError(f"{self.table.where(row)}: {self.heading(name)} {cell!r} {problem}")

    def _used(self, name: str) -> str | None:
        heading = self.heading(name)
        if heading and name in self._vocabulary and not self.is_usual(name):
            self.settings.read_as.setdefault(name, heading)
        return heading

    def _choose_named(self, name: str) -> None:
        """A table without the heading may be another of the command's, so it goes by its own."""
        for given in self.settings.headings_for(name):
            date, _, clock = given.partition("+")
            if (heading := self._typed(given)) or not given:
                self.choose(name, heading)
            elif (days := self._typed(date)) and (clocks := self._typed(clock)):
                self._join(name, days, clocks)
            else:
                continue
            self.settings.found(given)

    def _typed(self, text: str) -> str | None:
        alike = self._by_key.get(key(text), []) if text else []
        same = [heading for heading in alike if words(heading) == words(text)]
        # Brackets that were typed tell `Temp (front)` from `Temp (rear)`.
        fitting = same or [
            h for h in alike if set(words(text)) <= set(words(h)) or not BRACKETED.search(text)
        ]
        return self._only(fitting, text) if fitting else None

    def _only(self, headings: Sequence[str], name: str) -> str:
        for other in headings[1:]:
            if not self.table.cells(other).equals(self.table.cells(headings[0])):
                remedy = f"--column {name}=HEADING" if name in self._vocabulary else "all of it"
                raise InputError(
                    f"{self.table.name}: columns {headings[0]!r} and {other!r} could each be "
                    f"{name}; say which with {remedy}"
                )
        return headings[0]

    def _join(self, name: str, days: str, clocks: str) -> None:
        day, time = self.table.text(days), self.table.text(clocks)
        if (
            not time.str.contains(_TIME_OF_DAY).all()
            and time.str.contains(r"\d[-/.]\w+[-/.]").any()
        ):
            self.choose(name, clocks)  # it has its own dates
            return
        day = day.str.replace(r"[ T]00:00:00\S*$", "", regex=True)
        time = time.str.lstrip("-")
        if name == "end" and (self.heading("start") or "").startswith(f"{days}+"):
            day = day.where(time != "", "")
        self._put(f"{days}+{clocks}", (day + " " + time).str.strip())
        self.choose(name, f"{days}+{clocks}")

    def _put(self, heading: str, text: "pd.Series[str]") -> None:
        cells = pa.chunked_array([text.to_numpy()], pa.string())
        self.table = replace(self.table, columns=self.table.columns | {heading: cells})

    def _zone(self, heading: str, stamps: Stamps) -> str | None:
        given = self.settings.time_zone
        stated = self.stated_zone = self.stated_zone or self.table.stated_zone([heading], stamps)
        if given and stated and fold(given) != fold(stated):
            self.settings.note(
                f"times are read in --time-zone {given}, though a file says {stated}"
            )
        named = self.table.fact("time zone", "timezone")
        if named and not (given or stated):
            self.settings.note(f"the time zone {named!r} is not known, so give --time-zone")
        return given or stated

    def _not_negative(self, name: str, values: Floats) -> Floats:
        self.refuse(name, values < 0, "is negative")
        return values


def _tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", cell).split())


def _is_qualified(heading: str) -> bool:
    return len(BRACKETED.findall(re.sub(r" \(column \d+\)$", "", heading))) > 1
