"""The four small projects of the tests, run by windkeep, and by WOMBAT with --seeds.

WOMBAT_PYTHON is the interpreter of an environment with the package `wombat`. The projects take
1975 to 1979 of WEATHER, which is the record of benchmarks.fetch_weather.
"""

import shutil
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.harness import arguments_of
from benchmarks.wombat_table import print_side_by_side

PROJECTS = Path(__file__).parents[1] / "tests/config/wombat/projects"


def write_weather(record: Path, folder: Path) -> None:
    """Both of the files that the projects name."""
    table = pd.read_csv(record, parse_dates=["time"])
    table = table[table["time"].dt.year.between(1975, 1979)].reset_index(drop=True)
    hourly = pd.DataFrame(  # WOMBAT reads these five columns by their places
        {
            "index": table.index.astype("uint32"),
            "datetime": table["time"].astype("datetime64[us]"),
            "hour": table["time"].dt.hour.astype("int8"),
            "windspeed": table["wind_speed"].round(1),
            "waveheight": table["wave_height"].round(2),
        }
    )
    folder.mkdir()
    hourly.to_parquet(folder / "hourly.pqt", index=False)
    sparse = pd.concat([hourly[::4], hourly[-1:]])  # the last hour completes the year
    sparse = sparse.drop(columns=["index", "hour"])
    sparse.to_csv(folder / "four_hourly.csv", index=False, date_format="%m/%d/%y %H:%M")


def print_table(
    wombat_python: Path,
    weather: Path,
    only: tuple[str, ...] = (),
    lifetimes: int = 1024,
    seeds: int = 0,
) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        configs = {}
        for name in only or sorted(folder.name for folder in PROJECTS.iterdir()):
            copy = shutil.copytree(PROJECTS / name, Path(scratch, name))
            write_weather(weather, copy / "weather")
            configs[name] = copy / "project/config/base.yaml"
        print_side_by_side(wombat_python, configs, lifetimes, seeds)


if __name__ == "__main__":
    print_table(**arguments_of(print_table, __doc__))
