"""Alarms and changes of status as stoppages, each with one start and one end."""

import numpy as np
import pandas as pd

from windkeep.operations.logs import codes
from windkeep.operations.logs.problems import RowProblems
from windkeep.operations.reading.labels import replaced
from windkeep.operations.times import DAY_S, HOUR_S

SHOWER_S = 60  # one fault raises its alarms within this
_SHOWER_SHARE = 0.1  # of failures: far more than coincide by chance


def with_ends(rows: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    """A log with one column of times may give a stop's end as a later row."""
    endless = ~rows["has_end"] & rows["end"].isna()
    if not endless.any():
        return rows
    own = rows[endless].sort_values(["turbine", "start"], kind="stable")
    if (own["transition"] == "off").any():
        same_alarm = [own[name] for name in ("turbine", "code", "message")]
        off = own["transition"] == "off"
        before = own["transition"].groupby(same_alarm, observed=True).shift()
        # In a list of alarms, `Cleared` is a row's present state, and follows nothing.
        if 2 * (before[off] == "on").sum() > off.sum():
            ends = own["start"].where(off).groupby(same_alarm, observed=True).bfill()
            rows = rows.assign(end=rows["end"].fillna(ends))
            return problems.leave_out(rows, rows.index.isin(own.index[off]), "clears an alarm")
    states = own[~own["type"].isin([codes.NOTICE, codes.UNKNOWN])]
    running = states["type"] == codes.RUNNING
    # Every stop of a log of states ends in running, though a few states may come between.
    if running.any() and not running.all() and 5 * running.sum() >= (~running).sum():
        problems.notes.append("each stop is taken to last until its turbine's next change of state")
        ends = states["start"].groupby(states["turbine"], observed=True).shift(-1)
        return rows.assign(end=rows["end"].fillna(ends))
    return rows


def is_alarm_log(events: pd.DataFrame) -> bool:
    """Whether its failures are alarms, by their words or because they come in showers."""
    failures = events[events["type"].isin(codes.FAILURES)]
    if 2 * failures["alarm"].sum() > len(failures):
        return True
    failures = failures[["turbine", "system", "start", "end"]].sort_values(["turbine", "start"])
    before = failures.shift()
    gap = failures["start"] - before["start"]
    # Two systems under one time, or anything under one date, are what a person would write.
    again = (failures["system"] == before["system"]) & (failures["start"] % DAY_S != 0)
    shower = (failures["turbine"] == before["turbine"]) & (gap <= SHOWER_S) & ((gap > 0) | again)
    shower &= ~(before["end"] < failures["start"])
    return bool(shower.sum() > _SHOWER_SHARE * len(failures))


def merged(
    events: pd.DataFrame, gap_s: float, problems: RowProblems
) -> "tuple[pd.DataFrame, pd.Series[int]]":
    """One row for each stoppage, and the index of the row that each event is now part of.

    Failures merge with failures, and other stops with their own type. A stoppage is its first
    alarm, lasting until its last one ends.
    """
    kind = events["type"].cat.codes.mask(events["type"].isin(codes.FAILURES), -1)
    own = events.assign(lane=events["turbine"].cat.codes.astype(int) * 128 + kind)
    own = own.sort_values(["lane", "start"], kind="stable")
    reach = own["end"].fillna(own["start"] + SHOWER_S).groupby(own["lane"]).cummax()
    first = (own["lane"].diff() != 0) | (own["start"] > reach.shift() + gap_s)
    stoppage = first.cumsum().to_numpy() - 1
    leader = pd.Series(own.index[first][stoppage], own.index)
    lines = pd.Series(own["line"][first].to_numpy()[stoppage], own.index)
    detail = "with row " + lines.astype("str")
    problems.add(own, ~first, "is part of an earlier stoppage", "merged with it", detail)

    parts, stoppages = own.groupby(leader), own[first].drop(columns="lane")
    stoppages["alarms"] = parts.size()
    stoppages["end"] = parts["end"].max()
    stoppages["followed"] = parts["followed"].any()
    stoppages["parts_cost"] = parts["parts_cost"].sum(min_count=1)
    stated = parts["downtime_hours"].sum().where(parts["downtime_hours"].count() == parts.size())
    duration_hours = (stoppages["end"] - stoppages["start"]) / HOUR_S
    stoppages["downtime_hours"] = np.minimum(stated.reindex(stoppages.index), duration_hours)
    visited = (own["type"] == codes.VISIT).groupby(leader).any().reindex(stoppages.index)
    for name in ("type", "fault_class"):
        raised = visited & (stoppages[name] == codes.REMOTE_RESET)
        stoppages[name] = replaced(stoppages[name], raised, codes.VISIT)
    return stoppages.sort_index(), leader


def short_as_resets(
    events: pd.DataFrame, min_failure_hours: float | None, alarms: bool, problems: RowProblems
) -> pd.DataFrame:
    """A turbine restarts by itself after most alarms, and those cost no visit."""
    failed = events["type"].isin(codes.FAILURES)
    hours = (events["end"] - events["start"]) / HOUR_S
    if min_failure_hours is None:
        if alarms and (short := int((failed & (hours < 1)).sum())):
            problems.notes.append(
                f"{short:,} of {failed.sum():,} forced stoppages last under an hour, yet count as "
                "failures; --min-failure-hours 1 would take them as automatic resets"
            )
        return events
    short_ones = failed & (hours < min_failure_hours)
    problem = f"lasts under {min_failure_hours:g} h"
    problems.add(events, short_ones, problem, f"taken as an {codes.AUTOMATIC_RESET}")
    return events.assign(type=replaced(events["type"], short_ones, codes.AUTOMATIC_RESET))
