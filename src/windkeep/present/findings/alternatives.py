"""The points of a sweep or the candidates of a study, and what is said of the best."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from windkeep.present.keys import KeyLabel, setting, term, with_unit
from windkeep.present.numbers import listed

TIES_NAMED = 6


@dataclass(frozen=True, eq=False)
class Alternatives:
    keys: pd.DataFrame  # a row for each, which need not fill a grid
    best: int
    currency: str

    @property
    def varied(self) -> list[str]:
        """Numbers before names, and those with the most values first."""
        names = [str(key) for key in self.keys if self.keys[key].nunique() > 1]
        return sorted(names, key=lambda k: (not self.is_numeric(k), -self.keys[k].nunique()))

    def is_numeric(self, key: str) -> bool:
        return self.keys[key].dtype.kind in "iuf" and key != "seed"

    def term(self, key: str) -> KeyLabel:
        return term(key, self.currency)

    def point(self, index: int) -> dict[str, object]:
        return {str(key): self.keys[key].iloc[index] for key in self.keys}

    def setting(self, index: int) -> str:
        return setting(self.point(index), self.currency)

    def label(self, index: int) -> str:
        values = self.point(index).items()
        return ", ".join(with_unit(value, self.term(key).unit) for key, value in values)

    @property
    def legend(self) -> str:
        """What the labels mean."""
        return f"Rows give the {listed([self.term(str(key)).name for key in self.keys], 9)}."

    def ties(self, tied: Sequence[int]) -> str:
        names = "; ".join(map(self.setting, tied[:TIES_NAMED]))
        more = f"; and {len(tied) - TIES_NAMED:,} more" * (len(tied) > TIES_NAMED)
        return f"These cannot be told apart from the best: {names}{more}."


def range_ends(names: Sequence[str]) -> str:
    """Follows a finding whose best point has these inputs at an end of their ranges."""
    if not names:
        return ""
    return f" The range tried for {listed(names)} ends there, so a better one may lie beyond."


def growing_backlog(midlife: float, at_end: float, instead: str = "") -> str:
    """Follows any sentence that calls a point with a growing backlog the best."""
    return (
        f" But its backlog grows, from {midlife:,.0f} open jobs at mid-life to {at_end:,.0f} at "
        f"the end, so it saves by leaving work undone. {instead}"
    ).rstrip()
