"""The HTML reports of `windkeep records`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from windkeep.io.tables.text import FilePath
from windkeep.operations.datasets import as_table
from windkeep.present import records as wording
from windkeep.present.html import kit
from windkeep.present.html.records.events_page import events_page

_MOST_BARS = 40
_MOST_LINES = 5


def write(name: str, result: Any, path: FilePath) -> Path:
    pages: dict[str, Callable[[Any], kit.Page]] = {
        "events": events_page,
        "loads": _loads_page,
        "drift": _drift_page,
    }
    return kit.write_page(pages[name](result), path)


def _loads_page(result: xr.Dataset) -> kit.Page:
    sections = [_load_section(result.sel(load=load)) for load in result["load"].values]
    return _page("Fatigue loads", result, wording.loads_summary(result), sections)


def _page(
    subject: str,
    result: xr.Dataset,
    summary: wording.RecordSummary,
    sections: list[kit.PageSection],
) -> kit.Page:
    return kit.Page(
        f"{subject} in {Path(result.attrs['file']).name}",
        summary.finding,
        sections,
        " ".join(summary.basis),
        notes=[kit.Note(text, warning=True) for text in summary.cautions],
    )


def _load_section(result: xr.Dataset) -> kit.PageSection:
    load = str(result["load"].item())
    result = result.sortby("relative_load", ascending=False)
    turbines, top = as_table(result, "turbine"), result.isel(turbine=slice(_MOST_BARS))
    names = top["turbine"].values.tolist()
    damage = top["damage_share"] * top["relative_damage"]
    cases = [
        kit.Bars(c, damage.sel(case=c)) for c in top["case"].values if damage.sel(case=c).any()
    ]
    checked = turbines.dropna(subset="validation_error")
    return kit.PageSection(
        load,
        [
            kit.dot_chart(
                "Relative fatigue load",
                names,
                [kit.Bars("", top["relative_load"])],
                kit.Axis("Load"),
            ),
            kit.bar_chart(
                "Fatigue damage by load case",
                names,
                cases,
                kit.Axis("Damage, where the farm's mean is 1"),
                "The damage of filled gaps belongs to no case, and is not drawn.",
                stacked=True,
            ),
            kit.table(
                f"Cross-validation of {load}",
                [
                    kit.Column("Turbine", checked.index),
                    kit.Column(
                        "Error in accumulated load", checked["validation_error"], kit.FRACTION
                    ),
                    kit.Column("R² of ten-minute loads", checked["validation_r2"]),
                ],
                "Each record is predicted by a fit that has not seen it. Differences between "
                "turbines that are smaller than these errors mean little.",
            ),
            kit.table(
                f"Relative load of {load}",
                [
                    kit.Column("Turbine", turbines.index),
                    kit.Column("Load", turbines["relative_load"], digits=4),
                    kit.Column("Damage", turbines["relative_damage"]),
                    kit.Column("Gaps filled", turbines["filled_share"], kit.FRACTION),
                ],
            ),
        ],
    )


def _drift_page(result: xr.Dataset) -> kit.Page:
    about, drifting = result.attrs, wording.drifting(result)
    turbines = as_table(result, "turbine").sort_values("rise_kelvin", ascending=False)
    residual = result["residual_kelvin"]
    days = (result["day"] - result["day"][0]) / np.timedelta64(1, "D")
    lines = [
        kit.Series(name, days, residual.sel(turbine=name), style="smooth")
        for name in (drifting or list(turbines.index))[:_MOST_LINES]
    ]
    median = residual.to_pandas().median(axis=0)
    chart = kit.line_chart(
        "Temperature that speed and surroundings do not explain",
        [*lines, kit.Series("Farm median", days, median, style="dashed")],
        kit.Axis(f"Days from {str(result['day'].values[0])[:10]}"),
        kit.Axis("Daily mean residual", "K"),
        "The turbines that have risen most. A rise in the median is no fault of any one bearing.",
    )
    table = kit.table(
        "Drift by turbine",
        [
            kit.Column("Turbine", turbines.index),
            kit.Column("Rise", turbines["rise_kelvin"], "K"),
            kit.Column("Standard error", turbines["rise_error_kelvin"], "K", digits=2),
            kit.Column("Trend", turbines["trend_kelvin_per_year"], "K/year"),
            kit.Column("Drifts", np.where(turbines["drifts"], "yes", "no")),
        ],
        highlight=np.flatnonzero(turbines["drifts"]).tolist(),
    )
    sections = [kit.PageSection("Residual temperature", [chart, table])]
    summary = wording.drift_summary(result)
    return _page(f"Drift of {about['temperature']}", result, summary, sections)
