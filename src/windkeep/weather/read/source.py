"""One weather file, whatever its format, as named series on a time axis."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Field:
    name: str
    read: Callable[[], NDArray[np.float64]]  # [row], as written; most fields are never read
    description: str = ""
    unit: str = ""  # if the format has a place for one
    height_m: float | None = None  # likewise


@dataclass(frozen=True)
class Source:
    name: str
    format: str
    times: NDArray[np.datetime64]  # [row]: UTC if the zone is known, otherwise as written
    time_reading: str
    fields: list[Field]
    lines: NDArray[np.int64] | None = None  # [row]
    line_word: str = "line"
    preamble: str = ""
    hours_from_utc: float | None = None  # roughly, by the site's longitude or the file's zone
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    parts: list["Source"] = field(default_factory=list)  # the files, if several were joined

    def where(self, row: int) -> str:
        if self.lines is None:
            return self.name
        return f"{self.name}, {self.line_word} {self.lines[row]}"
