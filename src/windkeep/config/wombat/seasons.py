"""Closed and slow seasons, which the main config, the port and a vessel may each state."""

from collections.abc import Sequence

from windkeep.config.trees import Tree
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.life import month_and_day
from windkeep.scenario.vessels import KM_PER_NAUTICAL_MILE


def knots(km_per_hour: float) -> float:
    return round(km_per_hour / KM_PER_NAUTICAL_MILE, 9)


def closed(entries: Sequence[Entry]) -> list[Tree]:
    return _season(entries, "non_operational")


def slow(entries: Sequence[Entry]) -> list[Tree]:
    seasons = _season(entries, "reduced_speed")
    speeds = [speed for entry in entries if (speed := entry.number("reduced_speed", 0))]
    for entry in entries:
        if not speeds and entry.get("reduced_speed_start") is not None:
            raise entry.refusal("reduced_speed", "is required with reduced_speed_start, in km/h")
    return [season | {"speed_knots": knots(min(speeds))} for season in seasons]


def _season(entries: Sequence[Entry], name: str) -> list[Tree]:
    """One or none. Of several, WOMBAT takes the earliest start and the latest end."""
    stated = []
    for entry in entries:
        start, end = entry.date(f"{name}_start"), entry.date(f"{name}_end")
        if start and end:
            stated.append((month_and_day(start), month_and_day(end)))
        elif start or end:
            given, absent = ("start", "end") if start else ("end", "start")
            raise entry.refusal(f"{name}_{absent}", f"is required with {name}_{given}")
    if not stated:
        return []
    season = {"start": min(start for start, _ in stated), "end": max(end for _, end in stated)}
    if len(set(stated)) > 1:
        text = "with the wider season it makes {start} to {end}, as in WOMBAT".format(**season)
        entries[-1].note("changed", f"{name}_start, {name}_end", text)
    return [season]
