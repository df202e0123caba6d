"""The former home of these names."""

from windkeep.io.tables.text import FilePath
from windkeep.operations.arrays import Flags, Floats, Ints
from windkeep.operations.times import HOUR_S, as_times

__all__ = ["HOUR_S", "FilePath", "Flags", "Floats", "Ints", "as_times"]
