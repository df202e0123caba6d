"""The report on what a better weather forecast is worth."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from windkeep.io.store.reading import open_results
from windkeep.io.store.schema import LIFETIME
from windkeep.present.estimates import Estimate
from windkeep.present.findings.forecast_value import finding, worth
from windkeep.present.findings.scenario import cost_terms
from windkeep.present.html import kit
from windkeep.present.html.kit import (
    FRACTION,
    Axis,
    Bars,
    Column,
    Page,
    PageSection,
    Series,
    Tile,
    counted,
)
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.assumptions import assumptions
from windkeep.present.html.sections.outcomes import ReportOptions
from windkeep.present.labels import name_title
from windkeep.present.stored import StoredRun

_PLANNING = {
    "commit": "a date is kept however far off it is, which makes long jobs wait unrealistically",
    "rolling": "the plan is made afresh each day, as operators do",
}


def forecast_page(run: StoredRun, options: ReportOptions) -> Page:
    found = open_results(run.store).drop_dims(LIFETIME).compute()  # keeps a lone strategy
    rules = found["planning"].values.tolist()
    better = [scale for scale in found["error_scale"].values.tolist() if 0 < scale < 1]
    gains = {0.0: "Perfect forecast"} | {s: f"{100 * (1 - s):.3g}% less error" for s in better[-1:]}
    tiles = [
        Tile.of(worth(found, r, s, f"{name}, {r} planning"))
        for r in rules
        for s, name in gains.items()
    ]
    farm = run.config["farm"]
    detail = (
        f"Savings for {counted(farm['turbines'], 'turbine')} over "
        f"{counted(farm['years'], 'year')}, against the configured forecast error, from "
        f"{counted(found.attrs['point_lifetimes'], 'simulated lifetime')} for each experiment. "
        + f"That strategy is the cheapest of {found.sizes['strategy']} under that error. "
        * (found.sizes["strategy"] > 1)
        + cost_terms(run.config)
    )
    sections = [
        PageSection("What a better forecast saves", list(_savings(found))),
        PageSection("What each uncertainty costs", list(_costs(found))),
        *assumptions(run, "the first experiment"),
    ]
    return Page("Value of forecasts", finding(found), sections, detail, tiles)


def _by_strategy(found: xr.Dataset, variable: str, x: str) -> list[Series]:
    series = []
    for strategy in found["strategy"].values.tolist():
        one = found.sel(strategy=strategy).sortby(x)
        own = Estimate.stored(one, variable, strategy)
        series.append(Series(name_title(strategy), one[x].values, own.value, own.low, own.high))
    return series


def _savings(found: xr.Dataset) -> Iterator[Block]:
    rules, units = found["planning"].values.tolist(), found["objective"].attrs["units"]
    meanings = [f"Under {rule} planning, {_PLANNING[rule]}." for rule in rules if rule in _PLANNING]
    yield " ".join(
        [
            "An error of 100% is the configured one, and 0% is a perfect forecast.",
            *meanings,
            "Bands are 95% intervals"
            + ", and each chart has its own scale" * (len(rules) > 1)
            + ".",
        ]
    )
    for rule in rules:
        yield kit.line_chart(
            f"Under {rule} planning",
            _by_strategy(found.sel(planning=rule), "forecast_value", "error_scale"),
            Axis("Forecast error", FRACTION),
            Axis("Saving", units),
            half=len(rules) > 1,
        )
    names = [f"forecast_value{end}" for end in ("", "_low", "_high")]
    rows = found[names].drop_sel(error_scale=1).stack(row=["strategy", "planning", "error_scale"])
    columns = [
        Column("Strategy", rows["strategy"].values),
        Column("Planning", rows["planning"].values),
        Column("Forecast error", rows["error_scale"].values, FRACTION),
        Column.of(Estimate.stored(rows, "forecast_value", "Saving")),
    ]
    yield kit.table("Savings", columns, "A negative saving is an added cost.")


def _costs(found: xr.Dataset) -> Iterator[Block]:
    strategies, labels = (found[dim].values.tolist() for dim in ("strategy", "experiment"))
    found = found.transpose("strategy", "experiment", ...)
    added = Estimate.stored(found, "added_cost", "Added cost")
    uncertain = np.flatnonzero(found["factor"].values != "none")
    yield (
        "Each experiment is compared, lifetime by lifetime, with the same strategy under a perfect "
        "forecast and no other uncertainty. The figure after “access” or “repair time” is the "
        "standard deviation of that uncertainty."
    )
    yield kit.dot_chart(
        "Cost added by uncertainty",
        [labels[at] for at in uncertain],
        [
            Bars.of(added[index, uncertain], name_title(name))
            for index, name in enumerate(strategies)
        ],
        Axis.of(added),
        "Whiskers are 95% intervals.",
        zero=True,
    )
    perfect = np.flatnonzero(np.tile(found["factor"].values == "none", len(strategies))).tolist()
    columns = [
        Column("Strategy", np.repeat(strategies, len(labels))),
        Column("Experiment", np.tile(labels, len(strategies))),
        Column.of(Estimate.stored(found, "objective", "Mean total cost").flat()),
        Column.of(added.flat().without(perfect)),
        Column.of(Estimate.stored(found, "availability", "Availability").flat(), False),
    ]
    yield kit.table("Experiments", columns, highlight=perfect, rows_shown=100)
