"""How one scenario's results vary from lifetime to lifetime, and how well their means are known."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.analysis.statistics import QUANTILES, SLAB_ENTRIES, describe, mean_interval
from windkeep.io.store.chunks import spans
from windkeep.io.store.schema import GROUP_LIFETIMES, LIFETIME
from windkeep.model.layout import VARIABLES
from windkeep.present.html import kit
from windkeep.present.html.estimates import Estimate, Floats, digits_for
from windkeep.present.html.kit import FRACTION, Axis, Section, Series, amount, counted, span
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.kit.numbers import Scale
from windkeep.present.html.wording import title_of, units_of

DRAWN = ("cost_total", "availability_time", "net_present_value", "levelised_cost_per_kwh")
# A histogram stops at the outer quantiles, so that a few extreme lifetimes do not squash the rest.
_LEVELS = {**QUANTILES, "least": 0, "lower": 0.001, "upper": 0.999, "most": 1}
_TRIMMED_FROM = 2000  # lifetimes
_PREFIXES = 20


def described(result: xr.Dataset) -> xr.Dataset:
    """The statistics of each total that this scenario has, in the order of the layout."""
    names = [str(name) for name in result if result[name].dims == (LIFETIME,)]
    names = [*(n for n in VARIABLES if n in names), *(n for n in names if n not in VARIABLES)]
    with np.errstate(invalid="ignore"):  # levelised cost is infinite where nothing is produced
        found = {name: describe(result[name], _LEVELS) for name in names}
    return xr.Dataset({n: values for n, values in found.items() if _get(values, "count")})


def distributions(result: xr.Dataset, statistics: xr.Dataset) -> Section:
    blocks: list[Block] = [
        "Failures and delays differ from one simulated lifetime to the next, so the real outcome "
        "is uncertain. Eight lifetimes in ten fall between P10 and P90."
    ]
    charts = []
    for name in filter(statistics.__contains__, DRAWN):
        own = statistics[name]
        least, most = _get(own, "least"), _get(own, "most")
        if least == most:
            blocks.append(f"{title_of(own)} is {amount(least, units_of(own))} in every lifetime.")
        elif not math.isfinite(most - least):
            blocks.append(f"{title_of(own)} is undefined in lifetimes that produce nothing.")
        else:
            charts.append(_histogram(result[name], own))
    return Section("Range of outcomes", [*blocks, *charts, _summary(statistics)])


def convergence(cost: xr.DataArray) -> Section:
    """The running mean, at lifetime counts that grow geometrically."""
    total = cost.sizes[LIFETIME]
    ends = np.unique(np.geomspace(min(16, total), total, _PREFIXES).round().astype(int))
    running = xr.concat([mean_interval(cost.isel({LIFETIME: slice(n)})) for n in ends], "prefix")
    counts, first = np.unique(running.sel(statistic="count"), return_index=True)
    mean, counts = Estimate.of(running)[first[counts > 1]], counts[counts > 1]
    title = "Precision"
    if not len(counts):
        return Section(title, ["One lifetime says nothing of how precise its result is."])
    if mean.high[-1] == mean.value[-1]:
        return Section(title, ["Every lifetime costs the same, so no sampling error shows."])
    error = float((mean.high[-1] - mean.value[-1]) / abs(mean.value[-1]))
    text = (
        f"After {counted(counts[-1], 'lifetime')}, mean total cost is known to within "
        f"±{amount(error, FRACTION, 2)}. Halving that takes four times as many. This is sampling "
        "error alone: it says nothing of errors in the inputs."
    )
    if GROUP_LIFETIMES in cost.coords and cost[GROUP_LIFETIMES] > 1:
        text += " It allows for lifetimes that share weather forecasts."
    if len(counts) < 3:
        return Section(title, [text])
    chart = kit.line_chart(
        "Mean total cost as lifetimes are added",
        [Series("", counts, mean.value, mean.low, mean.high, "smooth")],
        Axis("Lifetimes", log=True),
        Axis("Mean total cost", mean.units),
        "The band is the 95% interval of the mean.",
    )
    return Section(title, [text, chart])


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
    caption = f"P10 to P90: {span(_get(own, 'p10'), _get(own, 'p90'), units)}."
    if values.name == "net_present_value":
        losing = sum(np.sum(slab < 0) for slab in _slabs(values)) / count
        share = {0.0: "none", 1.0: "all"}.get(losing) or amount(losing, FRACTION, 2)
        caption += f" A loss in {share} of the lifetimes."
    if outside := count - counts.sum():
        caption += f" The most extreme {amount(outside / count, FRACTION, 1)} are not drawn."
    marks = {"Mean": _get(own, "mean"), "P10": _get(own, "p10"), "P90": _get(own, "p90")}
    axis = Axis(title_of(own), units)
    return kit.histogram(axis.label, edges, counts / count, axis, caption, marks=marks, half=True)


def _summary(statistics: xr.Dataset) -> kit.Table:
    rows, records, absent = [], [], []
    for name, own in statistics.items():
        units = units_of(own)
        numbers = {key: _get(own, key) for key in ("mean", "low", "high", "std", *QUANTILES)}
        known = {"variable": name, "description": title_of(own), "units": units}
        records.append(known | numbers | {"lifetimes": int(_get(own, "count"))})
        mean, low, high, _, *quantiles = numbers.values()
        if _get(own, "least") == _get(own, "most") == 0:
            absent.append(title_of(own).lower())
            continue
        scale = Scale.of([mean, *quantiles], units, digits_for(units), (high - low) / 2)
        figures = [scale.figure(mean), scale.between(low, high), *map(scale.figure, quantiles)]
        rows.append([title_of(own), scale.unit, *figures])
    headings = ["Result", "Unit", "Mean", "95% interval of the mean", "P10", "P50", "P90"]
    caption = (
        "Totals for the whole farm and life. Costs are valued at commissioning, and total "
        "cost includes lost production. Nine lifetimes in ten are at or below P90."
    )
    if absent:
        caption += f" Zero in every lifetime: {'; '.join(absent)}."
    numeric = [index > 1 for index in range(len(headings))]
    data = pd.DataFrame(records)
    return kit.Table("Summary", [(h, "") for h in headings], rows, numeric, data, caption)
