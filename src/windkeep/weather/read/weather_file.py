"""One weather file, whatever its format, as named series on a time axis."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.io.tables.flags import QualityFlag

MAX_LEVELS = 200


class Position(NamedTuple):
    north: float  # degrees; NaN if only the longitude is known
    east: float


@dataclass(frozen=True)
class FileVariable:
    name: str
    read: Callable[[], NDArray[np.float64]]  # [row], as written; most variables are never read
    description: str = ""
    unit: str = ""  # if the format has a place for one
    height_m: float | None = None  # likewise
    standard_name: str = ""  # of the CF conventions
    legend: str = ""  # its entry in a list of variables above the table
    valid_range: tuple[float, float] | None = None
    flags: tuple[QualityFlag, ...] = ()


@dataclass(frozen=True)
class WeatherFile:
    name: str
    format: str
    times: NDArray[np.datetime64]  # [row]: UTC if the zone is known, otherwise as written
    time_reading: str
    variables: list[FileVariable]
    lines: NDArray[np.int64] | None = None  # [row]
    line_word: str = "line"
    preamble: str = ""
    facts: list[tuple[str, str]] = field(default_factory=list)  # above the table, or attributes
    position: Position | None = None
    hours_from_utc: float | None = None  # of the times as written, if their zone is known
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    parts: list["WeatherFile"] = field(default_factory=list)  # the files, if several were joined
    in_local_time: bool = False  # by the file's word, in a zone that is not known

    def where(self, row: int) -> str:
        if self.lines is None:
            return self.name
        return f"{self.name}, {self.line_word} {self.lines[row]}"

    def holding(self, variable: FileVariable) -> "WeatherFile":
        """The file itself, or the one among those joined that `variable` came from."""
        return next((p for p in self.parts if any(v is variable for v in p.variables)), self)
