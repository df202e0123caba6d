"""Reading an event list: a table of events and, if there is one, a table of their actions."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from windkeep.errors import InputError
from windkeep.io.tables import Table
from windkeep.io.tables.read import only_table
from windkeep.io.tables.text import FilePath
from windkeep.operations.logs import codes
from windkeep.operations.logs.problems import RowProblems
from windkeep.operations.reading.columns import (
    TURBINE,
    Columns,
    Names,
    Reading,
    read_columns,
    read_sheets,
)
from windkeep.operations.times import HOUR_S

UNSPECIFIED = "unspecified"

_SHARED: Names = {
    "event": ("event id", "event no", "event nr", "event number", "work order"),
    "start": ("start time", "start date", "start date time", "started", "begin", "from"),
    "end": ("end time", "end date", "end date time", "ended", "finish", "finished", "to"),
    "downtime_hours": ("event downtime", "action downtime"),
}
_EVENTS: Names = {
    **_SHARED,
    "type": ("event type", "type of event", "type code", "maintenance type"),
    "turbine": TURBINE,
    "system": ("main system", "main system id", "system id", "subsystem", "assembly"),
    "component": ("component id",),
    "class": ("fault class", "fault type class", "ftc", "severity"),
    "work": ("work carried out", "work done"),
    "in_stock": ("part in stock", "spare in stock"),
    "spare_hours": ("logistic time", "logistics time", "spare part time", "lead time"),
    "parts_cost": ("part cost", "material cost", "materials cost"),
    "source": (),
}
_ACTIONS: Names = {
    **_SHARED,
    "action": ("action id", "action no", "action nr", "action number"),
    "type": ("action type", "type of action", "phase"),
    "crew_size": ("crew", "technicians"),
    "vessel": ("crew vessel",),
    "travel_hours": ("travel time", "travel out", "outward travel", "outward travel time"),
    "return_hours": ("return time", "travel back", "return travel", "return travel time"),
    "mobilisation_hours": ("mobilisation time", "mobilization", "mobilization time"),
    "other_vessel": ("crane vessel", "supply vessel"),
    "other_mobilisation_hours": ("other mobilisation time", "other vessel mobilisation time"),
}
_NEEDED = ("event", "type", "turbine", "system", "start", "end")


@dataclass(frozen=True)
class EventList:
    """Times are seconds since 1970. An action's `owner` is the index of its event."""

    events: pd.DataFrame
    actions: pd.DataFrame
    rows_read: int
    simulated: bool


def read_event_list(
    path: FilePath, actions_path: FilePath | None, reading: Reading, problems: RowProblems
) -> EventList:
    event_table, action_table = _tables(path, actions_path, reading)
    columns = _with_times(event_table, _EVENTS, reading)
    columns.require(*_NEEDED)
    problems.notes += columns.table.notes
    every = _events(columns, problems)
    events = _sound_events(every, problems)
    if action_table is None:
        actions = _actions(Columns(Table("", "", event_table.options), _ACTIONS, reading))
    else:
        own = _with_times(action_table, _ACTIONS, reading)
        own.require("event", "start", "end")
        problems.notes += own.table.notes
        actions = _actions(own)
        odd = (actions["phase"] == codes.UNKNOWN) & (own.text("type") != "")
        problems.add(actions, odd, "unknown action type", "kept in no phase", own.text("type"))
    simulated = bool((columns.text("source").str.lower() == "simulated").any())
    return EventList(events, _linked(actions, events, problems), len(every), simulated)


def _tables(
    path: FilePath, actions_path: FilePath | None, reading: Reading
) -> tuple[Table, Table | None]:
    sheets = read_sheets(path, {**_ACTIONS, **_EVENTS}, reading, ", ".join(_NEEDED))
    of_actions = [s for s in sheets if Columns(s, _ACTIONS, reading).has("action")]
    of_events = [s for s in sheets if Columns(s, _EVENTS, reading).has("system")]
    events = only_table([s for s in of_events if s not in of_actions] or of_events or sheets)
    if actions_path is not None:
        any_sheet = replace(reading, sheet=None)
        return events, read_columns(actions_path, _ACTIONS, any_sheet, "event, start, end").table
    others = [sheet for sheet in of_actions if sheet is not events]
    return events, only_table(others) if others else None


def _with_times(table: Table, names: Names, reading: Reading) -> Columns:
    columns = Columns(table, names, reading, keep_remarks=True)
    for name in ("start", "end"):
        columns.join_date_and_time(name, f"{name} date", f"{name} time")
    return columns


def _rows(columns: Columns) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "file": pd.Categorical([columns.table.name]).repeat(len(columns)),
            "line": columns.table.lines,
            "event": columns.text("event").str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True),
            "start": columns.seconds("start"),
            "end": columns.seconds("end"),
            "downtime_hours": columns.hours("downtime_hours"),
        }
    )


def _events(columns: Columns, problems: RowProblems) -> pd.DataFrame:
    fault_class = pd.Series(columns.coded("type", codes.class_of_type), dtype="str")
    for stated in (columns.coded("work", codes.work_done), columns.labels("class")):
        fault_class = fault_class.where(stated == "", pd.Series(stated, dtype="str"))
    events = _rows(columns).assign(
        code=columns.coded("type", str),
        type=columns.coded("type", codes.event_type),
        turbine=columns.labels("turbine"),
        system=columns.labels("system"),
        component=columns.labels("component"),
        fault_class=fault_class.astype("category"),
        in_stock=columns.coded("in_stock", codes.answer),
        spare_hours=columns.hours("spare_hours"),
        parts_cost=columns.amounts("parts_cost"),
    )
    odd = events["in_stock"] == codes.UNKNOWN
    problems.add(events, odd, "in_stock is not yes or no", "kept", columns.text("in_stock"))
    return events


def _sound_events(events: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    unknown = events["type"] == codes.UNKNOWN
    if unknown.all():
        seen = ", ".join(map(repr, events["code"].unique()[:5]))
        raise InputError(
            f"{events['file'].iloc[0]}: no event has a known type, only {seen} from row "
            f"{events['line'].iloc[0]}; say what each means, as in --alias CODE=corrective"
        )
    events = problems.leave_out(events, unknown, "unknown type", events["code"])
    events = problems.leave_out(events, events["turbine"] == "", "has no turbine")
    events = _in_time_order(events, problems)
    same = ["event", "type", "turbine", "system", "start", "end"]
    shared = events["event"].duplicated(keep=False).to_numpy()
    repeats = np.zeros(len(events), bool)
    repeats[shared] = events[shared].duplicated(same)
    events = problems.leave_out(events, repeats, "repeats an earlier row", events["event"])
    reused = events["event"].duplicated() & (events["event"] != "")
    outcome = "kept as another event"
    problems.add(events, reused, "has the number of an earlier event", outcome, events["event"])

    nameless = (events["system"] == "") & events["type"].isin(codes.FAILURES)
    problems.add(events, nameless, "is a failure of no system", f"kept as {UNSPECIFIED}")
    system = events["system"].cat.set_categories(
        events["system"].cat.categories.union([UNSPECIFIED])
    )
    events = events.assign(system=system.mask(nameless, UNSPECIFIED))
    return _fitting_downtime(events, problems)


def _in_time_order(rows: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    rows = problems.leave_out(rows, rows["start"].isna(), "has no start")
    return problems.leave_out(rows, rows["end"] < rows["start"], "ends before it starts")


def _fitting_downtime(rows: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    duration_hours = (rows["end"] - rows["start"]) / HOUR_S
    excess = rows["downtime_hours"] - duration_hours
    # Logs round their hours to a tenth.
    problems.add(rows, excess > 0.1, "is down for longer than it lasts", "cut to its duration")
    return rows.assign(downtime_hours=rows["downtime_hours"].mask(excess > 0, duration_hours))


def _actions(columns: Columns) -> pd.DataFrame:
    return _rows(columns).assign(
        phase=columns.coded("type", codes.phase),
        crew_size=columns.amounts("crew_size"),
        vessel=columns.labels("vessel"),
        other_vessel=columns.labels("other_vessel"),
        **{name: columns.hours(name) for name in _ACTIONS if name.endswith("_hours")},
    )


def _linked(actions: pd.DataFrame, events: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    if actions.empty:
        return actions.assign(owner=np.zeros(0, int))
    actions = _in_time_order(actions, problems)
    actions = problems.leave_out(actions, actions["end"].isna(), "has no end")
    same = ["event", "start", "end", "phase", "vessel", "crew_size"]
    actions = problems.leave_out(actions, actions.duplicated(same), "repeats an earlier row")
    numbers = events["event"][~events["event"].duplicated(keep=False) & (events["event"] != "")]
    place = pd.Index(numbers).get_indexer(pd.Index(actions["event"]))
    problem = "belongs to no one usable event"
    actions = problems.leave_out(actions, place < 0, problem, actions["event"])
    actions = actions.assign(owner=numbers.index[place[place >= 0]])
    owners = events.loc[actions["owner"], ["start", "end"]].to_numpy()
    outside = (actions["start"] < owners[:, 0]) | (actions["end"] > owners[:, 1])
    problems.add(actions, outside, "lies outside its event", "kept", actions["event"])
    return _fitting_downtime(actions, problems).sort_values(["owner", "start"], kind="stable")
