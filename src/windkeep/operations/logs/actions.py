"""The table of the work that was done for each event."""

import numpy as np
import pandas as pd

from windkeep.operations.logs import codes
from windkeep.operations.logs.headings import ACTION_COLUMNS
from windkeep.operations.logs.problems import RowProblems
from windkeep.operations.logs.rows import common_rows, find_times, fitting_downtime, in_time_order
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.tables import TableKind


def check_actions(columns: Columns) -> None:
    find_times(columns)
    columns.require("event", "start", "end")


ACTIONS = TableKind(ACTION_COLUMNS, "event, start and end", check_actions, keep_remarks=True)


def action_rows(columns: Columns, problems: RowProblems) -> pd.DataFrame:
    actions = common_rows(columns).assign(
        phase=columns.coded("action_type", codes.phase),
        crew_size=columns.amounts("crew_size"),
        vessel=columns.labels("vessel"),
        other_vessel=columns.labels("other_vessel"),
        **{name: columns.hours(name) for name in ACTION_COLUMNS if name.endswith("_hours")},
    )
    text = columns.text("action_type")
    odd = (actions["phase"] == codes.UNKNOWN) & (text != "")
    problems.add(actions, odd, "unknown action type", "kept in no phase", text)
    return actions


def linked(actions: pd.DataFrame, events: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    """With `owner`, the index of each action's event."""
    if actions.empty:
        return actions.assign(owner=np.zeros(0, int))
    actions = in_time_order(actions, problems)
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
    return fitting_downtime(actions, problems).sort_values(["owner", "start"], kind="stable")
