"""How one scenario's results vary from lifetime to lifetime, and how well their means are known."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.analysis.exceedance import BOUNDS
from windkeep.analysis.statistics import QUANTILES, SLAB_ENTRIES, mean_interval
from windkeep.io.store.chunks import spans
from windkeep.io.store.schema import GROUP_LIFETIMES, LIFETIME
from windkeep.present.estimates import Estimate, Floats, digits_for
from windkeep.present.findings.scenario import is_discounted
from windkeep.present.html import kit
from windkeep.present.html.kit import FRACTION, Axis, Series, amount, counted, span
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.outcomes import Outcomes
from windkeep.present.labels import title_of, units_of
from windkeep.present.numbers import Scale

DRAWN = ("availability_time", "opex", "cost_total", "net_present_value", "levelised_cost_per_kwh")
_TRIMMED_FROM = 2000  # lifetimes
_PREFIXES = 20
_PERCENTILES = {"p10": "10% are below", "p50": "median", "p90": "10% are above"}


def histograms(outcomes: Outcomes) -> list[Block]:
    texts: list[Block] = []
    charts: list[Block] = []
    for name in filter(outcomes.statistics.__contains__, DRAWN):
        own = outcomes.statistics[name]
        least, most = _get(own, "least"), _get(own, "most")
        if least == most:
            texts.append(f"{title_of(own)} is {amount(least, units_of(own))} in every lifetime.")
        elif not math.isfinite(most - least):
            texts.append(f"{title_of(own)} is undefined in lifetimes that produce nothing.")
        elif name != "cost_total" or "opex" not in outcomes.statistics:
            charts.append(_histogram(outcomes.variables[name], own))
    return [*texts, *charts]


def convergence(cost: xr.DataArray) -> list[Block]:
    """The running mean, at lifetime counts that grow geometrically."""
    total = cost.sizes[LIFETIME]
    ends = np.unique(np.geomspace(min(16, total), total, _PREFIXES).round().astype(int))
    running = xr.concat([mean_interval(cost.isel({LIFETIME: slice(n)})) for n in ends], "prefix")
    counts, first = np.unique(running.sel(statistic="count"), return_index=True)
    mean, counts = Estimate.of(running)[first[counts > 1]], counts[counts > 1]
    if not len(counts):
        return ["One lifetime says nothing of how precise its result is."]
    if mean.high[-1] == mean.value[-1]:
        return ["Every lifetime costs the same, so no sampling error shows."]
    error = float((mean.high[-1] - mean.value[-1]) / abs(mean.value[-1]))
    text = (
        f"After {counted(counts[-1], 'lifetime')}, mean total cost is known to within "
        f"±{amount(error, FRACTION, 2)}. Halving that takes four times as many. This is sampling "
        "error alone: it says nothing of errors in the inputs."
    )
    if GROUP_LIFETIMES in cost.coords and cost[GROUP_LIFETIMES] > 1:
        text += " It allows for lifetimes that share weather forecasts."
    if len(counts) < 3:
        return [text]
    chart = kit.line_chart(
        "Mean total cost as lifetimes are added",
        [Series("", counts, mean.value, mean.low, mean.high, "smooth")],
        Axis("Lifetimes", log=True),
        Axis("Total cost", mean.units),
        "The band is the 95% interval of the mean.",
        half=True,
    )
    return [text, chart]


def tally(values: xr.DataArray, edges: Floats) -> Floats:
    """How many lifetimes fall in each bin."""
    counts = np.zeros(len(edges) - 1)
    for slab in _slabs(values):
        counts += np.histogram(slab, edges)[0]
    return counts


def _slabs(values: xr.DataArray) -> Iterator[Floats]:
    for part in spans(values.sizes[LIFETIME], SLAB_ENTRIES):
        slab = values.variable[part].values.astype(float)
        yield slab[~np.isnan(slab)]


def _get(statistics: xr.DataArray, name: str) -> float:
    return float(statistics.sel(statistic=name))


def _histogram(values: xr.DataArray, own: xr.DataArray) -> kit.Chart:
    count, units = _get(own, "count"), units_of(own)
    low, high = _get(own, "lower"), _get(own, "upper")
    if count < _TRIMMED_FROM or low == high:
        low, high = _get(own, "least"), _get(own, "most")
    edges = np.linspace(low, high, int(np.clip(2 * count ** (1 / 3), 5, 50)) + 1)
    counts = tally(values, edges)
    usual = span(_get(own, "p10"), _get(own, "p90"), units)
    caption = f"Over the whole life. Eight lifetimes in ten come to {usual}."
    if values.name == "net_present_value":
        losing = sum(np.sum(slab < 0) for slab in _slabs(values)) / count
        share = {0.0: "none", 1.0: "all"}.get(losing) or amount(losing, FRACTION, 2)
        caption += f" A loss in {share} of the lifetimes."
    if outside := count - counts.sum():
        caption += f" The most extreme {amount(outside / count, FRACTION, 1)} are not drawn."
    is_gain = BOUNDS[str(values.name)] == "at_least"
    p90 = f"P90: 9 in 10 lie {'above' if is_gain else 'below'}"
    marks = {"P50": _get(own, "p50"), p90: _get(own, "p10" if is_gain else "p90")}
    axis = Axis(title_of(own), units)
    return kit.histogram(axis.label, edges, counts / count, axis, caption, marks=marks, half=True)


def all_results(outcomes: Outcomes) -> kit.PageTable:
    rows, records = [], []
    for name, own in outcomes.statistics.items():
        units = units_of(own)
        numbers = {key: _get(own, key) for key in ("mean", "low", "high", "std", *QUANTILES)}
        known = {"variable": name, "description": title_of(own), "units": units}
        records.append(known | numbers | {"lifetimes": int(_get(own, "count"))})
        mean, low, high, _, p10, _, p90 = numbers.values()
        is_repeat = name == "energy_discounted_mwh" and not is_discounted(outcomes.config)
        if is_repeat or _get(own, "least") == _get(own, "most") == 0:
            continue
        scale = Scale.of([mean, p10, p90], units, digits_for(units), (high - low) / 2)
        figures = [scale.figure(mean), scale.between(low, high), scale.between(p10, p90)]
        rows.append([title_of(own), scale.unit or "count", *figures])
    headings = ["Result", "Unit", "Mean", "95% interval of the mean", "Eight lifetimes in ten"]
    return kit.PageTable(
        "Summary",
        [(heading, "") for heading in headings],
        rows,
        [index > 1 for index in range(len(headings))],
        pd.DataFrame(records),
        "For the whole farm and life.",
        renamed=_PERCENTILES | {"low": "mean, 95% interval low", "high": "mean, 95% interval high"},
    )
