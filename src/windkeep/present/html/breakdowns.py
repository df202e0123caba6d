"""One scenario's means by category, cause, component, year, vessel or any other label."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from windkeep.io.store.schema import LIFETIME
from windkeep.model.layout import VARIABLES
from windkeep.present.html import kit
from windkeep.present.html.estimates import Estimate, largest_first
from windkeep.present.html.kit import FRACTION, Axis, Bars, Column, Section, Series, amount
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.wording import OUR_LABELS, capital, labels_of, title_of
from windkeep.scenario.root import SHARED

_TITLES = {
    "category": "Cost by category",
    "mode": "Components",
    "cause": "Downtime by cause",
    "year": "Year by year",
    "vessel": "Vessel use",
}
_HEADINGS = {"mode": "Component or failure mode"}
_WHOLES = {"category": "cost", "mode": "cost", "cause": "downtime"}  # that labels are parts of
_GLOSSES = {
    "cause": {
        "Logistics": "the time until a job is ready to start",
        "Weather": "waiting for a workable day or shift",
        "Resources": "waiting for a free vessel or crew",
        "Work": "the job itself",
    },
    "mode": {SHARED: "what belongs to no one component, such as a visit that serves several"},
}
_MEANS = "Means over the lifetimes, for the whole farm."
BARS_SHOWN = 16


def breakdowns(results: Sequence[xr.Dataset], remarks: Mapping[str, str]) -> list[Section]:
    """A section for each label dimension in `results`, ending with its remark if it has one."""
    variables = {str(name): values for result in results for name, values in result.items()}
    order = [n for n in dict.fromkeys([*VARIABLES, *variables]) if n in variables]
    by_dims: dict[tuple[str, ...], list[xr.DataArray]] = {}
    for values in map(variables.__getitem__, order):
        if LIFETIME in values.dims and values.ndim > 1:
            dims = tuple(str(dim) for dim in values.dims if dim != LIFETIME)
            by_dims.setdefault(dims, []).append(values)

    sections: dict[str, list[Block]] = {dim: [] for dim in _TITLES}
    for dims in sorted(by_dims, key=len):
        home = next((dim for dim in dims if dim in _TITLES), dims[0])
        if len(dims) == 1:
            sections.setdefault(home, []).extend(_over_one(home, by_dims[dims]))
        else:
            for values in by_dims[dims]:
                sections.setdefault(home, []).extend(_over_several(home, values))
    return [
        Section(
            _TITLES.get(dim, f"By {_heading(dim).lower()}"),
            [*blocks, *([kit.Note(remarks[dim])] if dim in remarks else [])],
        )
        for dim, blocks in sections.items()
        if blocks
    ]


def _heading(dim: str) -> str:
    return _HEADINGS.get(dim, capital(dim.replace("_", " ")))


def _over_one(dim: str, variables: Sequence[xr.DataArray]) -> Iterator[Block]:
    means = [mean for mean in map(Estimate.mean_of, variables) if np.nan_to_num(mean.value).any()]
    if not means:
        return
    # A sweep's labels are those of all its points, and NaN marks the ones that this point lacks.
    values = np.array([mean.value for mean in means])
    kept = np.nan_to_num(values) != 0 if dim in _WHOLES else ~np.isnan(values)
    order = np.arange(values.shape[1]) if dim == "year" else largest_first(values[0])
    order = order[kept.any(axis=0)[order]]
    labels = [labels_of(variables[0], dim)[at] for at in order]
    means = [mean[order] for mean in means]
    short = [mean.flat(mean.name.partition(" by ")[0]) for mean in means]

    columns = [Column(_heading(dim), labels), short[0].column()]
    if dim == "year":
        yield from _years(np.array(labels, float), short)
    else:
        shares = means[0].value / np.nansum(means[0].value)
        whole = _WHOLES.get(dim) if means[0].name == title_of(variables[0]) else None
        if whole:
            columns.append(Column("Share", shares, FRACTION))
        if whole and len(labels) > 1:
            names = [label.lower() for label in labels] if dim in OUR_LABELS else labels
            yield _largest(whole, names, shares.tolist())
        drawn = short[:1] if dim in _WHOLES else short
        for mean in drawn if len(labels) > 1 else ():
            yield _bars(dim, labels, mean, half=len(drawn) > 1)
    glosses = [f"“{k}” is {v}." for k, v in _GLOSSES.get(dim, {}).items() if k in labels]
    yield kit.table(
        f"Means by {_heading(dim).lower()}",
        [*columns, *(mean.column(interval=False) for mean in short[1:])],
        " ".join([_MEANS, *glosses]),
    )


def _largest(whole: str, labels: Sequence[str], shares: Sequence[float]) -> str:
    first, *others = (
        f"{label} ({amount(share, FRACTION, 2)})"
        for label, share in zip(labels[:3], shares, strict=False)
    )
    return f"The largest part of the {whole} is {first}, followed by {kit.listed(others)}."


def _bars(dim: str, labels: Sequence[str], mean: Estimate, half: bool) -> kit.Chart:
    more = len(labels) > BARS_SHOWN
    return kit.bar_chart(
        mean.name if dim in mean.name else f"{mean.name} by {_heading(dim).lower()}",
        labels[:BARS_SHOWN],
        [mean[:BARS_SHOWN].bars()],
        mean.axis(),
        f"The first {BARS_SHOWN} of {len(labels):,}; the table has the rest." * more,
        half=half,
    )


def _years(years: np.ndarray, means: Sequence[Estimate]) -> Iterator[Block]:
    for mean in means[:2] if len(years) > 1 else ():
        yield kit.line_chart(
            mean.name,
            [Series("", years, mean.value, mean.low, mean.high)],
            Axis("Year of operation"),
            Axis("Mean", mean.units, from_zero=mean.units != FRACTION),
            "The band is the 95% interval, and may be too narrow to see.",
            half=len(means) > 1,
        )


def _over_several(home: str, values: xr.DataArray) -> Iterator[Block]:
    """Bars along `home`, split by the other labels."""
    values = values.transpose(home, ...)
    mean = Estimate.mean_of(values)
    if not np.nan_to_num(mean.value).any():
        return
    others = [labels_of(values, str(dim)) for dim in values.dims if dim not in (home, LIFETIME)]
    rows = np.flatnonzero(~np.isnan(mean.value).reshape(len(mean.value), -1).all(axis=1))
    labels = [labels_of(values, home)[row] for row in rows]
    parts = [
        replace(
            mean[(rows, *at)],
            name=", ".join(names[i] for names, i in zip(others, at, strict=True)),
        )
        for at in np.ndindex(mean.value.shape[1:])
    ]
    parts = [part for part in parts if np.nan_to_num(part.value).any()]
    series = [Bars(part.name, part.value) for part in parts]
    axis = Axis("Mean", mean.units)
    if home == "year":
        yield kit.stacked_columns(mean.name, np.array(labels, float), series, Axis("Year"), axis)
    elif len(labels) <= 2 * BARS_SHOWN:
        yield kit.bar_chart(mean.name, labels, series, axis, stacked=True)
    columns = [Column(_heading(home), labels), *(part.column(interval=False) for part in parts)]
    yield kit.table(f"{mean.name}: means", columns, _MEANS)
