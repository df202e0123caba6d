"""A simulated lifetime as an event list."""

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.records.columns import HOUR_S, as_times
from windkeep.records.trees import as_table
from windkeep.scenario import Scenario
from windkeep.scenario.root import SHARED

SIMULATED = "simulated"
_SOFTWARE = ".software"


def event_tables(
    trace: xr.Dataset, scenario: Scenario, origin_s: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The events and their actions, for a farm commissioned `origin_s` seconds after 1970."""
    rows = as_table(trace, "event").reset_index(drop=True)
    parts = trace["cost_by_category"].sel(category="parts") / trace["discount_factor"]
    rows["parts_cost"] = parts.to_numpy()
    rows["work_hours"] = trace["downtime_hours_by_cause"].sel(cause="work").to_numpy()
    rows["remote"] = rows["mode"].astype("str").str.endswith(_SOFTWARE)
    events = _events(rows, scenario)
    numbers = events.drop_duplicates("outage").set_index("outage")["event"]
    actions = _day_actions(rows, scenario)
    actions.insert(0, "event", actions.pop("outage").map(numbers))
    actions = actions.sort_values(["event", "start"], ignore_index=True)
    actions.insert(1, "action", actions.groupby("event").cumcount() + 1)

    tables = events.drop(columns="outage"), actions
    for table in tables:
        for edge in ("start", "end"):
            times = pd.Series(as_times(origin_s + table[edge] * HOUR_S))
            table[edge] = times.dt.round("min").dt.strftime("%Y-%m-%d %H:%M").fillna("")
        table["source"] = SIMULATED
    return tables


def _events(rows: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    outages = rows.groupby("outage")
    first = rows[rows["kind"] != "resumed"].set_index("outage").sort_index()
    failed = first["kind"] == "failure"
    width = len(str(scenario.farm.turbines))
    events = pd.DataFrame(
        {
            "type": np.select([failed & first["remote"], failed], ["2.1", "2.2"], "1.1"),
            "turbine": [f"T{turbine + 1:0{width}}" for turbine in first["turbine"]],
            "system": first["mode"].astype("str").str.removesuffix(_SOFTWARE).replace(SHARED, ""),
            "start": first["start_hour"],
            "end": outages["end_hour"].max().where(outages["unfinished_jobs"].sum() == 0),
            "parts_cost": outages["parts_cost"].sum().where(failed).round(),
        }
    )
    if not failed.all():
        events["downtime_hours"] = outages["downtime_hours"].sum().where(~failed).round(2)
    # Each part renewed on a visit is an event of its own, whose downtime the visit has had.
    renewed = first["renewed"][first["renewed"] != ""].astype("str").str.split(", ").explode()
    renewals = events.loc[renewed.index].assign(
        type="3", system=renewed.to_numpy(), parts_cost=np.nan
    )
    if len(renewals):
        renewals = renewals.assign(end=renewals["start"], downtime_hours=0.0)
    events = pd.concat([events, renewals]).sort_index(kind="stable").reset_index()
    events.insert(0, "event", events.index + 1)
    return events.astype({"parts_cost": "Int64"})


def _day_actions(rows: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """One action for each shift that was worked."""
    crew = scenario.crew
    days = np.ceil(rows["work_hours"].round(3) / 24).astype(int)
    # After the work comes the day of an aborted trip, if there was one.
    begun = rows["end_hour"] - rows["work_hours"] - 24 * rows["aborted_trips"]
    shifts = rows.assign(day=np.ceil((begun - crew.shift_start_hour).round(3) / 24))
    shifts = shifts.loc[shifts.index.repeat(days)]
    midnight = 24 * (shifts["day"] + shifts.groupby(level=0).cumcount())
    return pd.DataFrame(
        {
            "outage": shifts["outage"],
            "type": np.select([shifts["remote"], shifts["kind"] == "visit"], ["2", "3"], "8"),
            "start": midnight + crew.shift_start_hour,
            "end": midnight + crew.shift_end_hour,
            "vessel": shifts["vessel"],
        }
    )
