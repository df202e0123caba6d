"""What was wrong with which row, and what became of it."""

from typing import Any

import numpy as np
import pandas as pd

from windkeep.operations.arrays import Flags

LEFT_OUT = "left out"
_COLUMNS = ["file", "line", "problem", "detail", "outcome"]


class RowProblems:
    def __init__(self, notes: list[str]) -> None:
        self._parts: list[pd.DataFrame] = []
        self.notes = notes  # of whole files, and of what had to be assumed

    def add(
        self, rows: pd.DataFrame, where: Any, problem: str, outcome: str, detail: Any = ""
    ) -> Flags:
        """Record a problem of `rows` [row] `where` it holds. `detail` is one text, or [row]."""
        flagged = np.asarray(where, bool)
        if flagged.any():
            if not isinstance(detail, str):
                detail = pd.Series(detail).array[flagged].astype("str")
            found = rows.loc[flagged, ["file", "line"]]
            self._parts.append(found.assign(problem=problem, detail=detail, outcome=outcome))
        return flagged

    def leave_out(
        self, rows: pd.DataFrame, where: Any, problem: str, detail: Any = ""
    ) -> pd.DataFrame:
        flagged = self.add(rows, where, problem, LEFT_OUT, detail)
        return rows[~flagged] if flagged.any() else rows

    def frame(self) -> pd.DataFrame:
        if not self._parts:
            return pd.DataFrame(columns=_COLUMNS).astype({"line": int})
        found = pd.concat(self._parts).astype({"file": "str"})
        return found.sort_values(["file", "line"], kind="stable", ignore_index=True)[_COLUMNS]


def digest(found: pd.DataFrame, most: int = 8) -> list[str]:
    """One line for each kind of problem, naming its first rows in the first file that has it."""
    lines = []
    for (problem, outcome), rows in found.groupby(["problem", "outcome"], sort=False):
        file, others = rows["file"].iloc[0], rows["file"].nunique() - 1
        first = rows.head(most)
        first = first[first["file"] == file]
        places = ", ".join(
            f"{line} ({detail[:40]})" if detail else str(line)
            for line, detail in zip(first["line"], first["detail"], strict=True)
        )
        more = f" and {len(rows) - len(first):,} more" * (len(rows) > len(first))
        more += f" in {others + 1:,} files" * bool(others)
        lines.append(f"{file}, row{'s' * (len(first) > 1)} {places}{more}: {problem}; {outcome}")
    return lines
