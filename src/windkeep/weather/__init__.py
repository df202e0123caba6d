"""Weather records: reading users' files, describing them, and generating synthetic ones."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from windkeep.scenario.site import Site
    from windkeep.weather.record import Weather


def load_weather(site: "Site", hub_height_m: float, extra_columns: Sequence[str] = ()) -> "Weather":
    """The whole years that a simulation of `site` runs on, with wind at the hub.

    `extra_columns` names further columns of the file to carry along. Results are cached.
    """
    from windkeep.weather.load import load  # late, so that `--help` needs no NumPy

    return load(site, hub_height_m, tuple(extra_columns))
