"""One lifetime, job by job."""

import math

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Column, PageSection, amount, counted
from windkeep.present.labels import capital, label_text
from windkeep.scenario.root import SHARED
from windkeep.weather.record import HOURS_PER_YEAR

TURBINES_SHOWN = 20
JOBS_PER_ROW = 100  # more than this over a life, and only one year is drawn
LONGEST_SHOWN = 5
_KINDS = {
    "failure": "Repair after a failure",
    "visit": "Planned visit",
    "replacement": "Planned replacement",
}
_STATES = {"derated": "Running derated", "weakened": "Held back by the plant"}


def timeline(events: xr.Dataset, turbines: int, years: float, discounted: bool) -> PageSection:
    title, currency = "One lifetime", events["cost"].attrs["units"]
    jobs = _jobs(events)
    opening = f"Lifetime {events.attrs['lifetime']:,} is typical: its cost is in the middle."
    if jobs.empty:
        return PageSection(title, [f"{opening} Nothing fails in it, and no visit is made."])
    text = (
        f"{opening} It has {counted(len(jobs), 'job')} and "
        f"{amount(jobs['downtime_hours'].sum(), 'hours')} of downtime, and costs "
        f"{amount(float(events['cost'].sum()), currency)}."
    )
    longest = jobs.sort_values("downtime_hours", ascending=False, kind="stable")[:LONGEST_SHOWN]
    start_days = longest["start_hour"].to_numpy() // 24
    table = kit.table(
        "Its longest outages",
        [
            Column("Turbine", longest["turbine"].astype(str)),
            Column("Year", start_days // 365 + 1),
            Column("Day", start_days % 365 + 1),
            Column("Job", longest["kind"]),
            Column(
                "Component",
                ["–" if x == SHARED else label_text("mode", x) for x in longest["mode"]],
            ),
            Column("Downtime", longest["downtime_hours"], "hours"),
            Column("Discounted cost" if discounted else "Cost", longest["cost"], currency),
        ],
    )
    return PageSection(title, [text, _chart(jobs, turbines, years), table])


def _jobs(events: xr.Dataset) -> pd.DataFrame:
    """A row for each job, however many trips it took. An entry of no length only books a cost."""
    how = {"start_hour": "min", "end_hour": "max", "downtime_hours": "sum", "cost": "sum"}
    how |= dict.fromkeys(["turbine", "kind", "mode"], "first")
    trips = pd.DataFrame({name: events[name].values for name in [*how, "outage"]})
    jobs = trips.groupby("outage").agg(how)
    jobs = jobs[(jobs["kind"] != "nothing") & (jobs["turbine"] >= 0)]
    names = [(_KINDS | _STATES).get(kind, capital(kind.replace("_", " "))) for kind in jobs["kind"]]
    return jobs.assign(kind=names)


def _chart(jobs: pd.DataFrame, turbines: int, years: float) -> kit.Chart:
    rows = min(turbines, TURBINES_SHOWN)
    shown = jobs[jobs["turbine"] < rows]
    title, axis = "Jobs over the whole life", Axis("Years from commissioning")
    first_hour, last_hour, unit_hours = 0.0, years * HOURS_PER_YEAR, float(HOURS_PER_YEAR)
    if len(shown) > JOBS_PER_ROW * rows and math.ceil(years) > 1:
        by_year = jobs.groupby(jobs["start_hour"] // HOURS_PER_YEAR)["downtime_hours"].sum()
        worst = int(by_year.index[int(by_year.argmax())])
        title = f"Jobs in year {worst + 1}, which has the most downtime"
        axis, unit_hours, first_hour = Axis("Day of the year"), 24.0, worst * HOURS_PER_YEAR
        last_hour = min(last_hour, first_hour + HOURS_PER_YEAR)
        shown = shown[(shown["end_hour"] >= first_hour) & (shown["start_hour"] < last_hour)]
    kinds = dict.fromkeys([*_KINDS.values(), *sorted(set(shown["kind"]))])
    series = []
    for kind in kinds:
        own = shown[shown["kind"] == kind]
        ends = np.clip(own[["start_hour", "end_hour"]].to_numpy().T, first_hour, last_hour)
        start, end = (ends - first_hour) / unit_hours
        series.append(kit.Spans(kind if len(own) else "", own["turbine"], start, end))
    caption = "A bar runs from the start of a job to its end; the shortest are widened to show."
    if rows < turbines:
        caption += f" The first {rows} of {turbines:,} turbines are drawn."
    labels = [f"Turbine {turbine}" for turbine in range(rows)]
    length = (last_hour - first_hour) / unit_hours
    return kit.span_chart(title, labels, series, axis, length, caption)
