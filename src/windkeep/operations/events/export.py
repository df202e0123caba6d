"""A simulated lifetime as an event list."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.model.jobs import jobs_of
from windkeep.model.modes import modes_of
from windkeep.operations.datasets import as_table
from windkeep.operations.times import HOUR_S, as_times
from windkeep.scenario import Scenario
from windkeep.scenario.timetable import timetable
from windkeep.scenario.work import Phase
from windkeep.weather.record import MONTH_OF_DAY

SIMULATED = "simulated"

_TYPES = {"failure": "2.2", "visit": "1.1", "planned": "1.2", "replacement": "3"}
_ACTIONS = {
    "remote": "2",
    "inspection": "3",
    "preparation": "4",
    "positioning": "5",
    "hoisting": "6",
    "finalisation": "7",
    "repair": "8",
}


def event_tables(
    trace: xr.Dataset, scenario: Scenario, origin_s: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events and their actions, for a farm commissioned `origin_s` seconds after 1970."""
    rows = _rows(trace, scenario)
    events = _events(rows, scenario)
    hourly, by_hours = [], pd.Series(False, rows.index)
    kinds = rows.groupby("outage")["kind"].transform("first")
    # A mode's planned job follows its corrective one, so going backward gives it first choice.
    for job in reversed(jobs_of(scenario)):
        own = (rows["mode"] == job.label) & ~by_hours
        if job.task and job.task.planned:
            own &= kinds != "failure"
        by_hours |= own & bool(job.phases)
        for outage, trips in rows[own & bool(job.phases)].groupby("outage"):
            hourly += [a | {"outage": outage} for a in _phase_actions(trips, job.phases, scenario)]
    actions = _day_actions(rows[~by_hours], scenario)
    if hourly:
        actions = pd.concat([actions, pd.DataFrame(hourly)]).astype({"crew_size": "Int64"})
    numbers = events.drop_duplicates("outage").set_index("outage")["event"]
    actions.insert(0, "event", actions.pop("outage").map(numbers).astype("Int64"))
    actions = actions.dropna(subset="event").sort_values(["event", "start"], ignore_index=True)
    # The kernel rounds travel to its ticks, which can put an action's end just after its event's.
    event_ends = actions["event"].map(events.set_index("event")["end"]).astype(float)
    actions["end"] = np.fmin(actions["end"].astype(float), event_ends)
    actions.insert(1, "action", actions.groupby("event").cumcount() + 1)

    tables = events.drop(columns="outage"), actions
    for table in tables:
        for edge in ("start", "end"):
            times = pd.Series(as_times(origin_s + table[edge] * HOUR_S))
            table[edge] = times.dt.round("min").dt.strftime("%Y-%m-%d %H:%M").fillna("")
        table["source"] = SIMULATED
    return tables


def _rows(trace: xr.Dataset, scenario: Scenario) -> pd.DataFrame:
    """The entries that stand for work, rather than for a vessel's hire or a standing cost."""
    rows = as_table(trace, "event").reset_index(drop=True)
    parts = trace["cost_by_category"].sel(category="parts") / trace["discount_factor"]
    rows["parts_cost"] = parts.to_numpy()
    rows["work_hours"] = trace["downtime_hours_by_cause"].sel(cause="work").to_numpy()
    rows["remote"] = rows["mode"].isin([mode.label for mode in modes_of(scenario) if mode.remote])
    # Planned work that never began has an entry at the end of life, and none in a log.
    begun = rows["start_hour"] < 24 * scenario.farm.days
    return rows[rows["kind"].isin([*_TYPES, "resumed"]) & begun]


def _events(rows: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    outages, modes, jobs = rows.groupby("outage"), modes_of(scenario), jobs_of(scenario)
    first = rows[rows["kind"] != "resumed"].set_index("outage").sort_index()
    failed, width = first["kind"] == "failure", len(str(scenario.farm.turbines))
    systems = {mode.label: mode.name for mode in modes}
    classes = {m.label: m.label.removeprefix(m.name)[1:] for m in modes if not m.remote}
    resets = [job.label for job in jobs if job.phases and not any(p.vessel for p in job.phases)]
    types = first["kind"].map(_TYPES).mask(first["mode"].isin(scenario.campaigns), "3")
    types = types.mask(failed & (first["remote"] | first["mode"].isin(resets)), "2.1")
    turbines = [f"T{n + 1:0{width}}" if n >= 0 else "BOP" for n in first["turbine"]]
    columns = {
        "type": types,
        "turbine": pd.Series(turbines, first.index, "str"),
        "system": first["mode"].map(systems | {name: name for name in scenario.balance_of_plant}),
        "start": first["start_hour"],
        "end": outages["end_hour"].max().where(outages["unfinished_jobs"].sum() == 0),
        # Hourly work pays for its part at restart, so an unfinished job shows no price.
        "parts_cost": outages["parts_cost"].sum().where(failed).round(),
    }
    events = pd.DataFrame(columns).loc[first.index]
    events["parts_cost"] = events["parts_cost"].where(events["end"].notna())
    if any(classes.values()):
        events["class"] = first["mode"].map(classes).where(failed)
    if not failed.all():
        events["downtime_hours"] = outages["downtime_hours"].sum().where(~failed).round(2)
    # Each part renewed along the way is an event of its own, which adds no downtime.
    renewed = first["renewed"].astype("str").str.split(", ").explode().map(systems).dropna()
    renewed = renewed[(renewed != events["system"][renewed.index]).to_numpy()]
    if len(renewed):
        renewals = events.loc[renewed.index, ["turbine", "start"]].assign(type="3")
        renewals = renewals.assign(system=renewed.to_numpy(), downtime_hours=0.0)
        events = pd.concat([events, renewals.assign(end=renewals["start"].to_numpy())])
    events = events.sort_index(kind="stable").reset_index()
    events.insert(0, "event", events.index + 1)
    return events.astype({"parts_cost": "Int64"})


def _day_actions(rows: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """One action for each shift that was worked. Without shifts, one for all the work."""
    crew, rows = scenario.crew, rows[rows["work_hours"] > 0]
    start, end = rows["end_hour"] - rows["work_hours"], rows["end_hour"]
    if scenario.waiting is None:
        # After the work comes the day of an aborted trip, if there was one.
        day = np.ceil((start - crew.shift_start_hour).round(3) / 24) - rows["aborted_trips"]
        days = np.ceil(rows["work_hours"].round(3) / 24).astype(int)
        rows = rows.assign(day=day).loc[rows.index.repeat(days)]
        midnight = 24 * (rows["day"] + rows.groupby(level=0).cumcount())
        start, end = midnight + crew.shift_start_hour, midnight + crew.shift_end_hour
    kinds = np.select([rows["remote"], rows["kind"] == "visit"], ["remote", "inspection"], "repair")
    types = [_ACTIONS[kind] for kind in kinds]
    return rows[["outage"]].assign(type=types, start=start, end=end, vessel=rows["vessel"])


def _phase_actions(
    rows: pd.DataFrame, phases: tuple[Phase, ...], scenario: Scenario
) -> Iterator[dict[str, Any]]:
    """The work at the turbine on each trip of one job."""
    distance_km = scenario.farm.distance_to_port_km
    for trip in rows[rows["work_end_hour"] > rows["work_start_hour"]].to_dict("records"):
        phase, begins = phases[trip["phase"]], trip["work_start_hour"]
        vessel = scenario.vessels.get(trip["vessel"])
        stints: list[tuple[str, float, float, tuple[str, ...] | None]]
        stints = [(phase.kind, begins, trip["work_end_hour"], None)]
        if phase.steps:
            month = MONTH_OF_DAY[int(trip["departure_hour"] // 24) % 365]
            shift = scenario.crew.shifts(vessel)[month]
            plan = timetable(phase, scenario.vessels, shift, distance_km)
            offset = begins - plan.stints[0].start
            stints = [
                (s.step.kind, offset + s.start, offset + s.end, s.step.equipment)
                for s in plan.stints
            ]
        for kind, start, end, equipment in stints:
            yield {
                "type": _ACTIONS[kind],
                "start": start,
                "end": end,
                "vessel": trip["vessel"],
                # The trace does not say which way a fraction was drawn.
                "crew_size": phase.technicians if vessel and not phase.technicians % 1 else None,
                "travel_hours": round(vessel.trip_hours(distance_km), 2) if vessel else None,
                "other_vessel": equipment[0] if equipment else "",
            }
