"""An event list laid out in time: when each turbine was observed, and when it stood still."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windkeep.operations.arrays import Floats, Ints
from windkeep.operations.logs import codes
from windkeep.operations.logs.problems import RowProblems
from windkeep.operations.times import HOUR_S


class CumulativeTime:
    """The summed length of some intervals up to any time."""

    def __init__(self, starts: Floats, ends: Floats) -> None:
        edges = np.concatenate([[0.0], starts, ends])
        steps = np.concatenate([[0], np.ones(len(starts)), -np.ones(len(ends))])
        order = np.argsort(edges, kind="stable")
        self._edges = edges[order]
        areas = np.cumsum(steps[order])[:-1] * np.diff(self._edges)
        self._totals = np.concatenate([[0.0], np.cumsum(areas)])

    def until(self, times: Floats) -> Floats:
        return np.asarray(np.interp(times, self._edges, self._totals))


@dataclass(frozen=True)
class OperatingHistory:
    """Times are seconds since the period began. Each event's `unit` is its row in `units`."""

    span: float
    units: pd.DataFrame  # with the `first` and `last` moments at which each was observed
    events: pd.DataFrame  # with `failed`, `counted` and its own share of downtime, `own_hours`
    observed: CumulativeTime  # by all units together
    stopped: CumulativeTime
    stopped_by_failures: CumulativeTime
    stopped_in_turn: CumulativeTime  # with the units' periods laid end to end

    def operating(self, times: Floats) -> Floats:
        """The seconds that all units together have run by each time."""
        return self.observed.until(times) - self.stopped.until(times)

    def operating_of(self, unit: Ints, times: Floats) -> Floats:
        """The seconds that each one `unit` has run by its time."""
        first, last = (self.units[name].to_numpy()[unit] for name in ("first", "last"))
        origin: Floats = unit.astype(float) * self.span
        times = np.clip(times, first, last)
        before, by_then = self.stopped_in_turn.until(np.array([origin, origin + times]))
        return np.asarray(times - first - (by_then - before))


def history_of(
    events: pd.DataFrame,
    actions: pd.DataFrame,
    units: pd.DataFrame,
    span: float,
    problems: RowProblems,
) -> OperatingHistory:
    first, last = (units[name].to_numpy()[events["unit"]] for name in ("first", "last"))
    outside = (events["start"] >= last) | ((events["start"] < first) & ~(events["end"] > first))
    events = events.assign(first=first, last=last)
    events = problems.leave_out(events, outside, "lies outside the period")
    early = events["start"] < events["first"]
    problems.add(events, early, "began before the period", "only its downtime is counted")
    events = _closed(events, problems).assign(counted=~early)
    events["failed"] = events["type"].isin(codes.FAILURES)

    stops = _stops(events, actions[actions["owner"].isin(events.index)], problems)
    stopped_hours = (stops["end"] - stops["start"]).groupby(stops["owner"]).sum() / HOUR_S
    events["downtime_hours"] = stopped_hours
    owners = events.loc[stops["owner"], ["unit", "first", "last", "failed", "line"]]
    stops = stops.join(owners.reset_index(drop=True))
    for edge in ("start", "end"):
        stops[edge] = stops[edge].clip(stops["first"], stops["last"]) + stops["unit"] * span
    stops = stops[stops["end"] > stops["start"]].sort_values("start", kind="stable")
    _report_overlaps(events, stops, problems)

    # Time that two stops share goes to a failure before other work, and else to the earlier.
    failures, others = _disjoint(stops[stops["failed"]]), _disjoint(stops[~stops["failed"]])
    by_failures = _cover(failures, 0)
    shared = by_failures.until(others["end"].to_numpy())
    shared -= by_failures.until(others["start"].to_numpy())
    own = pd.concat([failures["end"] - failures["start"], others["end"] - others["start"] - shared])
    own_hours = own.groupby(stops["owner"]).sum() / HOUR_S
    events["own_hours"] = own_hours.reindex(events.index, fill_value=0.0)
    every = _disjoint(stops)
    observed = CumulativeTime(units["first"].to_numpy(), units["last"].to_numpy())
    covers = _cover(every, span), _cover(failures, span), _cover(every, 0)
    return OperatingHistory(span, units, events.drop(columns=["first", "last"]), observed, *covers)


def _closed(events: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    """An event without an end is still open only if nothing has happened to its turbine since."""
    endless = events["end"].isna()
    latest = events["start"] >= events.groupby("unit")["start"].transform("max")
    problems.add(events, endless & latest, "has no end", "taken as open to the period's end")
    problems.add(events, endless & ~latest, "has no end", "counted, but not its duration")
    stated = events["start"] + events["downtime_hours"] * HOUR_S
    assumed = stated.fillna(events["last"].where(latest, events["start"]))
    return events.assign(end=events["end"].fillna(assumed), finished=~endless)


def _stops(events: pd.DataFrame, actions: pd.DataFrame, problems: RowProblems) -> pd.DataFrame:
    """Planned work stops a turbine during its actions, and a failure from start to end."""
    planned = events["type"].isin(codes.PLANNED)
    timed = events.index.isin(actions["owner"][actions["downtime_hours"].notna()])
    by_action = planned & events.index.isin(actions["owner"])
    by_action &= timed | events["downtime_hours"].isna()
    own = actions[actions["owner"].isin(events.index[by_action])]
    own_end = (own["start"] + own["downtime_hours"] * HOUR_S).fillna(own["end"])
    whole = events[~by_action]
    if guessed := int((planned & ~by_action & events["downtime_hours"].isna()).sum()):
        problems.notes.append(
            f"{guessed:,} planned events have neither actions nor a downtime, so the turbine is "
            "taken as stopped from their start to their end"
        )
    stated = whole["end"] - whole["downtime_hours"] * HOUR_S
    # A stated downtime that is only the rounded duration must not move a failure's start.
    start = stated.where(stated - whole["start"] > 0.1 * HOUR_S, whole["start"])
    return pd.DataFrame(
        {
            "owner": np.concatenate([whole.index, own["owner"]]),
            "start": np.concatenate([start, own["start"]]),
            "end": np.concatenate([whole["end"], own_end]),
        }
    )


def _report_overlaps(events: pd.DataFrame, stops: pd.DataFrame, problems: RowProblems) -> None:
    reach = stops["end"].cummax()
    holder = stops["line"].where(stops["end"] == reach).ffill().shift()
    clash = (stops["start"] < reach.shift()) & (holder != stops["line"])
    other = holder[clash].groupby(stops["owner"][clash]).first().astype(int)
    problems.add(
        events.loc[other.index],
        np.ones(len(other), bool),
        "overlaps another stop of its turbine",
        "kept, and the shared time counted once",
        "with row " + other.astype("str"),
    )


def _disjoint(stops: pd.DataFrame) -> pd.DataFrame:
    """Stops in order of their starts, each without the time that earlier ones cover."""
    start = np.fmax(stops["start"], stops["end"].cummax().shift())
    return stops.assign(start=np.minimum(start, stops["end"]))


def _cover(stops: pd.DataFrame, span: float) -> CumulativeTime:
    origin = stops["unit"].to_numpy() * span
    return CumulativeTime(stops["start"].to_numpy() - origin, stops["end"].to_numpy() - origin)
