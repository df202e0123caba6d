"""What a page is made of."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from windkeep.present.estimates import Estimate
from windkeep.present.numbers import FRACTION, Scale


@dataclass(frozen=True)
class Note:
    """A remark set apart from the text. A warning bears on how far the numbers can be trusted."""

    text: str
    warning: bool = False

    @classmethod
    def caution(cls, text: str) -> Self:
        return cls(f"Caution: {text}.", warning=True)


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    detail: str = ""

    @classmethod
    def of(cls, mean: Estimate, label: str = "") -> Self:
        error = float(mean.high - mean.value)
        if not error > 0:
            return cls(label or mean.name, mean.text())
        scale = Scale.of(mean.value, mean.units, step=error)
        if scale.factor == 1e9:  # ±8 million, and not ±0.008 billion
            scale = Scale.of(error, mean.units, digits=2)
        scale = scale._replace(unit="points") if mean.units == FRACTION else scale
        margin = scale.text(float(f"{error:.2g}"))
        return cls(label or mean.name, mean.text(), f"mean, ±{margin}")


@dataclass(frozen=True)
class Chart:
    title: str
    svg: str
    caption: str = ""
    half: bool = False  # two such charts in a row sit side by side


@dataclass(frozen=True, eq=False)
class PageTable:
    """Rounded `rows` for the reader, and the unrounded `data` for a spreadsheet.

    One without headings is only offered for download.
    """

    title: str
    headings: Sequence[tuple[str, str]]  # each with its unit
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    data: pd.DataFrame
    caption: str = ""
    highlight: Sequence[int] = ()
    abridged: str = ""  # after the caption, if the page shows only some rows
    renamed: Mapping[str, str] = field(default_factory=dict)  # columns of `data`, in a workbook


Block = str | Note | Chart | PageTable  # a string is a paragraph


@dataclass(frozen=True)
class PageSection:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    finding: str
    sections: Sequence[PageSection]
    detail: str = ""  # what the finding rests on
    tiles: Sequence[Tile] = ()
    notes: Sequence[Note] = ()
    lead: Sequence[Block] = ()  # the rest of a first page that stands alone

    def tables(self) -> Iterator[PageTable]:
        for blocks in (self.lead, *(section.blocks for section in self.sections)):
            yield from (block for block in blocks if isinstance(block, PageTable))
