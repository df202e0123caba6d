"""The report on an event list."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.operations.datasets import rows
from windkeep.operations.logs.problems import digest
from windkeep.present import records as wording
from windkeep.present.html import kit
from windkeep.present.html.kit.blocks import Block

_MOST_BARS = 15
_MOST_LINES = 5
_RATE = "a turbine-year"


def events_page(result: xr.DataTree) -> kit.Page:
    about, farm = result.attrs, {str(n): values.item() for n, values in result.data_vars.items()}
    summary, found = wording.events_summary(result), rows(result, "findings")
    between = kit.span(farm["rate_low_per_year"], farm["rate_high_per_year"])
    limits = f"{wording.limits(about)}: {between}"
    warnings = [*summary.cautions, *about["notes"], *digest(found)]
    return kit.Page(
        f"Operating records in {Path(about['file']).name}",
        summary.finding,
        [
            kit.PageSection("Failure rates", _rates(result)),
            kit.PageSection("Trend and wear", _trend(result)),
            kit.PageSection("Rankings", _rankings(result)),
            kit.PageSection("Logistics", _logistics(result)),
            kit.PageSection(
                "Rows with problems", [_plain("Findings", found)] if len(found) else []
            ),
        ],
        " ".join(summary.basis),
        [
            kit.Tile(
                "Failures",
                f"{farm['failures']:,}",
                f"in {kit.amount(farm['turbine_years'])} turbine-years",
            ),
            kit.Tile("Failures a turbine-year", kit.amount(farm["rate_per_year"]), limits),
            kit.Tile("Availability", kit.amount(farm["availability"], kit.FRACTION), "by time"),
        ],
        [kit.Note(text, warning=True) for text in warnings],
    )


def _rate_columns(table: pd.DataFrame, interval: str) -> list[kit.Column]:
    low, high = table["rate_low_per_year"], table["rate_high_per_year"]
    return [
        kit.Column("Failures", table["failures"]),
        kit.Column("Downtime", table["downtime_hours"], "h"),
        kit.Column("Rate", table["rate_per_year"], _RATE, low, high, interval),
    ]


def _rates(result: xr.DataTree) -> list[Block]:
    systems, limits = rows(result, "systems"), wording.limits(result.attrs)
    if systems.empty:
        return ["The log holds no failures."]
    top = systems.head(2 * _MOST_BARS)
    dots = [
        kit.Bars("Log", top["rate_per_year"], top["rate_low_per_year"], top["rate_high_per_year"])
    ]
    columns = [kit.Column("System", systems.index), *_rate_columns(systems, limits)]
    outside = systems.get("outside_limits", pd.Series(dtype=bool))
    if len(outside):
        dots.append(kit.Bars("Scenario", top["scenario_rate_per_year"]))
        columns.append(kit.Column("Scenario", systems["scenario_rate_per_year"], _RATE))
        columns.append(kit.Column("Outside limits", np.where(outside, "yes", "")))
    axis = kit.Axis("Failures a turbine-year", from_zero=True)
    blocks: list[Block] = [
        kit.dot_chart(
            "Failure rate by system", list(top.index), dots, axis, f"Whiskers are {limits}."
        ),
        kit.table("Rates by system", columns, highlight=np.flatnonzero(outside).tolist()),
    ]
    for name, column, heading in (
        ("modes", "fault_class", "Class"),
        ("components", "component", "Component"),
    ):
        if name in result.children:
            table = rows(result, name).sort_values("system", kind="stable")
            columns = [kit.Column("System", table["system"]), kit.Column(heading, table[column])]
            columns.append(kit.Column("Share of system", table["share_of_system"], kit.FRACTION))
            title = f"Rates by system and {heading.lower()}"
            blocks.append(kit.table(title, columns + _rate_columns(table, limits)))
    return blocks


def _trend(result: xr.DataTree) -> list[Block]:
    systems, curve = rows(result, "systems"), result.children["cumulative"].to_dataset()
    if not systems["failures"].any():
        return []
    years, failures = curve["turbine_years"].to_numpy(), curve["failures"].to_numpy()
    x = kit.Axis("Operating time" if result.attrs["basis"] == "net" else "Time", "turbine-years")
    y = kit.Axis("Failures so far", from_zero=True)
    whole = [
        kit.Series("Log", years, failures, style="smooth"),
        kit.Series("Constant rate", years[[0, -1]], [0, failures[-1]], style="dashed"),
    ]
    each = [
        kit.Series(name, years, curve["failures_by_system"].sel(system=name), style="smooth")
        for name in systems.index[:_MOST_LINES]
    ]
    limits = wording.limits(result.attrs)
    shape = [systems[f"weibull_shape{end}"] for end in ("", "_low", "_high")]
    scale = [systems[f"weibull_scale{end}_years"] for end in ("", "_low", "_high")]
    columns = [
        kit.Column("System", systems.index),
        kit.Column("Trend", wording.trends(result)),
        kit.Column("p", systems["trend_p_value"], digits=2),
        kit.Column("Weibull shape", shape[0], "", shape[1], shape[2], limits),
        kit.Column("Weibull scale", scale[0], "years", scale[1], scale[2], limits),
    ]
    return [
        kit.line_chart("Cumulative failures", whole, x, y, wording.trend_sentence(result)),
        kit.line_chart("Cumulative failures of the systems that fail most", each, x, y),
        kit.table(
            "Trend and Weibull fit by system",
            columns,
            "A shape above 1 means wear. Lives that had not ended count as censored, and remote "
            "resets are left out of the fit.",
        ),
    ]


def _rankings(result: xr.DataTree) -> list[Block]:
    blocks: list[Block] = []
    for name, label in wording.RANKED.items():
        if name not in result.children or not rows(result, name)["failures"].any():
            continue
        table = rows(result, name)
        for column, axis in (
            ("failures", kit.Axis("Failures")),
            ("downtime_hours", kit.Axis("Downtime", "h")),
        ):
            if table[column].isna().all():
                continue
            top = table if name == "seasons" else table.nlargest(_MOST_BARS, column)
            title = f"{axis.label} by {label.lower()}"
            caption = f"The first {len(top)} of {len(table):,}." * (len(top) < len(table))
            bars = [kit.Bars("", top[column])]
            blocks.append(kit.bar_chart(title, list(top.index), bars, axis, caption, half=True))
        if name != "systems":
            columns = _rate_columns(table, wording.limits(result.attrs))
            title = f"Rates by {label.lower()}"
            blocks.append(kit.table(title, [kit.Column(label, table.index), *columns]))
    return [*blocks, _plain("Events of every type", rows(result, "types").reset_index())]


def _logistics(result: xr.DataTree) -> list[Block]:
    node, blocks = result.children["logistics"].to_dataset(), list[Block]()
    for sample, row in wording.samples(result).iterrows():
        if row["max"] > row["min"]:
            values = [row["min"], *node["quantiles"].isel(sample=sample).values]
            label = wording.QUANTITIES[row["quantity"]]
            curve = kit.Series("", values, [0, *node["probability"].values], style="step")
            y = kit.Axis("Share up to this", kit.FRACTION)
            blocks.append(kit.line_chart(label, [curve], kit.Axis(label), y, half=True))
    for by in (None, "phase", "vessel", "system", "fault_class"):
        table = wording.samples(result, by)
        if len(table):
            table["quantity"] = table["quantity"].map(wording.QUANTITIES)
            shown = ["quantity", *filter(None, [by]), "count", "mean", "sd", "min", "max"]
            title = f"Logistics by {by.replace('_', ' ')}" if by else "Logistics of the whole farm"
            blocks.append(_plain(title, table[shown]))
    return blocks


def _plain(title: str, table: pd.DataFrame) -> kit.PageTable:
    headings = {name: name.replace("_", " ").capitalize() for name in table.columns} | {"sd": "SD"}
    return kit.table(
        title, [kit.Column(headings[name], table[name], digits=4) for name in table.columns]
    )
