"""From the `site` key to the weather of a simulation."""

import warnings
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from windkeep.errors import InputError, WindkeepWarning
from windkeep.scenario.site import Site, height_of_wind_m
from windkeep.weather.read.files import find_files, fingerprint
from windkeep.weather.record import HOURS_PER_YEAR, Weather
from windkeep.weather.resampling import resample
from windkeep.weather.shear import profile_of, unstated_height
from windkeep.weather.synthetic.climate import (
    CLIMATE_SUFFIXES,
    DEFAULT_CLIMATE,
    Climate,
    read_climate,
)
from windkeep.weather.synthetic.generator import generate

_HOUR = ""  # the name under which the time stamps are resampled with the columns


def load(site: Site, hub_height_m: float, extra: tuple[str, ...], direction: bool) -> Weather:
    paths = site_files(site)
    weather, cautions = _load(
        site, hub_height_m, extra, direction, tuple(paths), fingerprint(paths)
    )
    for caution in cautions:
        warnings.warn(caution, WindkeepWarning, stacklevel=3)
    return weather


def site_files(site: Site) -> list[Path]:
    return [DEFAULT_CLIMATE] if site.weather is None else find_files(site.weather)


def climate_in(paths: list[Path]) -> Climate | None:
    """The fitted climate, if that is what the files are."""
    if not any(path.suffix.lower() in CLIMATE_SUFFIXES for path in paths):
        return None
    if len(paths) > 1:
        raise InputError("site.weather: a fitted climate cannot be joined with other files")
    return read_climate(paths[0])


def synthetic_name(climate: Climate, site: Site) -> str:
    years, seed = site.synthetic.years, site.synthetic.seed
    return f"{years} synthetic years (seed {seed}), fitted to {climate.fitted_to}"


@lru_cache(maxsize=4)
def _load(
    site: Site,
    hub_height_m: float,
    extra: tuple[str, ...],
    direction: bool,
    paths: tuple[Path, ...],
    _: object,
) -> tuple[Weather, list[str]]:
    cautions = []
    heights_m = {name: height for name in extra if (height := height_of_wind_m(name))}
    extra = tuple(name for name in extra if name not in heights_m)
    if climate := climate_in(list(paths)):
        if site.first_year or site.last_year:
            key = "first_year" if site.first_year else "last_year"
            raise InputError(f"site.{key}: synthetic weather has no calendar years; make it null")
        series = generate(climate, site.synthetic.years, site.synthetic.seed)
        if absent := [name for name in extra if name not in series]:
            raise InputError(
                f"site.weather: synthetic weather has no {absent[0]}; give a file that has"
            )
        name = synthetic_name(climate, site)
        profile = profile_of(site, site.wind_height_m or climate.wind_height_m)
        if profile.height_m is None:
            cautions.append(unstated_height(str(paths[0])))
    else:
        # Late, so that a run on synthetic weather does not wait for the readers' libraries.
        from windkeep.weather.checks.years import whole_years
        from windkeep.weather.read.assembly import read_record

        record = read_record(list(paths), site, hub_height_m, extra, direction)
        years = whole_years(record, site)
        series, name, profile = (
            years.series | {_HOUR: years.hours.astype(float)},
            record.name,
            record.profile,
        )
        cautions = record.log.cautions + years.cautions
    known = replace(profile, height_m=profile.height_m or hub_height_m)
    series |= {name: series["wind_speed"] * known.factor(x) for name, x in heights_m.items()}
    series["wind_speed"] *= profile.factor(hub_height_m)
    if site.resample_years is not None:
        recorded = len(series["wind_speed"]) // HOURS_PER_YEAR
        if recorded == 1:
            cautions.append(
                f"{name}: has one whole year, so site.resample_years can only repeat it, and the "
                "spread of results leaves out the weather's; add more years"
            )
        series = resample(series, site.resample_years, site.synthetic.seed)
        name = f"{site.resample_years} years drawn at random from the {recorded} of {name}"
    hours = series.pop(_HOUR).astype(np.int64) if _HOUR in series else None
    for values in series.values():
        values.flags.writeable = False  # every caller shares them
    source = f"{name}, with {profile.in_words(hub_height_m)}"
    return Weather(series, source, synthetic=climate is not None, hours=hours), cautions
