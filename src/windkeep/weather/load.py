"""From the `site` key to the weather of a simulation."""

import warnings
from functools import lru_cache
from pathlib import Path

from windkeep.errors import InputError, WindkeepWarning
from windkeep.scenario.site import Site
from windkeep.weather.read.files import find_files, fingerprint
from windkeep.weather.record import Weather
from windkeep.weather.shear import shear_factor
from windkeep.weather.synthetic.climate import (
    CLIMATE_SUFFIXES,
    DEFAULT_CLIMATE,
    Climate,
    read_climate,
)
from windkeep.weather.synthetic.generator import generate


def load(site: Site, hub_height_m: float, extra: tuple[str, ...]) -> Weather:
    paths = site_files(site)
    weather, cautions = _load(site, hub_height_m, extra, tuple(paths), fingerprint(paths))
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
    site: Site, hub_height_m: float, extra: tuple[str, ...], paths: tuple[Path, ...], _: object
) -> tuple[Weather, list[str]]:
    cautions = []
    if climate := climate_in(list(paths)):
        series = generate(climate, site.synthetic.years, site.synthetic.seed)
        if absent := [name for name in extra if name not in series]:
            raise InputError(
                f"site.weather: synthetic weather has no {absent[0]}; give a file that has"
            )
        name, height_m = synthetic_name(climate, site), site.wind_height_m or climate.wind_height_m
    else:
        # Late, so that a run on synthetic weather does not wait for the readers' libraries.
        from windkeep.weather.checks.years import whole_years
        from windkeep.weather.read.reading import read_record

        record = read_record(list(paths), site, hub_height_m, extra)
        years = whole_years(record, site)
        series, name, height_m = years.series, record.name, record.wind_height_m
        cautions = record.findings.cautions + years.cautions
    series["wind_speed"] *= shear_factor(height_m, hub_height_m, site)
    for values in series.values():
        values.flags.writeable = False  # every caller shares them
    return Weather(series, name, synthetic=climate is not None), cautions
