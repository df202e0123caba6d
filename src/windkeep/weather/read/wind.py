"""Choosing a file's wind among its levels, and finding the height of each."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from windkeep.errors import InputError
from windkeep.io.tables.headings import fold, words
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import customary_height_m, stated_height_m
from windkeep.weather.read.lookup import meant, named
from windkeep.weather.read.values import SourceColumn, in_si, only_one
from windkeep.weather.read.weather_file import FileVariable, WeatherFile

Wind = list[FileVariable]  # a speed, or its two components

_HEIGHT_FACT = re.compile(
    r"((wind|wind speed|anemometer|measurement|measuring|sensor|instrument|reference) "
    r"(height|elevation|altitude|level)|(hub )?height( of (the )?(wind|anemometer|measurement)s?)?"
    r"|messhoe?he)( (above|sea|ground|level|site|a?msl|a[gs]l|in))*( (?P<unit>m|ft|feet|met\w+))?"
)
# Two levels nearer than this ratio differ by little more than their sensors' errors.
_LEAST_HEIGHT_RATIO = 1.1


def choose_wind(source: WeatherFile, site: Site, hub_height_m: float) -> SourceColumn | None:
    """At the level nearest the hub that has values. A speed comes before its components."""
    aim = site.wind_height_m or hub_height_m
    levels = _levels(source, _candidates(source, site), site, aim)
    found, variable = next(levels, (None, None))
    if found is None or variable is None:
        return None
    if site.wind_height_m:
        found = replace(found, height_m=site.wind_height_m)
    elif found.height_m is None and (customary := customary_height_m(variable.name)):
        found = replace(found, height_m=customary)
        found.cautions.append(
            f"{source.name}: states no height for its wind, so it is taken at {customary:g} m, as "
            f"is usual for {variable.name!r}; set site.wind_height_m to confirm or change that"
        )
    elif found.height_m and variable.height_m and abs(variable.height_m - found.height_m) > 0.5:
        found.cautions.append(
            f"{source.name}: {variable.name!r} is taken at {found.height_m:g} m, by its name, "
            f"though its coordinates say {variable.height_m:g} m; site.wind_height_m settles it"
        )
    if site.shear_exponent == "fit":
        return replace(found, shear_exponent=_shear_exponent(found, site, hub_height_m))
    return found


def components(source: WeatherFile, site: Site) -> list[Wind]:
    """Each pair of u and v that is the wind's."""
    stated = site.columns.wind_speed
    winds = _candidates(source, site) if isinstance(stated, tuple) else _detected(source)
    return [wind for wind in winds if len(wind) == 2]


def _levels(
    source: WeatherFile, candidates: list[Wind], site: Site, aim_m: float
) -> Iterator[tuple[SourceColumn, FileVariable]]:
    """The wind at each height that has values, nearest `aim_m` first."""
    levels: dict[float | None, list[Wind]] = {}
    for wind in candidates:
        levels.setdefault(height_of(wind[0]), []).append(wind)
    for height in sorted(levels, key=lambda h: abs(np.log(h / aim_m)) if h else -1):
        winds = [wind for wind in levels[height] if len(wind) == 1] or levels[height]
        read = [(_speed(source, wind, site), wind[0]) for wind in winds]
        read = [pair for pair in read if np.isfinite(pair[0].values).any()]
        if read and height is None:  # nothing says whether this or a stated level is nearer the hub
            stated = [wind for wind in candidates if len(wind) == 1 and height_of(wind[0])]
            rivals = [_speed(source, wind, site) for wind in stated[:1]]
            rivals = [rival for rival in rivals if np.isfinite(rival.values).any()]
            only_one([read[0][0], *rivals], "wind_speed")
            if rivals and read[0][0].height_m is None:
                read[0] = replace(read[0][0], height_m=rivals[0].height_m), read[0][1]
        if only_one([column for column, _ in read], "wind_speed"):
            yield read[0]


def _candidates(source: WeatherFile, site: Site) -> list[Wind]:
    given = site.columns.wind_speed
    if given is None:
        return _detected(source)
    if isinstance(given, str):
        return [[variable] for variable in named(source, given)]
    if len(given) != 2:
        raise InputError("site.columns.wind_speed: give one column, or two for u and v")
    east, north = (named(source, name) for name in given)
    return [list(pair) for pair in zip(east, north, strict=False)]


def _detected(source: WeatherFile) -> list[Wind]:
    speeds = [[variable] for variable in meant(source, "wind_speed")]
    east, north = meant(source, "wind_u"), meant(source, "wind_v")
    pairs = [[u, v] for u in east for v in north if height_of(u) == height_of(v)]
    # Engineers write U10 for a speed. A bare u and v beside a speed are likelier a current.
    alone = [[f] for f in east + north if not (east and north) and not f.description]
    if speeds:
        return speeds + [pair for pair in pairs if height_of(pair[0])]
    return pairs or [wind for wind in alone if not (wind[0].read() < 0).mean() > 0.1]


def _speed(source: WeatherFile, wind: Wind, site: Site) -> SourceColumn:
    parts = [in_si(source, variable, "wind_speed", site) for variable in wind]
    file = source.holding(wind[0])
    return replace(
        parts[0],
        values=np.hypot(parts[0].values, parts[1].values) if len(parts) == 2 else parts[0].values,
        heading=" and ".join(variable.name for variable in wind),
        height_m=height_of(wind[0]) or _height_in_title(file) or _height_in_facts(file),
        cautions=[text for part in parts for text in part.cautions],
    )


def height_of(variable: FileVariable) -> float | None:
    """A height in the name comes first: xarray gives each variable every scalar coordinate."""
    return (
        stated_height_m(variable.name)
        or stated_height_m(variable.description, bare=False)
        or variable.height_m
        or stated_height_m(variable.legend, bare=False)
    )


def _height_in_title(file: WeatherFile) -> float | None:
    text = re.sub(r"\((m|ft)\)\W*([\d.]+)", r"\2 \1", fold(file.preamble).replace("_", " "))
    clauses = re.split(r"[\n;]|, |\. |\b(?=wave|hs\b|(?:water )?depth)", text)
    about_wind = r"\b(wind\b(?! ?(farm|park))|wind ?speed|anemomet|(measurement|sensor) height)"
    heights = {
        stated_height_m(clause, bare=False)
        for clause in clauses
        if re.search(about_wind, clause) and not re.match("(water )?depth", clause)
    } - {None}
    return heights.pop() if len(heights) == 1 else None


def _height_in_facts(file: WeatherFile) -> float | None:
    """As in `Anemometer height (ft): 13`. The hub's counts only if the file gives no other."""
    heights: dict[bool, set[float]] = {False: set(), True: set()}
    for name, value in file.facts:
        if found := _HEIGHT_FACT.fullmatch(" ".join(words(name))):
            text = f"{value} {found['unit'] or 'm'}"
            if re.match(r"\+?\d", value) and (height := stated_height_m(text, bare=False)):
                heights["hub" in found[0]].add(height)
    stated = heights[False] or heights[True]
    return stated.pop() if len(stated) == 1 else None


def _shear_exponent(wind: SourceColumn, site: Site, hub_height_m: float) -> float | None:
    """From mean speeds at the same times here and at a second level: beyond the hub, if any is."""
    if (here := wind.height_m) is None:
        return None
    others = [
        (height, other)
        for other in _detected(wind.source)
        if (height := height_of(other[0]))
        and abs(np.log(height / here)) > np.log(_LEAST_HEIGHT_RATIO)
    ]
    beyond = [
        other for height, other in others if (height - hub_height_m) * (here - hub_height_m) < 0
    ]
    for candidates in beyond, [other for _, other in others]:
        for second, _ in _levels(wind.source, candidates, site, hub_height_m):
            both = (wind.values >= 0) & (second.values >= 0)
            sums = wind.values[both].sum(), second.values[both].sum()
            if second.height_m and min(sums) > 0:
                wind.cautions.extend(second.cautions)
                return float(np.log(sums[1] / sums[0]) / np.log(second.height_m / here))
    return None
