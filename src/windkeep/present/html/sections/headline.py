"""The first page on one scenario: OPEX and availability with their levels, and what drives them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from windkeep.analysis.exceedance import BOUNDS
from windkeep.io.store.schema import FINISHED_BY
from windkeep.present.estimates import Estimate, digits_for, largest_first
from windkeep.present.findings import levels
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Tile
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.outcomes import Outcomes
from windkeep.present.labels import labels_of, small
from windkeep.present.numbers import FRACTION, Scale, amount, listed

DRIVERS_SHOWN = 6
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
    cost = "opex_by_category" if "opex_by_category" in known else "cost_by_category"
    by_part = "downtime_hours_by_subassembly" in known and len(outcomes.config["components"]) > 1
    downtime = f"downtime_hours_by_{'subassembly' if by_part else 'cause'}"
    whole = "OPEX" if cost.startswith("opex") else "total cost"
    sentences, charts = [], []
    for name, of in ((cost, whole), (downtime, "downtime")):
        mean, labels = outcomes.mean(name), labels_of(known[name], str(known[name].dims[-1]))
        order = [at for at in largest_first(mean.value) if mean.value[at] > 0]
        if len(order) < 2:
            continue
        shares = mean.value[order] / np.nansum(mean.value)
        names = [labels[at] for at in order]
        top = [
            f"{small(n)} ({amount(s, FRACTION, 2)})"
            for n, s in zip(names[:3], shares, strict=False)
        ]
        sentences.append(f"The largest parts of {of} are {listed(top)}.")
        if len(order) > DRIVERS_SHOWN:
            rest = shares[DRIVERS_SHOWN - 1 :]
            names = [*names[: DRIVERS_SHOWN - 1], f"The other {len(rest)}"]
            shares = np.append(shares[: DRIVERS_SHOWN - 1], rest.sum())
        axis = Axis(f"Share of {of}", FRACTION)
        charts.append(
            kit.bar_chart(f"What drives {of}", names, [Bars("", shares)], axis, half=True)
        )
        if name == cost:
            sentences += _dearest_vessel(outcomes)
    if sentences:
        yield " ".join(sentences)
    yield from charts


def _dearest_vessel(outcomes: Outcomes) -> list[str]:
    if (costs := outcomes.variables.get("cost_by_vessel")) is None:
        return []
    mean = Estimate.mean_of(costs).yearly(outcomes.years)
    dearest = largest_first(mean.value)[0]
    name = small(labels_of(costs, "vessel")[dearest])
    return [f"The dearest vessel is “{name}”, at {mean[dearest].text()}."] * int(
        (mean.value > 0).sum() > 1
    )
