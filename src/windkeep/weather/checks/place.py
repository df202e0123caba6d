"""Signs that the files are of another place, or on another clock, than the site and each other."""

from collections.abc import Iterator

import numpy as np

from windkeep.scenario.site import Site
from windkeep.weather.read.position import REACH_KM, distance_km
from windkeep.weather.read.weather_file import Position, WeatherFile

_TOLERATED_HOURS = 2.5


def cautions(name: str, files: list[WeatherFile], site: Site) -> list[str]:
    placed = [(file.name, file.position) for file in files if file.position is not None]
    if site.latitude is not None and site.longitude is not None:
        placed.insert(
            0, ("site.latitude and site.longitude", Position(site.latitude, site.longitude))
        )
    return [*_far_apart(placed), *_mixed_clocks(files), *_far_from_utc(name, placed, files, site)]


def _far_apart(placed: list[tuple[str, Position]]) -> Iterator[str]:
    if len(placed) > 1:
        north, east = np.array([position for _, position in placed]).T
        km = np.nan_to_num(distance_km(placed[0][1], north, east))
        if km.max() > REACH_KM:
            yield (
                f"{placed[int(km.argmax())][0]}: states a position {km.max():,.0f} km from that of "
                f"{placed[0][0]}, so its weather may not be the site's"
            )


def _mixed_clocks(files: list[WeatherFile]) -> Iterator[str]:
    moved = [file for file in files if file.hours_from_utc]
    unstated = [file for file in files if file.hours_from_utc is None]
    if moved and unstated:
        yield (
            f"{unstated[0].name}: states no time zone, so it is taken to be in UTC, to which "
            f"{moved[0].name} was brought; if it is not, write its zone in the time's heading"
        )


def _far_from_utc(
    name: str, placed: list[tuple[str, Position]], files: list[WeatherFile], site: Site
) -> Iterator[str]:
    ahead = max((file.hours_from_utc or 0 for file in files), key=abs)
    if placed:
        ahead = ((placed[0][1].east + 180) % 360 - 180) / 15
    settled = site.utc_offset_hours is not None or all(file.in_local_time for file in files)
    if abs(ahead) > _TOLERATED_HOURS and not settled:
        yield (
            f"{name}: shifts follow UTC, but the site seems to be {abs(ahead):.0f} h from it; "
            f"set site.utc_offset_hours={ahead:.0f} to work by day, or 0 to keep this"
        )
