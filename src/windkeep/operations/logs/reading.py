"""Reading a farm's logs into a table of events and a table of their actions."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.io.tables import Table
from windkeep.io.tables.read import only_table
from windkeep.io.tables.table import TableOptions
from windkeep.io.tables.text import FilePath
from windkeep.operations.logs import codes, stoppages
from windkeep.operations.logs.actions import ACTIONS, action_rows, check_actions, linked
from windkeep.operations.logs.code_table import with_code_table
from windkeep.operations.logs.headings import ACTION_COLUMNS, EVENT_COLUMNS
from windkeep.operations.logs.problems import RowProblems, digest
from windkeep.operations.logs.rows import (
    LABELS,
    event_rows,
    find_times,
    fitting_downtime,
    in_time_order,
)
from windkeep.operations.logs.types import with_systems, with_types
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.file_names import TableOrigin, strays, turbines_of
from windkeep.operations.reading.labels import stacked
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import (
    Files,
    TableKind,
    note_passed_over,
    read_many,
    read_one,
)
from windkeep.operations.times import seconds_at

_DESCRIBING = ("type", "system", "component", "code", "message", "end", "duration_hours")
_MOMENT = r"(\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?)"
_KEPT = [
    *("file", "line", "event", "type", "turbine", "system", "component", "fault_class"),
    *("start", "end", "downtime_hours", "followed", "alarm", "in_stock", "spare_hours"),
    "parts_cost",
]


@dataclass(frozen=True)
class LogFiles:
    """The options of `windkeep.analyse_records` that say what its log is."""

    events: Files
    actions: FilePath | None
    codes: FilePath | None
    overlaps: Literal["merge", "keep"] | None
    merge_gap_minutes: float | None
    min_failure_hours: float | None

    def __post_init__(self) -> None:
        if self.overlaps not in (None, "merge", "keep"):
            raise InputError(f"--overlaps: should be merge or keep, got {self.overlaps!r}")
        if self.overlaps == "keep" and self.merge_gap_minutes is not None:
            raise InputError("--merge-gap-minutes: says how to merge, but --overlaps is keep")
        for name in ("merge_gap_minutes", "min_failure_hours"):
            if not 0 <= (getattr(self, name) or 0) < np.inf:
                raise InputError(f"--{name.replace('_', '-')}: should be 0 or more")


@dataclass(frozen=True)
class EventLog:
    """Times are seconds since 1970. An action's `owner` is the index of its event."""

    events: pd.DataFrame  # the stops, `followed` if their turbine has a later row that is none
    actions: pd.DataFrame
    turbines: list[str]  # with those that never stopped
    first_and_last: tuple[float, float]  # the times of any row
    stated_period: tuple[float, float] | None
    time_zone: str | None
    rows_read: int
    rows_merged: int
    simulated: bool


def read_log(
    files: LogFiles, settings: ReadSettings, problems: RowProblems, *, one_turbine: bool
) -> EventLog:
    """`one_turbine` says that the farm has no more, so that the log need not name it."""
    tables = _LogTables(settings, problems)
    rows = tables.read(files, one_turbine)
    rows_read = len(rows)
    if files.codes is not None:
        rows = with_code_table(rows, files.codes, settings)
    rows = _usable(with_types(rows, problems), problems)
    times, turbines = rows[["start", "end"]].to_numpy(), list(map(str, rows["turbine"].unique()))
    events = _stops(stoppages.with_ends(rows, problems), problems)
    del rows

    actions = tables.actions(files.actions)
    alarms = actions.empty and not tables.simulated and stoppages.is_alarm_log(events)
    if not alarms:  # whose `Event ID` is often the alarm's code
        _report_reused_numbers(events, actions, problems)
    events = events.assign(alarm=alarms)
    actions, count = linked(actions, events, problems), len(events)
    if (
        files.overlaps == "merge"
        or files.merge_gap_minutes is not None
        or (alarms and not files.overlaps)
    ):
        events, leader = stoppages.merged(events, 60 * (files.merge_gap_minutes or 0), problems)
        actions["owner"] = leader[actions["owner"]].to_numpy()
        actions = actions.sort_values(["owner", "start"], kind="stable")
    return EventLog(
        stoppages.short_as_resets(events, files.min_failure_hours, alarms, problems),
        actions,
        list(dict.fromkeys([*turbines, *tables.idle_turbines])),
        (np.nanmin(times), np.nanmax(times)),
        tables.period(),
        settings.time_zone or (tables.zones.pop() if len(tables.zones) == 1 else None),
        rows_read,
        count - len(events),
        tables.simulated,
    )


class _LogTables:
    """The tables of one log, and what they say of themselves."""

    def __init__(self, settings: ReadSettings, problems: RowProblems) -> None:
        self._settings, self._problems = settings, problems
        self._of_actions: list[Table] = []
        self._periods: list[tuple[float, float] | None] = []
        self.zones: set[str | None] = set()
        self.idle_turbines: list[str] = []  # whose files have no rows
        self.simulated = False

    def read(self, files: LogFiles, one_turbine: bool) -> pd.DataFrame:
        others = [key for name in ACTION_COLUMNS for key in (name, name.removesuffix("_hours"))]
        needs = "a start, and a turbine unless each has its own file"
        kind = TableKind(EVENT_COLUMNS, needs, self._check, others, keep_remarks=True)
        parts, origins, notes = [], [], []
        for source, columns in read_many(files.events, kind, self._settings, self._note_actions):
            parts.append(event_rows(columns, self._problems))
            origins.append(TableOrigin.of(columns, source.is_named))
            notes.append((columns.stated_zone, _stated_period(columns)))
            self.simulated |= bool((columns.text("source").str.lower() == "simulated").any())
        own = [place for place, stray in enumerate(strays(origins)) if not stray]
        passed = [origin.name for place, origin in enumerate(origins) if place not in own]
        note_passed_over(passed, "of no turbine", self._settings)
        names = turbines_of([origins[i] for i in own], self._settings, may_be_one=one_turbine)
        for place, turbine in zip(own, names, strict=True):
            if turbine is not None:
                parts[place]["turbine"] = pd.Categorical([turbine]).repeat(len(parts[place]))
                self.idle_turbines += [turbine] * parts[place].empty
        filled = [place for place in own if len(parts[place])]
        if not filled:
            raise InputError(f"{origins[0].name}: has headings but no rows")
        self.zones = {notes[place][0] for place in filled}
        self._periods = [notes[place][1] for place in filled]
        return stacked([parts[place] for place in filled], LABELS)

    def period(self) -> tuple[float, float] | None:
        stated = list(filter(None, self._periods))
        if len(stated) < len(self._periods):
            return None
        return min(start for start, _ in stated), max(end for _, end in stated)

    def actions(self, path: FilePath | None) -> pd.DataFrame:
        if path is not None:
            return action_rows(read_one(path, ACTIONS, self._settings), self._problems)
        table = only_table(self._of_actions) if self._of_actions else Table("", "", TableOptions())
        columns = Columns(table, ACTION_COLUMNS, self._settings)
        if self._of_actions:
            check_actions(columns)
            self._problems.notes += table.notes
        return action_rows(columns, self._problems)

    def _check(self, columns: Columns) -> None:
        find_times(columns)
        columns.require("start")
        name = columns.table.name
        if self._is_of_actions(columns.table):
            raise InputError(f"{name}: is a table of actions; give it with --actions")
        if not any(map(columns.has, _DESCRIBING)) and _is_regular(columns):
            raise InputError(
                f"{name}: has a row at every step of time, as SCADA data do, so it is no log of "
                "events; see windkeep records drift and loads"
            )

    def _is_of_actions(self, table: Table) -> bool:
        """A list of failures may have a column `Action` too, for what was done."""
        own, events = (Columns(table, v, self._settings) for v in (ACTION_COLUMNS, EVENT_COLUMNS))
        if not (own.has("action") and own.has("event")):
            return False
        numbered = own.text("action").str.fullmatch(r"[\d.,]*").all()
        if events.has("system"):
            return bool(numbered and own.text("event").duplicated().any())
        return bool(numbered) or not events.has("turbine")

    def _note_actions(self, table: Table) -> None:
        self._of_actions += [table] * self._is_of_actions(table)


def _is_regular(columns: Columns) -> bool:
    """Whether the first rows come at one step of an hour or less."""
    head = np.arange(len(columns)) < 2000
    texts = columns.table.take(head).text(str(columns.heading("start")))
    clocks = texts.drop_duplicates().str.extract(r"(\d\d?):(\d\d)").astype(float).dropna()
    steps = np.abs(np.diff(clocks.to_numpy() @ [60, 1]))
    return len(steps) >= 10 and bool(
        np.mean(steps == np.median(steps)) > 0.7 and np.median(steps) > 0
    )


def _stated_period(columns: Columns) -> tuple[float, float] | None:
    """As in Greenbyte's `Time interval: 2016-01-01 00:00:00 - 2017-01-01 00:00:00 (366 days)`."""
    text = columns.table.fact("time interval", "period", "reporting period") or ""
    found = re.match(rf"{_MOMENT} ?(?:-|–|to) ?{_MOMENT}", text)
    if not found:
        return None
    zone, where = columns.settings.time_zone or columns.stated_zone, f"{columns.table.name}: period"
    return seconds_at(found[1], where, zone), seconds_at(found[2], where, zone, through=True)


def _usable(rows: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    unknown = rows["type"] == codes.UNKNOWN
    if unknown.all():
        seen = ", ".join(map(repr, rows["type_text"].unique()[:5]))
        raise InputError(
            f"{rows['file'].iloc[0]}: no event has a known type, only {seen} from row "
            f"{rows['line'].iloc[0]}; say what each means, as in --alias CODE=corrective, or "
            "that all are failures, with --column type="
        )
    rows = problems.leave_out(rows, unknown, "unknown type", rows["type_text"])
    rows = problems.leave_out(rows, rows["turbine"] == "", "has no turbine")
    rows = in_time_order(rows, problems)
    if rows.empty:
        raise InputError(f"no row can be used: {digest(problems.frame())[0]}")
    return rows


def _stops(rows: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    harmless = rows["type"].isin(codes.NOT_STOPS)
    latest = rows["start"].where(harmless).groupby(rows["turbine"], observed=True).transform("max")
    rows = rows.assign(followed=latest > rows["start"] + stoppages.SHOWER_S)
    events = problems.leave_out(rows, harmless, "stops nothing", rows["type_text"])
    same = ["event", "type", "turbine", "system", "start", "end"]
    shared = events["event"].duplicated(keep=False).to_numpy()
    repeats = np.zeros(len(events), bool)
    repeats[shared] = events[shared].duplicated([*same, "component", "code", "message"])
    events = problems.leave_out(events, repeats, "repeats an earlier row", events["event"])
    return fitting_downtime(with_systems(events, problems)[_KEPT], problems)


def _report_reused_numbers(
    events: pd.DataFrame, actions: pd.DataFrame, problems: RowProblems
) -> None:
    # Each turbine's file may count from 1, which matters only if actions refer to the numbers.
    reused = events.duplicated(["event", "file"] if actions.empty else ["event"])
    problem, outcome = "has the number of an earlier event", "kept as another event"
    problems.add(events, reused & (events["event"] != ""), problem, outcome, events["event"])
