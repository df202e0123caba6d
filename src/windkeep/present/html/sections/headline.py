"""The first page on one scenario: OPEX and availability with their levels, and what drives them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from windkeep.analysis.exceedance import BOUNDS
from windkeep.io.store.schema import FINISHED_BY
from windkeep.present.estimates import digits_for
from windkeep.present.findings import levels
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Tile
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.breakdowns import stock_outs
from windkeep.present.html.sections.outcomes import Outcomes
from windkeep.present.labels import labels_of, small
from windkeep.present.numbers import FRACTION, Scale, amount, listed

DRIVERS_SHOWN = 6
_OFTEN_EMPTY = 0.2  # of requests; a stock that runs out this often belongs on the first page
_OF_VESSELS = ["vessels", "mobilisation", "fixed"]  # the categories that hold a vessel's costs
_AVERAGE, _SINGLE, _WHOLE = "average over the life", "any single year", "whole life"
_ROWS = (
    ("opex", _AVERAGE),
    ("opex", _SINGLE),
    ("availability_time", _AVERAGE),
    ("availability_time", _SINGLE),
    ("energy_mwh", _AVERAGE),
    ("cost_total", _WHOLE),
    ("net_present_value", _WHOLE),
)


def tiles(outcomes: Outcomes) -> list[Tile]:
    known, mean = outcomes.statistics, outcomes.mean
    found = [
        Tile.of(mean("availability_time")),
        Tile.of(mean(FINISHED_BY), "Total cost, whole life"),
    ]
    if "opex" in known:
        yearly = mean("opex").yearly(outcomes.years)
        found.insert(0, Tile.of(replace(yearly, units=mean("opex").units), "OPEX a year"))
        if np.isfinite((per_mwh := mean("opex_per_mwh")).value):
            per_kw = mean("opex_per_kw_year").text()
            found.insert(1, Tile(per_mwh.name, per_mwh.text(), f"or {per_kw}"))
    if "net_present_value" in known:
        found += [Tile.of(mean(name)) for name in ("net_present_value", "levelised_cost_per_kwh")]
    return found


def headline(outcomes: Outcomes) -> list[Block]:
    warranty = levels.warranty(outcomes.levels, outcomes.warranty)
    return [
        _key_figures(outcomes),
        *outcomes.weather_cautions(),
        *warranty[:1],
        *_drivers(outcomes),
    ]


def _key_figures(outcomes: Outcomes) -> kit.PageTable:
    rows, records = [], []
    for name, period in _ROWS:
        if name not in outcomes.statistics:
            continue
        mean, own = outcomes.mean(name), outcomes.levels[f"{name}_{BOUNDS[name]}"]
        values = own.sel(
            period="year" if period == _SINGLE else "life", level=["P50", "P90"]
        ).values
        if np.isnan(values).any():
            continue
        if period != _WHOLE and mean.units != FRACTION:
            mean = mean.yearly(outcomes.years)
            values = values / (outcomes.years if period == _AVERAGE else 1)
        bound, (p50, p90) = BOUNDS[name].replace("_", " "), values
        scale = Scale.of([mean.value, p50, p90], mean.units, digits_for(mean.units))
        figures = [
            scale.figure(float(mean.value)),
            scale.figure(p50),
            f"{bound} {scale.figure(p90)}",
        ]
        rows.append([f"{mean.name}, {period}", scale.unit, *figures])
        records.append([mean.name, period, mean.units, float(mean.value), p50, bound, p90])
    headings = [("Result", ""), ("Unit", ""), ("Mean", ""), ("P50", "even odds")]
    data = pd.DataFrame(records, columns=["Result", "Over", "Unit", "Mean", "P50", "Bound", "P90"])
    headings.append(("P90", "9 chances in 10"))
    return kit.PageTable("Key figures", headings, rows, [False, False, True, True, True], data)


def _drivers(outcomes: Outcomes) -> Iterator[Block]:
    known = outcomes.variables
    by_part = "downtime_hours_by_subassembly" in known and len(outcomes.config["components"]) > 1
    wholes = (
        {"OPEX": _opex_parts(outcomes)}
        if "opex_by_category" in known
        else {"total cost": _parts(outcomes, "cost_by_category")}
    )
    downtime = f"downtime_hours_by_{'subassembly' if by_part else 'cause'}"
    wholes["downtime"] = _parts(outcomes, downtime)
    sentences, charts = [], []
    for of, parts in wholes.items():
        parts = parts[parts > 0].sort_values(ascending=False, kind="stable")
        if len(parts) < 2:
            continue
        names, shares = list(parts.index), parts.to_numpy() / parts.sum()
        top = [
            f"{small(n)} ({amount(s, FRACTION, 2)})"
            for n, s in zip(names[:3], shares, strict=False)
        ]
        sentences.append(f"The largest parts of {of} are {listed(top)}.")
        if len(parts) > DRIVERS_SHOWN:
            rest = shares[DRIVERS_SHOWN - 1 :]
            names = [*names[: DRIVERS_SHOWN - 1], f"The remaining {len(rest)}"]
            shares = np.append(shares[: DRIVERS_SHOWN - 1], rest.sum())
        axis = Axis(f"Share of {of}", FRACTION)
        charts.append(
            kit.bar_chart(f"What drives {of}", names, [Bars("", shares)], axis, half=True)
        )
    if sentences := [*sentences, *stock_outs(outcomes, _OFTEN_EMPTY)]:
        yield " ".join(sentences)
    yield from charts


def _parts(outcomes: Outcomes, name: str) -> "pd.Series[float]":
    values = outcomes.variables[name]
    return pd.Series(outcomes.mean(name).value, labels_of(values, str(values.dims[-1])))


def _opex_parts(outcomes: Outcomes) -> "pd.Series[float]":
    """By category, but with each vessel whole: its hire, its charter and its mobilisation."""
    parts = _parts(outcomes, "opex_by_category")
    if "cost_by_vessel" not in outcomes.variables:
        return parts
    vessels = _parts(outcomes, "cost_by_vessel").rename(lambda name: f"Vessel “{small(name)}”")
    pooled = outcomes.variables["opex_by_category"]["category"].isin(_OF_VESSELS).values
    rest, rounding = parts[pooled].sum() - vessels.sum(), 1e-4 * parts.sum()
    if rest < -rounding:  # some of the vessels' cost lies in another category
        return parts
    other = pd.Series({"Fixed and other costs": rest * (rest > rounding)})
    return pd.concat([vessels, parts[~pooled], other])
