"""Reading ten-minute SCADA statistics: one row for each turbine and time."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windkeep.errors import WindkeepWarning
from windkeep.io.tables.text import FilePath
from windkeep.operations.names import in_natural_order
from windkeep.operations.reading.columns import TIME, TURBINE, Columns, Names, Reading, read_columns

NAMES: Names = {
    "time": TIME,
    "turbine": TURBINE,
    "wind_speed": ("wind speed avg", "wind speed mean", "wind speed ms", "wind"),
    "wind_speed_sd": ("wind speed std", "wind speed stddev", "wind sd", "wind std"),
    "wind_direction": ("wind direction deg", "wind direction avg", "wind dir"),
    "power": ("power kw", "active power", "active power avg", "power avg", "power mean"),
    "power_sd": ("power std", "active power std"),
    "rotor_speed": ("rotor speed rpm", "rotor speed avg", "rotor rpm"),
    "pitch": ("pitch angle", "pitch deg", "pitch avg"),
    "wave_height": ("wave height m", "hs"),
    "ambient_temperature": ("ambient temperature c", "ambient temp", "outdoor temperature"),
    "bearing_temperature": ("bearing temperature c", "bearing temp"),
    "state": ("operating state", "load case"),
    "wake": (),
}
_FILLERS = (-999.0, -9999.0, -99999.0, 9999.0, 99999.0)  # what loggers write for no value


def scada_columns(path: FilePath, wanted: Sequence[str], reading: Reading) -> Columns:
    names = {**dict.fromkeys(wanted, ()), **NAMES}
    columns = read_columns(path, names, reading, ", ".join(wanted))
    columns.join_date_and_time("time", "date", "time")
    columns.require(*wanted)
    for note in columns.table.notes:
        warnings.warn(note, WindkeepWarning, stacklevel=4)
    return columns


def signals_of(columns: Columns, names: Sequence[str]) -> pd.DataFrame:
    frame = pd.DataFrame({name: columns.numbers(name) for name in names})
    for name in names:
        values = frame[name]
        filler = values.isin(_FILLERS)
        # A power or a load may really be 9999, but then it lies among the other values.
        others = values[~filler]
        filler &= ~values.between(others.min(), others.max())
        if filler.any():
            text = (
                f"{columns.table.where(int(filler.to_numpy().argmax()))}: {name} "
                f"{values[filler].iloc[0]:g} is taken as missing, in {filler.sum():,} rows"
            )
            warnings.warn(text, WindkeepWarning, stacklevel=4)
            frame[name] = values.mask(filler)
    return frame


def keyed(columns: Columns, frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` [row] with its `turbine` and `time` (seconds since 1970), and in their order."""
    turbine, time = columns.labels("turbine"), columns.seconds("time")
    columns.refuse("turbine", np.asarray(turbine == ""), "is blank")
    columns.refuse("time", np.isnan(time), "is blank")
    turbine = turbine.reorder_categories(in_natural_order(turbine.categories))
    frame = frame.assign(turbine=turbine, time=time)
    repeated = frame.duplicated(["turbine", "time"]).to_numpy()
    if repeated.any():
        text = (
            f"{columns.table.where(int(repeated.argmax()))}: repeats a turbine's time, as "
            f"{repeated.sum():,} rows do; the first of each is used"
        )
        warnings.warn(text, WindkeepWarning, stacklevel=4)
    return frame[~repeated].sort_values(["turbine", "time"], kind="stable", ignore_index=True)
