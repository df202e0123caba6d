"""The weather that a simulation runs on."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from windkeep.scenario.site import height_of_wind_m

HOURS_PER_YEAR = 8760
DIRECTION = "wind_direction"  # degrees clockwise from north, whence it blows
PRICE = "electricity per kWh"
MONTH_OF_DAY = np.repeat(np.arange(12), [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True, eq=False)
class Weather:
    """Whole years of 8,760 hourly values from 1 January, 00:00, without gaps.

    `columns` maps names to series [hour]. It always holds `wind_speed` (m/s at hub height) and
    `wave_height` (Hs, m), and may hold `wave_period` (Tz, s) and other columns of the file.
    `tables` holds what else a run reads from files and keeps in its store: the wake table.
    """

    columns: Mapping[str, NDArray[np.float64]]
    source: str
    synthetic: bool = False
    tables: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    hours: NDArray[np.int64] | None = None  # [hour] when each was, in hours since 1970

    @property
    def years(self) -> int:
        return len(self.columns["wind_speed"]) // HOURS_PER_YEAR

    def shear(self, column: str) -> float:
        """The wind at another height over that at the hub, in any hour; 1 for other columns."""
        if height_of_wind_m(column) is None:
            return 1.0
        at_hub = self.columns["wind_speed"].max()
        return float(self.columns[column].max() / at_hub) if at_hub else 1.0

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the values, so that a renamed or re-saved file is the same weather."""
        digest = hashlib.sha256()
        for name in sorted(self.columns):
            digest.update(name.encode())
            digest.update(self.columns[name].astype("<f4").tobytes())
        for name, values in sorted(self.tables.items()):
            digest.update(f"{name}{values.shape}".encode() + values.astype("<f4").tobytes())
        return digest.hexdigest()
