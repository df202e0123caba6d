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
    has_durations: bool  # for at least half of the failures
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
    events = events.assign(counted=~early, failed=events["type"].isin(codes.FAILURES))
    telling = events[events["failed"]] if events["failed"].any() else events
    has_durations = 2 * telling["end"].count() >= len(telling)
    events = _closed(events, has_durations, problems)

    stops = _stops(events, actions[actions["owner"].isin(events.index)], problems)
    stopped_hours = (stops["end"] - stops["start"]).groupby(stops["owner"]).sum() / HOUR_S
    events["downtime_hours"] = stopped_hours.reindex(events.index).where(
        events["finished"] | (stopped_hours.reindex(events.index) > 0)
    )
    owners = events.loc[stops["owner"], ["unit", "first", "last", "failed", "type"]]
    stops = stops.join(owners.reset_index(drop=True))
    for edge in ("start", "end"):
        stops[edge] = stops[edge].clip(stops["first"], stops["last"]) + stops["unit"] * span
    stops = stops[stops["end"] > stops["start"]].sort_values("start", kind="stable")
    is_external = stops["type"] == codes.EXTERNAL
    owner, external, stops = stops["owner"], stops[is_external], stops[~is_external]
    _report_overlaps(events, stops, problems)

    # Time that two stops share goes to a failure before other work, and else to the earlier.
    failures, every = _disjoint(stops[stops["failed"]]), _disjoint(stops)
    own = [
        failures["end"] - failures["start"],
        _beyond(stops[~stops["failed"]], failures),
        _beyond(external, every),
    ]
    own_hours = pd.concat(own).groupby(owner).sum() / HOUR_S
    events["own_hours"] = own_hours.reindex(events.index, fill_value=0.0)
    observed = CumulativeTime(units["first"].to_numpy(), units["last"].to_numpy())
    covers = _cover(every, span), _cover(failures, span), _cover(every, 0)
    events = events.drop(columns=["first", "last"])
    return OperatingHistory(span, units, events, has_durations, observed, *covers)


def _closed(events: pd.DataFrame, has_durations: bool, problems: RowProblems) -> pd.DataFrame:
    """An event without an end is still open only if nothing has happened to its turbine since.

    In a log that seldom gives an end, a blank says nothing of the kind.
    """
    endless = events["end"].isna()
    latest = events["start"] >= events.groupby("unit")["start"].transform("max")
    still_open = endless & latest & ~events["followed"] & has_durations
    if has_durations:
        problems.add(events, still_open, "has no end", "taken as open to the period's end")
        problems.add(events, endless & ~still_open, "has no end", "counted, but not its duration")
    else:
        problems.notes.append(
            f"{endless.sum():,} of {len(events):,} events have no end, so downtime and "
            "availability are unknown; if a column has the ends, name it with --column end=HEADING"
        )
    assumed = events["last"].where(still_open, events["start"])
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
    unstated = ~by_action & events["downtime_hours"].isna() & (events["end"] > events["start"])
    if guessed := int((planned & unstated & ~events["alarm"]).sum()):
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
    holder = stops["owner"].where(stops["end"] == reach).ffill().shift()
    clash = (stops["start"] < reach.shift()) & (holder != stops["owner"])
    other = holder[clash].groupby(stops["owner"][clash]).first().astype(int)
    own, earlier = events.loc[other.index], events.loc[other.to_numpy()]
    both_failed = own["failed"].to_numpy() & earlier["failed"].to_numpy()
    for where, outcome in (
        (both_failed, "the shared time counts once, but the rate counts each; see --overlaps"),
        (~both_failed, "kept, and the shared time counted once"),
    ):
        detail = "with row " + earlier["line"].astype("str")
        problems.add(own, where, "overlaps another stop of its turbine", outcome, detail)


def _beyond(stops: pd.DataFrame, disjoint: pd.DataFrame) -> "pd.Series[float]":
    """The seconds of each of `stops` that neither an earlier one nor any of `disjoint` covers."""
    own, covered = _disjoint(stops), _cover(disjoint, 0)
    shared = covered.until(own["end"].to_numpy()) - covered.until(own["start"].to_numpy())
    return own["end"] - own["start"] - shared


def _disjoint(stops: pd.DataFrame) -> pd.DataFrame:
    """Stops in order of their starts, each without the time that earlier ones cover."""
    start = np.fmax(stops["start"], stops["end"].cummax().shift())
    return stops.assign(start=np.minimum(start, stops["end"]))


def _cover(stops: pd.DataFrame, span: float) -> CumulativeTime:
    origin = stops["unit"].to_numpy() * span
    return CumulativeTime(stops["start"].to_numpy() - origin, stops["end"].to_numpy() - origin)
