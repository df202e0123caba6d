"""What a page is made of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Note:
    """A remark set apart from the text. A warning bears on how far the numbers can be trusted."""

    text: str
    warning: bool = False


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Chart:
    title: str
    svg: str
    caption: str = ""
    half: bool = False  # two such charts in a row sit side by side


@dataclass(frozen=True, eq=False)
class Table:
    """Rounded `rows` for the reader, and the unrounded `data` for a spreadsheet."""

    title: str
    headings: Sequence[tuple[str, str]]  # each with its unit
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    data: pd.DataFrame
    caption: str = ""
    highlight: Sequence[int] = ()


Block = str | Note | Chart | Table  # a string is a paragraph


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    title: str
    finding: str
    sections: Sequence[Section]
    detail: str = ""  # what the finding rests on
    tiles: Sequence[Tile] = ()
    notes: Sequence[Note] = ()

    def tables(self) -> Iterator[Table]:
        for section in self.sections:
            yield from (block for block in section.blocks if isinstance(block, Table))
