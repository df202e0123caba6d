"""Weather records: reading users' files, describing them, and generating synthetic ones.

Start at `load`, which turns the `site` key into a `record.Weather`: whole years, by the hour.

    read/        users' files, of any format, as one hourly record
    checks/      what is wrong with such a record, and its whole years
    synthetic/   a climate fitted to a record, and years generated from it
    describe/    the statistics that `windkeep weather` prints; `api` gives them to Python
    shear        wind from its own height to the hub
    resampling   a longer record from a real one's years
    wakes        a wake table, carried with the record, and its value in each hour
    prices       hourly prices, as one more column
    windows      which hours are within limits, and the wait for them
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from windkeep.scenario.site import Site
    from windkeep.weather.record import Weather


def load_weather(
    site: "Site", hub_height_m: float, extra_columns: Sequence[str] = (), direction: bool = False
) -> "Weather":
    """The whole years that a simulation of `site` runs on, with wind at the hub.

    `extra_columns` names further columns of the file to carry along, and `direction` adds the
    wind's if the file has it. Results are cached.
    """
    from windkeep.weather.load import load  # late, so that `--help` needs no NumPy

    return load(site, hub_height_m, tuple(extra_columns), direction)
