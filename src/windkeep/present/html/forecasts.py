"""The report on what a better weather forecast is worth."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from windkeep.io.store.reading import open_results
from windkeep.io.store.schema import LIFETIME
from windkeep.present.html import kit
from windkeep.present.html.estimates import Estimate
from windkeep.present.html.inputs import inputs
from windkeep.present.html.kit import FRACTION, Axis, Column, Page, Section, Series, counted, listed
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.scenario import discounting
from windkeep.present.html.source import Source

_PLANNING = {
    "commit": "a date is kept however far off it is, which makes long jobs wait unrealistically",
    "rolling": "the plan is made afresh each day, as operators do",
}


def forecast_page(source: Source, replay: bool) -> Page:
    found = open_results(source.store).drop_dims(LIFETIME).compute()  # keeps a lone strategy
    rules = found["planning"].values.tolist()
    full_error = (found["factor"] == "forecast") & (found["forecast.scale"] == 1)
    today = found["objective"].where(full_error).min("experiment")
    strategy = str(today["strategy"].values[today.values.argmin()])

    def worth(rule: str, scale: float, name: str = "") -> Estimate:
        one = found.sel(strategy=strategy, planning=rule, error_scale=scale)
        return Estimate.stored(one, "forecast_value", name)

    def phrase(rule: str) -> str:
        perfect = worth(rule, 0)
        size = "nothing measurable" if perfect.low <= 0 <= perfect.high else perfect.text()
        return f"{size} under {rule} planning"

    finding = (
        f"With the {strategy} strategy, a perfect weather forecast is worth "
        f"{listed(list(map(phrase, rules)))}."
    )
    better = [scale for scale in found["error_scale"].values.tolist() if 0 < scale < 1]
    gains = {0.0: "Perfect forecast"} | {s: f"{100 * (1 - s):.3g}% less error" for s in better[-1:]}
    tiles = [worth(r, s, f"{name}, {r}").tile() for r in rules for s, name in gains.items()]
    farm = source.config["farm"]
    detail = (
        f"Savings for {counted(farm['turbines'], 'turbine')} over "
        f"{counted(farm['years'], 'year')}, against the configured forecast error, from "
        f"{counted(found.attrs['point_lifetimes'], 'simulated lifetime')} for each experiment. "
        + f"That strategy is the cheapest of {found.sizes['strategy']} under that error. "
        * (found.sizes["strategy"] > 1)
        + discounting(source)
    )
    sections = [
        Section("What a better forecast saves", list(_savings(found))),
        Section("What each uncertainty costs", list(_costs(found))),
        inputs(source, "the first experiment"),
    ]
    return Page("Value of forecasts", finding, sections, detail, tiles)


def _by_strategy(found: xr.Dataset, variable: str, x: str) -> list[Series]:
    series = []
    for strategy in found["strategy"].values.tolist():
        one = found.sel(strategy=strategy).sortby(x)
        own = Estimate.stored(one, variable, strategy)
        series.append(Series(strategy, one[x].values, own.value, own.low, own.high))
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
        Estimate.stored(rows, "forecast_value", "Saving").column(),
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
        [added[index, uncertain].bars(name) for index, name in enumerate(strategies)],
        added.axis(),
        "Whiskers are 95% intervals.",
        zero=True,
    )
    perfect = np.flatnonzero(np.tile(found["factor"].values == "none", len(strategies))).tolist()
    columns = [
        Column("Strategy", np.repeat(strategies, len(labels))),
        Column("Experiment", np.tile(labels, len(strategies))),
        Estimate.stored(found, "objective", "Mean total cost").flat().column(),
        added.flat().without(perfect).column(),
        Estimate.stored(found, "availability", "Availability").flat().column(interval=False),
    ]
    yield kit.table("Experiments", columns, highlight=perfect, rows_shown=100)
