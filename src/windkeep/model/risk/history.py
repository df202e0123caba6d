"""What was believed of one part through a traced lifetime, worked out again from the trace."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from windkeep.model.processes.paris import hourly_load
from windkeep.model.risk.beliefs import sized_row
from windkeep.model.risk.parts import Part
from windkeep.weather.record import HOURS_PER_YEAR, Weather
from windkeep_kernels.vocabulary import NEW_ROW, REVIEW_HOURS

MISSED, KEPT, RENEWED, FAILED = "nothing found", "found and kept", "renewed", "failed"


class Step(NamedTuple):
    """The belief at a review, just before an event, or just after it."""

    years: float
    row: int
    load: float
    event: str = ""  # which follows at once


def follow(part: Part, events: xr.Dataset, weather: Weather, turbine: int, days: int) -> list[Step]:
    """For a part without a sensor, in a life of so many `days` with no warm-up."""
    hourly = np.roll(
        hourly_load(weather, part.exponent), -events.attrs["start_year"] * HOURS_PER_YEAR
    )
    hourly *= part.load_factors[turbine] / (hourly.mean() * HOURS_PER_YEAR or np.inf)
    total = np.append(0, np.cumsum(np.resize(hourly, 24 * days)))

    # Planned work on the whole farm, and cuts of the grid, do not pause a turbine's wear.
    own = events.isel(event=events["turbine"].values == turbine)
    kinds = own["kind"].to_series().groupby(own["outage"].values).transform("first")
    own = own.isel(event=kinds.isin(["failure", "visit", "replacement"]).values)
    looked = own["inspected_by_mode"].sel(watched=part.label).values
    damage = own["damage_by_mode"].sel(watched=part.label).values
    rows = own[["start_hour", "end_hour", "kind", "mode", "renewed"]].to_dataframe()

    row, load, now = int(part.first_row[turbine]), float(part.first_load[turbine]), 0.0
    steps = [Step(0.0, row, load)]

    def run_until(hour: float) -> float:
        reviews = REVIEW_HOURS * np.arange(now // REVIEW_HOURS + 1, hour / REVIEW_HOURS)
        first, *taken, last = np.interp([now, *reviews, hour], np.arange(len(total)), total)
        for time, reading in zip(reviews, taken, strict=True):
            steps.append(Step(time / HOURS_PER_YEAR, row, load + reading - first))
        return load + float(last - first)

    for at, (start, end, kind, mode, renewed) in enumerate(rows.itertuples(index=False)):
        load, now = run_until(max(start, now)), max(end, now)
        if kind == "failure" and mode == part.label:
            event, after = FAILED, (NEW_ROW, 0.0)
        elif part.label in renewed.split(", "):
            event, after = RENEWED, (NEW_ROW, 0.0)
        elif damage[at]:
            event, after = KEPT, (int(sized_row(damage[at])), 0.0)
        elif looked[at]:
            event, after = MISSED, part.beliefs.missed(row, load)
        else:
            continue
        steps += [
            Step(start / HOURS_PER_YEAR, row, load, event),
            Step(start / HOURS_PER_YEAR, *after),
        ]
        row, load = after
    run_until(24.0 * days)
    return steps
