"""An estimate over the keys that were varied: curves through the best point, and a heat map."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from windkeep.present.html import kit
from windkeep.present.html.estimates import Estimate
from windkeep.present.html.kit import Axis, Bars, Column, Mark, Series
from windkeep.present.html.wording import (
    key_name,
    key_phrase,
    key_title,
    setting,
    value_text,
    with_unit,
)

MOST_SERIES = 6
MOST_LABELS = 24
MOST_KEYS = 8
_LOG_RATIO = 30  # values that span this factor, in growing steps, get a logarithmic axis


@dataclass(frozen=True, eq=False)
class Landscape:
    keys: pd.DataFrame  # a row for each point, which need not fill a grid
    best: int

    @property
    def varied(self) -> list[str]:
        """Numbers before names, and those with the most values first."""
        names = [str(key) for key in self.keys if self.keys[key].nunique() > 1]
        return sorted(names, key=lambda k: (not self.is_numeric(k), -self.keys[k].nunique()))

    def is_numeric(self, key: str) -> bool:
        return self.keys[key].dtype.kind in "iuf" and key != "seed"

    def point(self, index: int) -> dict[str, object]:
        return {str(key): self.keys[key].iloc[index] for key in self.keys}

    def label(self, index: int) -> str:
        values = self.point(index).items()
        return ", ".join(with_unit(value, key_name(key)[1]) for key, value in values)

    @property
    def legend(self) -> str:
        """What the labels mean."""
        return f"Rows give the {kit.listed([key_phrase(str(key)) for key in self.keys], 9)}."

    def columns(self, order: NDArray[np.intp]) -> list[Column]:
        columns = []
        for key in map(str, self.keys):
            (name, unit), values = key_name(key), self.keys[key].to_numpy()[order]
            columns.append(Column(name, values, unit, shown=list(map(value_text, values))))
        return columns

    def charts(self, objective: Estimate, availability: Estimate) -> Iterator[kit.Chart]:
        if not self.varied:
            return
        main, *others = self.varied
        few = [key for key in others if self.keys[key].nunique() <= MOST_SERIES]
        split = few[-1] if few else None
        yield self.curves(objective, main, split)
        if others:
            yield from self._heat_map(objective, others[0], main)
        for key in [key for key in others if key != split][:MOST_KEYS]:
            yield self.curves(objective, key, None)
        if availability.name != objective.name:
            yield self.curves(availability, main, split)

    def curves(self, estimate: Estimate, key: str, split: str | None) -> kit.Chart:
        """Along `key`, for each value of `split`, with every other key as at the best point."""
        free = [key, *filter(None, [split])]
        rows, caption = self._through_best(free)
        # A search may have tried no other point on that line. Then all that it tried are shown.
        scattered = self.is_numeric(key) and self.keys[key].iloc[rows].nunique() < 2
        if scattered:
            rows, caption = (
                np.arange(len(self.keys)),
                "Every candidate tried; other keys differ too.",
            )
        groups = [("", rows)]
        if split:
            column = self.keys[split].to_numpy()[rows]
            groups = [(setting({split: v}), rows[column == v]) for v in self._values(split, rows)]
        title, at = f"{estimate.name} by {key_phrase(key)}", self.keys[key].to_numpy()
        if not self.is_numeric(key):
            return self._dots(title, estimate, key, groups, caption)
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
            Axis(*key_name(key), log=_is_geometric(np.unique(at))),
            estimate.axis(),
            f"{spread} are 95% intervals, and may be too narrow to see. {caption}".strip(),
            mark=Mark("Best", [at[self.best]], [estimate.value[self.best]]),
        )

    def _dots(
        self,
        title: str,
        estimate: Estimate,
        key: str,
        groups: Sequence[tuple[str, NDArray[np.intp]]],
        caption: str,
    ) -> kit.Chart:
        rows = np.concatenate([members for _, members in groups])
        labels = self._values(key, rows)
        if len(labels) > MOST_LABELS:
            caption += f" The first {MOST_LABELS} of {len(labels):,} values are drawn."
        labels, series = labels[:MOST_LABELS], []
        for name, members in groups:
            own, at = estimate[members], self.keys[key].to_numpy()[members]
            parts = pd.DataFrame(np.transpose([own.value, own.low, own.high]), at)
            series.append(Bars(name, *parts.reindex(labels).to_numpy().T))
        caption = f"Whiskers are 95% intervals, and may be too narrow to see. {caption}".strip()
        return kit.dot_chart(title, list(map(value_text, labels)), series, estimate.axis(), caption)

    def _heat_map(self, estimate: Estimate, down: str, across: str) -> Iterator[kit.Chart]:
        rows, caption = self._through_best([down, across])
        labels = [self._values(key, rows) for key in (down, across)]
        if min(map(len, labels)) < 2:
            return
        y, x = (
            pd.Index(own).get_indexer(pd.Index(self.keys[key]))
            for key, own in zip((down, across), labels, strict=True)
        )
        values, margins = np.full((2, *map(len, labels)), np.nan)
        values[y[rows], x[rows]] = estimate.value[rows]
        margins[y[rows], x[rows]] = (estimate.high - estimate.value)[rows]
        blank = " Blank cells have no result." * bool(np.isnan(values).any())
        yield kit.heat_map(
            f"{estimate.name} by {key_phrase(across)} and {key_phrase(down)}",
            values,
            (key_title(down), list(map(value_text, labels[0]))),
            (key_title(across), list(map(value_text, labels[1]))),
            estimate.axis(),
            f"{caption}{blank}".strip(),
            half_widths=margins,
            best=(int(y[self.best]), int(x[self.best])),
        )

    def _through_best(self, free: Sequence[str]) -> tuple[NDArray[np.intp], str]:
        held = {key: self.keys[key].iloc[self.best] for key in self.varied if key not in free}
        same = np.ones(len(self.keys), bool)
        for key, value in held.items():
            same &= self.keys[key].to_numpy() == value
        return np.flatnonzero(same), f"With {setting(held)}." if held else ""

    def _values(self, key: str, rows: NDArray[np.intp]) -> list[object]:
        values = self.keys[key].iloc[rows].drop_duplicates()
        return list(values.sort_values() if self.is_numeric(key) else values)


def _is_geometric(values: NDArray[np.float64]) -> bool:
    if len(values) < 3 or values[0] <= 0 or values[-1] < _LOG_RATIO * values[0]:
        return False
    return bool(np.median(values) < 0.2 * values[-1])
