"""One table's rows, as they stand. Times are seconds since 1970."""

import re
from collections.abc import Callable
from difflib import get_close_matches

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.io.tables.headings import key
from windkeep.operations.arrays import Floats
from windkeep.operations.logs import codes
from windkeep.operations.logs.headings import EVENT_COLUMNS
from windkeep.operations.logs.problems import RowProblems
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.durations import hours_in
from windkeep.operations.reading.headings import DATE_AND_TIME
from windkeep.operations.reading.labels import first_stated
from windkeep.operations.times import HOUR_S

MAX_SYSTEMS = 2000
LABELS = ("turbine", "system", "component", "category", "stated_class")

_DATES_AND_TIMES = {
    "start": (
        ("start date", "start time"),
        ("start", "start time"),
        ("date from", "time from"),
        ("from date", "from time"),
        ("date on", "time on"),
        ("date start", "time start"),
        ("failure date", "failure time"),
        ("event date", "event time"),
        ("datum von", "uhrzeit von"),
    ),
    "end": (
        ("end date", "end time"),
        ("end", "end time"),
        ("date to", "time to"),
        ("to date", "to time"),
        ("date off", "time off"),
        ("date end", "time end"),
        ("datum bis", "uhrzeit bis"),
    ),
}
_MOST_TYPES = 50
_MISSPELT = 0.8  # alike: one letter in five
_BARE = {heading for pair in DATE_AND_TIME for heading in pair}


def find_times(columns: Columns) -> None:
    """Settle which columns are `start` and `end`."""
    for name, pairs in _DATES_AND_TIMES.items():
        columns.join_date_and_time(name, pairs)
    # A bare `Date` and `Time` may be those of the report, if another column is the start.
    if not columns.is_chosen("start") and all(key(h) in _BARE for h in columns.candidates("start")):
        columns.join_date_and_time("start", DATE_AND_TIME)
    # `Stop time` is the end beside `Start time`, and the start beside `Restart time`.
    if columns.has("end") and columns.heading("end") == columns.heading("start"):
        columns.choose("end", next(iter(columns.candidates("end")[1:]), None))
    for name in filter(columns.holds_clocks, ("start", "end")):
        started, joined, _ = (columns.heading("start") or "").rpartition("+")
        if days := started if joined else columns.table.find("date", "day", "datum"):
            columns.join_to_date(name, days)


def common_rows(columns: Columns) -> pd.DataFrame:
    """What events and actions both have."""
    start = columns.seconds("start")
    return pd.DataFrame(
        {
            "file": pd.Categorical([columns.table.name]).repeat(len(columns)),
            "line": columns.table.lines,
            "event": columns.text("event").str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True),
            "start": start,
            "end": columns.end_seconds(start),
            "downtime_hours": columns.hours("downtime_hours"),
        }
    )


def event_rows(columns: Columns, problems: RowProblems) -> pd.DataFrame:
    """`type` and `status` are what those columns mean, and blank where they say nothing."""
    if not columns.is_usual("stopping"):
        _choose_by_content(columns, "stopping", codes.answer, 0.9)
    _choose_type_and_status(columns)
    _choose_by_content(columns, "transition", codes.transition, 0.9)
    _find_type_under_any_heading(columns)
    for name in ("type", "system", "end"):
        _refuse_misspelt(columns, name)
    work, stated = columns.coded("work", codes.work_done), columns.labels("class")
    rows = common_rows(columns).assign(
        **type_columns(columns),
        has_type=columns.has("type"),
        has_system=columns.has("system"),
        has_end=columns.has("end"),
        status=columns.coded("status", codes.alarm_type, codes.event_type),
        status_text=columns.coded("status", str),
        stopping=columns.coded("stopping", codes.answer),
        transition=columns.coded("transition", codes.transition),
        code=columns.coded("code", lambda text: re.sub(r"^(\d+)\.0$", r"\1", text)),
        message=columns.coded("message", str),
        turbine=columns.turbines(),
        system=columns.labels("system"),
        category=columns.coded("category", _as_system),
        component=columns.labels("component"),
        stated_class=first_stated(pd.Series(stated), pd.Series(work)),
        in_stock=columns.coded("in_stock", codes.answer),
        spare_hours=columns.hours("spare_hours"),
        parts_cost=columns.amounts("parts_cost"),
    )
    odd = rows["in_stock"] == codes.UNKNOWN
    problems.add(rows, odd, "in_stock is not yes or no", "kept", columns.text("in_stock"))
    if not columns.has("end") and columns.has("duration_hours"):
        rows["end"] = rows["start"] + HOUR_S * _duration_hours(columns)
    rows["end"] = rows["end"].fillna(rows["start"] + HOUR_S * rows["downtime_hours"])
    return rows


def type_columns(columns: Columns) -> "dict[str, pd.Categorical[str]]":
    """The `type` of each row, with its `type_text` and what else that text tells."""
    # The numbered types hold only in a column that is meant for them.
    numbered = columns.is_usual("type")
    if columns.is_named("type") and not numbered:
        numbers = filter(codes.is_number, columns.text("type").unique())
        numbered = codes.UNKNOWN not in map(codes.event_type, numbers)
    meaning = codes.event_type if numbered else codes.type_in_words
    return {
        "type": columns.coded("type", meaning, codes.event_type),
        "type_text": columns.coded("type", str),
        "type_class": columns.coded("type", codes.class_of_type),
    }


def _choose_type_and_status(columns: Columns) -> None:
    """A status says whether the turbine stood still, and a type why."""
    _choose_by_content(columns, "status", codes.alarm_type, 0)
    if columns.is_named("type"):
        return
    # With a status to go by, a column helps even if few of its words are known.
    known = _known_columns(columns, "type", codes.type_in_words, 0.5 * (not columns.has("status")))
    if not columns.is_usual("type"):
        others = [heading for heading in known if heading != columns.heading("status")]
        columns.choose("type", next(iter(others or known), None))
    first = columns.heading("type")
    if first and not (columns.has("status") or columns.is_named("status")):
        causes = [h for h in _known_columns(columns, "type", codes.type_in_words, 0) if h != first]
        meant = set(map(codes.alarm_type, columns.table.text(first).unique()[:MAX_SYSTEMS]))
        if causes and meant <= {"", codes.VISIT, *codes.NOT_STOPS}:  # as `Stop` and `Warning` are
            columns.choose("status", first)
            columns.choose("type", causes[0])


def _find_type_under_any_heading(columns: Columns) -> None:
    """A column of `Fault` and `Warning` gives the type, whatever it is called."""
    if columns.is_named("type") or any(map(columns.has, ("type", "status", "stopping"))):
        return
    taken = {columns.heading(name) for name in EVENT_COLUMNS if name != "category"}
    for heading in (h for h in columns.table.headings if h not in taken):
        counts = columns.table.cells(heading).value_counts()
        if len(counts) > _MOST_TYPES:
            continue
        texts, sizes = counts.field("values").to_pylist(), np.asarray(counts.field("counts"))
        meant = np.array([codes.type_in_words(text) for text in texts], str)
        known = ~np.isin(meant, ("", codes.UNKNOWN))
        if not (np.isin(meant, codes.FAILURES).any() and len(set(meant[known])) > 1):
            continue
        if 2 * sizes[known].sum() > sizes.sum():
            columns.choose("type", heading)
            return
        columns.settings.note(
            f"the column {heading!r} may give each row's type; if so, add --column 'type={heading}'"
        )


def _choose_by_content(
    columns: Columns, name: str, meaning: Callable[[str], str], share: float
) -> None:
    if not columns.is_named(name):
        columns.choose(name, next(iter(_known_columns(columns, name, meaning, share)), None))


def _known_columns(
    columns: Columns, name: str, meaning: Callable[[str], str], share: float
) -> list[str]:
    """A heading such as `Category` may hold anything, so more than this `share` must be known."""
    headings = []
    for heading in columns.candidates(name):
        counts = columns.table.text(heading).value_counts().drop("", errors="ignore")
        known = [
            meaning(text) not in ("", codes.UNKNOWN) or bool(columns.settings.alias_for(name, text))
            for text in map(str, counts.index[:MAX_SYSTEMS])
        ]
        headings += [heading] * bool(
            counts.iloc[np.flatnonzero(known)].sum() > share * counts.sum()
        )
    return headings


def _refuse_misspelt(columns: Columns, name: str) -> None:
    """A log can do without these columns, but not by accident."""
    if not (columns.has(name) or columns.is_named(name) or columns.candidates(name)):
        others = {columns.heading(other) for other in ("turbine", "start", "event")}
        for heading in columns.table.headings:
            if heading not in others and get_close_matches(key(heading), [name], 1, _MISSPELT):
                raise InputError(
                    f"{columns.table.name}: has no column {name!r}; did you mean {heading}? Say "
                    f"so with --column '{name}={heading}', or not with --column {name}="
                )


def _as_system(category: str) -> str:
    """Greenbyte's categories end in their number, as `Pitch errors (18)` does."""
    is_type = codes.type_in_words(category) != codes.UNKNOWN
    return "" if is_type else re.sub(r" ?\(\d+\)$", "", category)


def _duration_hours(columns: Columns) -> Floats:
    heading, text = str(columns.heading("duration_hours")), columns.text("duration_hours")
    if hours_in(heading) is None and text.str.fullmatch(r"[\d.,]+").any():
        columns.settings.note(
            f"the column {heading!r} is read in hours; if it is not, head it `{heading} (s)` or "
            f"`{heading} (min)`"
        )
    return columns.hours("duration_hours")


def in_time_order(rows: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    rows = problems.leave_out(rows, rows["start"].isna(), "has no start")
    return problems.leave_out(rows, rows["end"] < rows["start"], "ends before it starts")


def fitting_downtime(rows: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    duration_hours = (rows["end"] - rows["start"]) / HOUR_S
    excess = rows["downtime_hours"] - duration_hours
    # Logs round their hours to a tenth.
    problems.add(rows, excess > 0.1, "is down for longer than it lasts", "cut to its duration")
    return rows.assign(downtime_hours=rows["downtime_hours"].mask(excess > 0, duration_hours))
