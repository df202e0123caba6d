"""Choosing a file's wind, wave height and period."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windkeep.errors import InputError, did_you_mean
from windkeep.io.tables.headings import fold, key
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import PERIOD_RATIOS
from windkeep.weather.read.direction import choose_direction
from windkeep.weather.read.lookup import meaning_of, meant, named
from windkeep.weather.read.values import HIGHEST, SourceColumn, in_si, only_one, screened
from windkeep.weather.read.weather_file import WeatherFile
from windkeep.weather.read.wind import choose_wind
from windkeep.weather.record import DIRECTION

_HIGHEST_THIRD = re.compile(r"(?i)1/3|h_?1_?3|vavh|highest")


def choose(
    source: WeatherFile, site: Site, hub_height_m: float, extra: Sequence[str]
) -> dict[str, SourceColumn]:
    """The quantities that `source` has values for. Other files may supply the rest."""
    found = {
        "wind_speed": choose_wind(source, site, hub_height_m),
        "wave_height": _wave_height(source, site),
        "wave_period": _wave_period(source, site),
    }
    if DIRECTION in extra:
        found |= choose_direction(source, site, hub_height_m)
    for name in extra:
        if name not in (*found, DIRECTION) and (variables := named(source, name)):
            values = variables[0].read()
            values[np.isin(values, (-999, -9999))] = np.nan
            values, cautions = screened(source.holding(variables[0]), variables[0], values, site)
            heading, unit = variables[0].name, variables[0].unit
            found[name] = SourceColumn(source, values, heading, unit, cautions=cautions)
    return {name: column for name, column in found.items() if column is not None}


def why_absent(quantity: str, sources: Sequence[WeatherFile], site: Site) -> InputError:
    source = next((s for s in sources if meant(s, quantity)), sources[0])
    names = [variable.name for variable in source.variables]
    listed = ", ".join(names[:40]) or "no other columns"
    given = getattr(site.columns, quantity, quantity)
    wanted = [given] if isinstance(given, str) else given or []
    if absent := [name for name in wanted if not named(source, name)]:
        hint = did_you_mean(absent[0], names) or f", only {listed}"
        setting = f"site.columns.{quantity}: " if quantity in (*HIGHEST, DIRECTION) else ""
        return InputError(f"{setting}{source.name} has no {absent[0]!r}{hint}")
    spelt = quantity.replace("_", " ")
    if wanted or meant(source, quantity):
        flagged = any(variable.flags for variable in meant(source, quantity))
        hint = ", or flagged as bad; site.good_flags lists the flags to accept" * flagged
        return InputError(f"{source.name}: every {spelt} is missing{hint}")
    if quantity == "wave_height" and (parts := meant(source, "part of the sea")):
        return InputError(
            f"{source.name}: {parts[0].name!r} is of swell or wind sea alone, but vessels' limits "
            "are on the total significant wave height; supply that, or set site.columns.wave_height"
        )
    return InputError(f"{source.name}: no {spelt} among {listed}; set site.columns.{quantity}")


def _wave_height(source: WeatherFile, site: Site) -> SourceColumn | None:
    given = site.columns.wave_height
    if given and key(given) == "none":  # a farm on land
        return SourceColumn(source, np.zeros(len(source.times)), "none", "m")
    variables = named(source, given) if given else meant(source, "wave_height")
    columns = [in_si(source, variable, "wave_height", site) for variable in variables]
    filled = [
        (c, v) for c, v in zip(columns, variables, strict=True) if np.isfinite(c.values).any()
    ]
    # A buoy may give Hs from both its spectrum and its highest third. Hindcasts give the first.
    spectral = [c for c, v in filled if not _HIGHEST_THIRD.search(f"{v.name} {v.description}")]
    column = only_one(spectral or [c for c, _ in filled], "wave_height")
    if column and variables[0] in meant(source, "part of the sea"):
        column.cautions.append(
            f"{source.name}: {column.heading!r} is swell or wind sea alone, which is lower than "
            "the total sea that vessels meet"
        )
    return column


def _wave_period(source: WeatherFile, site: Site) -> SourceColumn | None:
    """Tz if the file has it, otherwise the period that converts to it most reliably."""
    given = site.columns.wave_period
    if given and key(given) == "none":
        return None
    variables = named(source, given) if given else meant(source, "wave_period")
    kinds = [meaning_of(source, variable).period_kind for variable in variables]
    for kind in (
        site.period_kind or "zero_crossing",
        "zero_crossing",
        None,
        "mean",
        "energy",
        "peak",
    ):
        options = [variable for variable, own in zip(variables, kinds, strict=True) if own == kind]
        columns = [in_si(source, variable, "wave_period", site) for variable in options]
        # ERA5's `tp` is rainfall, in metres, and elsewhere `tm` can be a temperature in kelvin.
        like_periods = [c for c in columns if ((c.values > 1) & (c.values < 40)).any()]
        if column := only_one(like_periods, "wave_period"):
            kind = site.period_kind or kind
            if kind is None and re.search(r"peak (wave )?period|\btp\b", fold(source.preamble)):
                raise InputError(
                    f"{source.name}: {column.heading!r} may be the peak period that the title "
                    "mentions; set site.period_kind to peak or zero_crossing"
                )
            # Models write a period of zero for a flat sea.
            values = np.where(column.values == 0, np.nan, column.values)
            ratio = PERIOD_RATIOS[kind or "zero_crossing"]
            return replace(column, values=values / ratio, period_kind=kind)
    return None
