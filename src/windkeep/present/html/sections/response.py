"""An estimate over the keys that were varied: curves through the best point, and a heat map."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windkeep.present.estimates import Estimate
from windkeep.present.findings.alternatives import Alternatives
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Column, Mark, Series
from windkeep.present.keys import setting, value_text
from windkeep.present.labels import capital

MOST_SERIES = 6
MOST_LABELS = 24
MOST_KEYS = 8
_LOG_RATIO = 30  # values that span this factor, in growing steps, get a logarithmic axis


def key_columns(points: Alternatives, order: NDArray[np.intp]) -> list[Column]:
    columns = []
    for key in map(str, points.keys):
        (name, unit), values = points.term(key), points.keys[key].to_numpy()[order]
        columns.append(Column(capital(name), values, unit, shown=_texts(points, key, values)))
    return columns


def charts(
    points: Alternatives, objective: Estimate, availability: Estimate
) -> Iterator[kit.Chart]:
    if not points.varied:
        return
    main, *others = points.varied
    few = [key for key in others if points.keys[key].nunique() <= MOST_SERIES]
    split = few[-1] if few else None
    yield _curves(points, objective, main, split)
    if others:
        yield from _heat_map(points, objective, others[0], main)
    for key in [key for key in others if key != split][:MOST_KEYS]:
        yield _curves(points, objective, key, None)
    if availability.name != objective.name:
        yield _curves(points, availability, main, split)


def _curves(points: Alternatives, estimate: Estimate, key: str, split: str | None) -> kit.Chart:
    """Along `key`, for each value of `split`, with every other key as at the best point."""
    free = [key, *filter(None, [split])]
    rows, caption = _through_best(points, free)
    # A search may have tried no other point on that line. Then all that it tried are shown.
    scattered = points.is_numeric(key) and points.keys[key].iloc[rows].nunique() < 2
    if scattered:
        rows, caption = (
            np.arange(len(points.keys)),
            "Every candidate tried; other keys differ too.",
        )
    groups = [("", rows)]
    if split:
        column = points.keys[split].to_numpy()[rows]
        groups = [
            (capital(setting({split: v}, points.currency)), rows[column == v])
            for v in _values(points, split, rows)
        ]
    title, at = f"{estimate.name} by {points.term(key).name}", points.keys[key].to_numpy()
    if not points.is_numeric(key):
        return _dots(points, title, estimate, key, groups, caption)
    style: Literal["points", "line"] = "points" if scattered else "line"
    series = []
    for name, members in groups:
        members = members[np.argsort(at[members])]
        own = estimate[members]
        series.append(Series(name, at[members], own.value, own.low, own.high, style))
    spread = "Whiskers" if scattered else "Bands"
    return kit.line_chart(
        title,
        series,
        Axis(
            capital(points.term(key).name), points.term(key).unit, log=_is_geometric(np.unique(at))
        ),
        Axis.of(estimate),
        f"{spread} are 95% intervals, and may be too narrow to see. {caption}".strip(),
        mark=Mark("Best", [at[points.best]], [estimate.value[points.best]]),
    )


def _dots(
    points: Alternatives,
    title: str,
    estimate: Estimate,
    key: str,
    groups: Sequence[tuple[str, NDArray[np.intp]]],
    caption: str,
) -> kit.Chart:
    rows = np.concatenate([members for _, members in groups])
    labels = _values(points, key, rows)
    if len(labels) > MOST_LABELS:
        caption += f" The first {MOST_LABELS} of {len(labels):,} values are drawn."
    labels, series = labels[:MOST_LABELS], []
    for name, members in groups:
        own, at = estimate[members], points.keys[key].to_numpy()[members]
        parts = pd.DataFrame(np.transpose([own.value, own.low, own.high]), at)
        series.append(Bars(name, *parts.reindex(labels).to_numpy().T))
    caption = f"Whiskers are 95% intervals, and may be too narrow to see. {caption}".strip()
    return kit.dot_chart(title, _texts(points, key, labels), series, Axis.of(estimate), caption)


def _heat_map(
    points: Alternatives, estimate: Estimate, down: str, across: str
) -> Iterator[kit.Chart]:
    rows, caption = _through_best(points, [down, across])
    labels = [_values(points, key, rows) for key in (down, across)]
    if min(map(len, labels)) < 2:
        return
    y, x = (
        pd.Index(own).get_indexer(pd.Index(points.keys[key]))
        for key, own in zip((down, across), labels, strict=True)
    )
    values, margins = np.full((2, *map(len, labels)), np.nan)
    values[y[rows], x[rows]] = estimate.value[rows]
    margins[y[rows], x[rows]] = (estimate.high - estimate.value)[rows]
    blank = " Blank cells have no result." * bool(np.isnan(values).any())
    yield kit.heat_map(
        f"{estimate.name} by {points.term(across).name} and {points.term(down).name}",
        values,
        (points.term(down).title, _texts(points, down, labels[0])),
        (points.term(across).title, _texts(points, across, labels[1])),
        Axis.of(estimate),
        f"{caption}{blank}".strip(),
        half_widths=margins,
        best=(int(y[points.best]), int(x[points.best])),
    )


def _through_best(points: Alternatives, free: Sequence[str]) -> tuple[NDArray[np.intp], str]:
    held = {key: points.keys[key].iloc[points.best] for key in points.varied if key not in free}
    same = np.ones(len(points.keys), bool)
    for key, value in held.items():
        same &= points.keys[key].to_numpy() == value
    return np.flatnonzero(same), f"With {setting(held, points.currency)}." if held else ""


def _values(points: Alternatives, key: str, rows: NDArray[np.intp]) -> list[object]:
    values = points.keys[key].iloc[rows].drop_duplicates()
    return list(values.sort_values() if points.is_numeric(key) else values)


def _texts(points: Alternatives, key: str, values: Iterable[object]) -> list[str]:
    return [value_text(value, points.term(key).unit) for value in values]


def _is_geometric(values: NDArray[np.float64]) -> bool:
    if len(values) < 3 or values[0] <= 0 or values[-1] < _LOG_RATIO * values[0]:
        return False
    return bool(np.median(values) < 0.2 * values[-1])
