"""What is found in a farm's records, in the words that the terminal and the report both use."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.operations.datasets import as_table, rows
from windkeep.operations.events.logistics import ALL, SELECTORS
from windkeep.operations.logs.codes import EXTERNAL
from windkeep.present.numbers import FRACTION, amount, counted, listed

SIMULATED = "This log is simulated. It is not a record of any real farm."
UNTESTED = "This method has been checked against generated faults and loads only, not real ones."
RANKED = {
    "systems": "System",
    "classes": "Class",
    "seasons": "Season",
    "turbines": "Turbine",
    "groups": "Group",
    "plant": "Plant item",
}
QUANTITIES = {
    "downtime_hours": "Downtime of a failure (h)",
    "organisation_hours": "Organisation, at most (h)",
    "repair_hours": "Work in a phase (h)",
    "repair_days": "Days with work on site",
    "crew_size": "Crew size",
    "travel_hours": "Travel, one way (h)",
    "mobilisation_hours": "Mobilisation (h)",
    "spare_hours": "Spare part (h)",
    "spare_in_stock_hours": "Spare part in stock (h)",
    "spare_out_of_stock_hours": "Spare part out of stock (h)",
    "reorder_hours": "Reordering, at least (h)",
    "technicians_aboard": "Technicians aboard",
    "trips": "Trips for a failure",
}


class RecordSummary(NamedTuple):
    finding: str
    basis: list[str]  # what the finding rests on
    cautions: list[str]


def events_summary(result: xr.DataTree) -> RecordSummary:
    about, systems = result.attrs, rows(result, "systems")
    farm = {str(name): values.item() for name, values in result.data_vars.items()}
    rate, low, high = (
        amount(farm[f"rate{end}_per_year"], digits=4) for end in ("", "_low", "_high")
    )
    finding = f"Rate: {rate} a turbine-year ({limits(about)} {low} to {high})."
    if farm["downtime_hours"] > 0 and (systems["failures"] > 0).sum() > 1:
        share = amount(systems["downtime_share"].max(), FRACTION, 2)
        finding += (
            f" The most downtime, {share} of it, is due to {systems['downtime_share'].idxmax()}."
        )
    rows_used = f"{counted(about['rows_read'], 'row')}, {about['rows_left_out']:,} left out"
    rows_used += f", {about['rows_merged']:,} merged into others" * bool(about["rows_merged"])
    turbines = counted(len(rows(result, "turbines")), "turbine")
    basis = [
        f"{rows_used}; {turbines} from {period(about)}.",
        *_columns(about),
        f"{counted(farm['failures'], 'failure')} in {amount(farm['turbine_years'], digits=4)} "
        f"turbine-years, {_time_at_risk(result)}. {_availability(result)}",
    ]
    cautions = [SIMULATED] * about["simulated"]
    if "outside_limits" in systems and systems["outside_limits"].any():
        names = listed(list(systems.index[systems["outside_limits"]]), most=40)
        cautions.append(f"The scenario's rate lies outside the limits for {names}.")
    return RecordSummary(finding, basis, cautions)


def loads_summary(result: xr.Dataset) -> RecordSummary:
    about, first = result.attrs, result.isel(load=0)
    worst = first.isel(turbine=int(np.argmax(first["relative_load"].to_numpy())))
    return RecordSummary(
        f"{worst['turbine'].item()} has borne the most {first['load'].item()} load: "
        f"{worst['relative_load'].item():.3f} times that of {about['reference']}.",
        [
            f"From {about['start']} to {about['end']}, with exponent {about['exponent']:g}, "
            f"fitted to {', '.join(about['signals'])}.",
            *_columns(about),
        ],
        [UNTESTED],
    )


def drift_summary(result: xr.Dataset) -> RecordSummary:
    about = result.attrs
    return RecordSummary(
        f"Turbines that drift: {listed(drifting(result), most=12) or 'none'}.",
        [
            f"{about['temperature']} is fitted until {about['healthy_until']} and judged from "
            f"{about['recent_from']}. Drift is a rise of over {about['threshold_kelvin']:g} K.",
            *_columns(about),
        ],
        [UNTESTED],
    )


def _columns(about: dict[Any, Any]) -> list[str]:
    return [f"Columns read: {', '.join(about['columns'])}."] if about["columns"] else []


def _time_at_risk(result: xr.DataTree) -> str:
    if result.attrs["basis"] == "gross":
        return "gross, with downtime included"
    return "net of " + ("any known downtime" if result["availability"].isnull() else "downtime")


def _availability(result: xr.DataTree) -> str:
    if result["availability"].isnull():
        return "Availability is unknown, since the log gives too few ends."
    aside = f", with each {EXTERNAL} counted as available" * (
        EXTERNAL in rows(result, "types").index
    )
    return f"Availability was {result['availability'].item():.2%}{aside}."


def limits(about: dict[Any, Any]) -> str:
    return f"{100 * about['confidence']:g}% {'one-sided ' * about['one_sided']}limits"


def period(about: dict[Any, Any]) -> str:
    end = pd.Timestamp(about["end"])
    last = f"{end - pd.Timedelta(days=1):%Y-%m-%d}" if end == end.normalize() else about["end"]
    return f"{about['start'].removesuffix(' 00:00')} to {last}"


def trend(score: float, p_value: float, confidence: float) -> str:
    if np.isnan(p_value):
        return "too few"
    return "none" if p_value >= 1 - confidence else "rising" if score > 0 else "falling"


def trends(result: xr.DataTree) -> list[str]:
    """That of each system."""
    tests = rows(result, "systems")[["trend_score", "trend_p_value"]].to_numpy()
    return [trend(score, p_value, result.attrs["confidence"]) for score, p_value in tests]


def trend_sentence(result: xr.DataTree) -> str:
    score, p_value = result["trend_score"].item(), result["trend_p_value"].item()
    found = trend(score, p_value, result.attrs["confidence"])
    if found == "too few":
        return "There are too few failures to test for a trend."
    verdict = "shows no trend" if found == "none" else f"is {found}"
    return f"The rate {verdict} (Laplace's test, p = {p_value:.2g})."


def samples(result: xr.DataTree, by: str | None = None) -> pd.DataFrame:
    """The logistics statistics that are split `by` that selector alone, or by none."""
    table = rows(result, "logistics")
    chosen = ((table[SELECTORS] != ALL) == [name == by for name in SELECTORS]).all(axis=1)
    table = table[chosen & table["quantity"].isin(QUANTITIES)]
    order = table["quantity"].map(list(QUANTITIES).index).to_numpy()
    return table.iloc[np.argsort(order, kind="stable")]


def drifting(result: xr.Dataset) -> list[str]:
    table = as_table(result, "turbine").sort_values("rise_kelvin", ascending=False)
    return list(table.index[table["drifts"]])
