"""What the terminal and the report both say."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.operations.datasets import as_table, rows
from windkeep.operations.events.logistics import ALL

SIMULATED = "This log is simulated. It is not a record of any real farm."
UNTESTED = "This method has been tested on generated data only, not on real SCADA data."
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


def limits(about: dict[Any, Any]) -> str:
    return f"{100 * about['confidence']:g}% {'one-sided ' * about['one_sided']}limits"


def period(about: dict[Any, Any]) -> str:
    end = pd.Timestamp(about["end"])
    last = f"{end - pd.Timedelta(days=1):%Y-%m-%d}" if end == end.normalize() else about["end"]
    return f"{about['start'].removesuffix(' 00:00')} to {last}"


def basis(about: dict[Any, Any]) -> str:
    return "net of downtime" if about["basis"] == "net" else "gross, with downtime included"


def trend(score: float, p_value: float, confidence: float) -> str:
    if np.isnan(p_value):
        return "too few"
    return "none" if p_value >= 1 - confidence else "rising" if score > 0 else "falling"


def trend_sentence(result: xr.DataTree) -> str:
    score, p_value = result["trend_score"].item(), result["trend_p_value"].item()
    found = trend(score, p_value, result.attrs["confidence"])
    if found == "too few":
        return "There are too few failures to test for a trend."
    verdict = "shows no trend" if found == "none" else f"is {found}"
    return f"The rate {verdict} (Laplace's test, p = {p_value:.2g})."


def flagged(result: xr.DataTree) -> list[str]:
    """The systems whose rate in the scenario lies outside the log's limits."""
    systems = rows(result, "systems")
    return list(systems.index[systems["outside_limits"]]) if "outside_limits" in systems else []


def samples(result: xr.DataTree, by: str | None = None) -> pd.DataFrame:
    """The logistics statistics that are split `by` that selector alone, or by none."""
    table = rows(result, "logistics")
    selectors = ["system", "fault_class", "phase", "vessel"]
    chosen = ((table[selectors] != ALL) == [name == by for name in selectors]).all(axis=1)
    table = table[chosen & table["quantity"].isin(QUANTITIES)]
    order = table["quantity"].map(list(QUANTITIES).index).to_numpy()
    return table.iloc[np.argsort(order, kind="stable")]


def drifting(result: xr.Dataset) -> list[str]:
    table = as_table(result, "turbine").sort_values("rise_kelvin", ascending=False)
    return list(table.index[table["drifts"]])
