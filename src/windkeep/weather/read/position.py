"""Where a file's weather is from, and choosing among its grid points or stations."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.headings import fold
from windkeep.scenario.site import Site
from windkeep.weather.read.weather_file import Position

Floats = NDArray[np.float64]

# ERA5's waves are on a half-degree grid, whose points are at most 40 km from anywhere.
REACH_KM = 60.0
_EARTH_RADIUS_KM = 6371.0
_DEGREES = (
    r"(?P<degrees>[+-]?\d{1,3}(?:\.\d+|,\d+(?![\d.]))?)(?!\d)"
    r"(?: ?(?:°|deg\w*) ?(?:(?P<minutes>[\d.]+\d|\d)['′][\d.\"′ ]*)?)?"
)


def stated_position(facts: Sequence[tuple[str, str]], title: str = "") -> Position | None:
    """As in `Longitude: -71.25`, `lon = W 71.25` or `40°45'N 71°15'W`."""
    text = fold("\n".join([*(f"{name}: {value}" for name, value in facts), title])).replace(
        "_", " "
    )
    north, east = (
        _degrees(text, "lat(?:itude)?", "ns"),
        _degrees(text, r"lon(?:gitude|g(?=[.:]))?", "ew"),
    )
    return Position(north, east) if abs(east) <= 360 else None


def _degrees(text: str, name: str, sides: str) -> float:
    side = rf"(?P<after>[{sides}])(?![a-z/])"
    found = re.search(
        rf"\b{name}(?: m(?:in|ax))?(?: ?[(\[](?P<unit>[^)\]]*)[)\]])?[ \t:=.\"]{{1,8}}"
        rf"(?P<before>[{sides}] ?)?{_DEGREES}(?: ?{side})?",
        text,
    )
    if not found and (pair := re.search(r"\d[ °'′\"]*[ns][ ,;/]+\d[\d. °'′\"]*[ew]\b", text)):
        line = text[text.rfind("\n", 0, pair.start()) + 1 : pair.end()]
        found = re.search(rf"(?<![\d.]){_DEGREES} ?{side}", line)
    if not found:
        return np.nan
    parts = found.groupdict()
    degrees = float(parts["degrees"].replace(",", "."))
    with suppress(ValueError):
        degrees += np.copysign(float(parts["minutes"] or 0) / 60, degrees)
    marks = " ".join(parts.get(part) or "" for part in ("unit", "before", "after"))
    return -abs(degrees) if re.search(rf"\b{sides[1]}(est|outh)?\b", marks) else degrees


def distance_km(here: Position, north: Floats, east: Floats) -> Floats:
    """Along the great circle, by the haversine formula."""
    own, there = np.radians(here.north), np.radians(north)
    apart = np.sin(np.radians(east - here.east) / 2) ** 2
    haversine = np.sin((there - own) / 2) ** 2 + np.cos(own) * np.cos(there) * apart
    return np.asarray(2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def points_near(name: str, north: Floats, east: Floats, site: Site) -> list[tuple[int, str]]:
    """The points within reach of the site, nearest first, each with words for where it is."""
    east = (east + 180) % 360 - 180
    extent = (
        f"latitudes {np.nanmin(north):g} to {np.nanmax(north):g} and "
        f"longitudes {np.nanmin(east):g} to {np.nanmax(east):g}"
    )
    if site.latitude is None or site.longitude is None:
        if len(north) > 1:
            raise InputError(
                f"{name}: holds {len(north):,} points, at {extent}; "
                "set site.latitude and site.longitude"
            )
        return [(0, f"latitude {north[0]:g}, longitude {east[0]:g}")]
    km = distance_km(Position(site.latitude, site.longitude), north, east)
    near = [int(i) for i in np.argsort(km, kind="stable")[:25] if km[i] <= REACH_KM]
    if not near:
        raise InputError(
            f"{name}: site.latitude and site.longitude are {np.nanmin(km):,.0f} km from the "
            f"nearest point, past the limit of {REACH_KM:g} km; the file covers {extent}"
        )
    return [(i, f"latitude {north[i]:g}, longitude {east[i]:g}, {km[i]:.1f} km away") for i in near]
