"""Choosing among a file's grid points or stations."""

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.scenario.site import Site

Floats = NDArray[np.float64]

LATITUDES, LONGITUDES = ("latitude", "lat", "nav_lat"), ("longitude", "lon", "long", "nav_lon")
# ERA5's waves are on a half-degree grid, whose points are at most 40 km from anywhere.
REACH_KM = 60.0
_EARTH_RADIUS_KM = 6371.0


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
    here, there = np.radians(site.latitude), np.radians(north)
    apart = np.sin(np.radians(east - site.longitude) / 2) ** 2
    haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * apart
    km = 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    near = [int(i) for i in np.argsort(km, kind="stable")[:25] if km[i] <= REACH_KM]
    if not near:
        raise InputError(
            f"{name}: site.latitude and site.longitude are {np.nanmin(km):,.0f} km from the "
            f"nearest point, past the limit of {REACH_KM:g} km; the file covers {extent}"
        )
    return [(i, f"latitude {north[i]:g}, longitude {east[i]:g}, {km[i]:.1f} km away") for i in near]
