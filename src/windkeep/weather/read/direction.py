"""The wind's direction. It is averaged and interpolated as a vector, so 350° and 10° give north."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.headings import words
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import stated_height_m
from windkeep.weather.read.lookup import named
from windkeep.weather.read.values import SourceColumn, only_one, screened
from windkeep.weather.read.weather_file import FileVariable, WeatherFile
from windkeep.weather.read.wind import components, height_of
from windkeep.weather.record import DIRECTION

Floats = NDArray[np.float64]

NORTHERLY = "northerly part of the wind direction"  # until then, DIRECTION is the easterly part

_MEANT = re.compile(
    r"\b(\w*(wind|wnd|vind) ?(from |to )?(dir\w*|richtung|richting|retning|riktning)"
    r"|dir\w* (of (the )?)?wind|w ?dir|wd)\b|^(dd|d|dir|direction) \d+( m)?$|^dd$"
)
_OTHER = re.compile(
    r"\b(waves?|swell|sea(?! level)|currents?|gusts?|std\w*|sd|dev\w*|max|min$|qc|flags?)\b"
)
_TOWARDS = re.compile(r"\b(to dir\w*|(going|blowing) to|towards?|oceanographic)\b")
_CODES = (990, 999, 999.9, 9999, 99999, -999, -9999)  # 990 is a variable wind


def choose_direction(
    source: WeatherFile, site: Site, hub_height_m: float
) -> dict[str, SourceColumn]:
    """The parts of a unit vector, at the level nearest the hub that has values; or nothing."""
    given = site.columns.wind_direction
    if isinstance(given, str):
        candidates = [[variable] for variable in named(source, given)]
    elif given:
        if len(given) != 2:
            raise InputError("site.columns.wind_direction: give one column, or two for u and v")
        candidates = [list(x) for x in zip(*(named(source, x) for x in given), strict=False)]
    else:
        candidates = [[x] for x in source.variables if _is_direction(x)] + components(source, site)
    levels: dict[tuple[float, int], list[list[FileVariable]]] = {}
    for candidate in candidates:
        height_m = _height_m(candidate[0]) or hub_height_m
        levels.setdefault((abs(np.log(height_m / hub_height_m)), len(candidate)), []).append(
            candidate
        )
    for level in sorted(levels):
        columns = [_degrees(source, variables, site) for variables in levels[level]]
        if column := only_one([x for x in columns if np.isfinite(x.values).any()], DIRECTION):
            angle = np.radians(column.values)
            return {
                DIRECTION: replace(column, values=np.sin(angle)),
                NORTHERLY: replace(column, values=np.cos(angle), cautions=[]),
            }
    return {}


def bearing(easterly: Floats, northerly: Floats) -> Floats:
    """Degrees clockwise from north, from 0 to below 360."""
    degrees: Floats = np.degrees(np.arctan2(easterly, northerly)).round(9) % 360
    return degrees


def _texts(variable: FileVariable) -> list[str]:
    own = variable.name, variable.standard_name, variable.description, variable.legend
    return [" ".join(words(text)) for text in own]


def _is_direction(variable: FileVariable) -> bool:
    texts = _texts(variable)
    return any(map(_MEANT.search, texts)) and not any(map(_OTHER.search, texts[:3]))


def _height_m(variable: FileVariable) -> float | None:
    coded = re.sub(r"^[a-z]+ (?=\d)", "at ", " ".join(words(variable.name)))  # as in D100
    return height_of(variable) or stated_height_m(re.sub(r"direction (?=\d)", "at ", coded))


def _degrees(source: WeatherFile, variables: list[FileVariable], site: Site) -> SourceColumn:
    """Whence the wind blows, from a column of directions or from u and v."""
    parts, cautions = [], []
    for variable in variables:
        values = variable.read()
        values = np.where(np.isin(values, _CODES) | (np.abs(values) > 1e19), np.nan, values)
        values, texts = screened(source.holding(variable), variable, values, site)
        parts.append(values)
        cautions += texts
    heading = " and ".join(variable.name for variable in variables)
    if len(parts) == 2:
        degrees = np.where(np.hypot(*parts) > 0, bearing(-parts[0], -parts[1]), np.nan)
        return SourceColumn(source, degrees, heading, "", cautions=cautions)
    stated = " ".join([*_texts(variables[0]), *words(variables[0].unit)])
    degrees = np.degrees(parts[0]) if re.search(r"\brad(ians?)?\b", stated) else parts[0]
    impossible = (degrees < -180) | (degrees > 360.001)
    if impossible.any():
        row = int(impossible.argmax())
        problem = f"{source.where(row)}: a wind direction of {degrees[row]:g} is impossible"
        if site.impossible_values == "refuse":
            raise InputError(f"{problem}; mend it, or set site.impossible_values=missing")
        cautions.append(f"{problem}; treated {impossible.sum():,} such as missing")
    towards = _TOWARDS.search(stated) and not re.search(r"\bfrom dir|coming from", stated)
    degrees = np.where(impossible, np.nan, (degrees + 180 * bool(towards)) % 360)
    unit = "degrees towards which it blows" if towards else "degrees"
    return SourceColumn(source, degrees, heading, unit, cautions=cautions)
