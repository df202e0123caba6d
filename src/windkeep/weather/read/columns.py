"""Choosing a source's wind, wave height and period, and bringing them to SI units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError, did_you_mean
from windkeep.io.tables.headings import fold, key, words
from windkeep.scenario.site import Site
from windkeep.weather.read import conventions
from windkeep.weather.read.conventions import PERIOD_RATIOS, UNITS, meaning, stated_height_m
from windkeep.weather.read.source import Field, Source

Floats = NDArray[np.float64]

# Well above any hour on record: 19 m of Hs has been measured, and hurricanes sustain 70 m/s.
HIGHEST = {"wind_speed": 80.0, "wave_height": 25.0, "wave_period": 40.0}
_CODES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 32767, 32768, 65535)
_FOUND_IN_TITLES = {
    "wind_speed": r"wind|anemomet|speed|unit",
    "wave_height": r"wave|\bhs\b|unit|\bheights in",
}


@dataclass(frozen=True)
class Column:
    """One quantity from one source."""

    source: Source
    values: Floats  # [row] in m/s, m or s; NaN where missing
    heading: str
    unit: str
    unit_stated: bool = True
    height_m: float | None = None
    period_kind: str | None = None
    cautions: list[str] = field(default_factory=list)


def choose(
    source: Source, site: Site, hub_height_m: float, extra: Sequence[str]
) -> dict[str, Column]:
    """The quantities that `source` has values for. Other files may supply the rest."""
    found = {
        "wind_speed": _wind(source, site, hub_height_m),
        "wave_height": _wave_height(source, site),
        "wave_period": _wave_period(source, site),
    }
    for name in extra:
        if name not in found and (fields := _named(source, name)):
            values = fields[0].read()
            values[np.isin(values, (-999, -9999, *site.missing_values))] = np.nan
            found[name] = Column(source, values, fields[0].name, fields[0].unit)
    return {name: column for name, column in found.items() if column is not None}


def why_absent(quantity: str, sources: Sequence[Source], site: Site) -> InputError:
    source = sources[0]
    names = [field.name for field in source.fields]
    listed = ", ".join(names[:40]) or "no other columns"
    given = getattr(site.columns, quantity, quantity)
    wanted = [given] if isinstance(given, str) else given or []
    if absent := [name for name in wanted if not _named(source, name)]:
        hint = did_you_mean(absent[0], names) or f", only {listed}"
        setting = f"site.columns.{quantity}: " if quantity in HIGHEST else ""
        return InputError(f"{setting}{source.name} has no {absent[0]!r}{hint}")
    spelt = quantity.replace("_", " ")
    if wanted or _meant(source, quantity):
        return InputError(f"{source.name}: every {spelt} is missing")
    if quantity == "wave_height" and (parts := _meant(source, "part of the sea")):
        return InputError(
            f"{source.name}: {parts[0].name!r} is of swell or wind sea alone, but vessels' limits "
            "are on the total significant wave height; supply that, or set site.columns.wave_height"
        )
    return InputError(f"{source.name}: no {spelt} among {listed}; set site.columns.{quantity}")


def _named(source: Source, name: str) -> list[Field]:
    """The closest matches: as written, then in any case, then without units or a level."""
    tests = (
        lambda heading: heading == name,
        lambda heading: words(heading) == words(name),
        lambda heading: key(heading) == key(name) and "(" not in name,
        lambda heading: heading.startswith(f"{name} at "),
    )
    matched = ([field for field in source.fields if test(field.name)] for test in tests)
    return next(filter(None, matched), [])


def _meant(source: Source, quantity: str) -> list[Field]:
    return [f for f in source.fields if meaning(f.name, f.description).quantity == quantity]


def _height_m(field: Field) -> float | None:
    described = stated_height_m(field.description, bare=False)
    return (
        stated_height_m(field.name)
        or described
        or (field.height_m if (field.height_m or 0) >= 1 else None)
    )


def _wind(source: Source, site: Site, hub_height_m: float) -> Column | None:
    """At the level nearest the hub that has values. A speed comes before its components."""
    levels: dict[float | None, list[list[Field]]] = {}
    for fields in _wind_options(source, site):
        levels.setdefault(_height_m(fields[0]), []).append(fields)
    aim = site.wind_height_m or hub_height_m
    for height in sorted(levels, key=lambda h: abs(np.log(h / aim)) if h else -1):
        options = [fields for fields in levels[height] if len(fields) == 1] or levels[height]
        if height is None:  # nothing says whether this or a stated level is nearer the hub
            options = options + [f for h in levels if h for f in levels[h] if len(f) == 1][:1]
        columns = [_speed(source, fields, site) for fields in options]
        if column := _only([c for c in columns if np.isfinite(c.values).any()], "wind_speed"):
            heights = [c.height_m for c in columns if c.height_m and np.isfinite(c.values).any()]
            return replace(column, height_m=site.wind_height_m or next(iter(heights), None))
    return None


def _wind_options(source: Source, site: Site) -> list[list[Field]]:
    given = site.columns.wind_speed
    if isinstance(given, str):
        return [[field] for field in _named(source, given)]
    if given is not None:
        if len(given) != 2:
            raise InputError("site.columns.wind_speed: give one column, or two for u and v")
        east, north = (_named(source, name) for name in given)
        return [list(pair) for pair in zip(east, north, strict=False)]
    speeds = [[field] for field in _meant(source, "wind_speed")]
    east, north = _meant(source, "wind_u"), _meant(source, "wind_v")
    pairs = [[u, v] for u in east for v in north if _height_m(u) == _height_m(v)]
    # Engineers write U10 for a speed. A bare u and v beside a speed are likelier a current.
    alone = [[f] for f in east + north if not (east and north) and not f.description]
    if speeds:
        return speeds + [pair for pair in pairs if _height_m(pair[0])]
    return pairs or [fields for fields in alone if not (fields[0].read() < 0).mean() > 0.1]


def _speed(source: Source, fields: list[Field], site: Site) -> Column:
    parts = [_in_si(source, field, "wind_speed", site) for field in fields]
    values = np.hypot(parts[0].values, parts[1].values) if len(parts) == 2 else parts[0].values
    height_m = _height_m(fields[0]) or _height_in_title(source)
    heading = " and ".join(field.name for field in fields)
    return replace(parts[0], values=values, heading=heading, height_m=height_m)


def _height_in_title(source: Source) -> float | None:
    text = re.sub(r"\((m|ft)\)\W*([\d.]+)", r"\2 \1", fold(source.preamble).replace("_", " "))
    clauses = re.split(r"[\n;]|, |\. |\b(?=wave|hs\b|(?:water )?depth)", text)
    about_wind = r"\b(wind\b(?! ?(farm|park))|wind ?speed|anemomet|(measurement|sensor) height)"
    heights = {
        stated_height_m(clause, bare=False)
        for clause in clauses
        if re.search(about_wind, clause) and not re.match("(water )?depth", clause)
    } - {None}
    return heights.pop() if len(heights) == 1 else None


def _wave_height(source: Source, site: Site) -> Column | None:
    given = site.columns.wave_height
    fields = _named(source, given) if given else _meant(source, "wave_height")
    columns = [_in_si(source, field, "wave_height", site) for field in fields]
    column = _only([c for c in columns if np.isfinite(c.values).any()], "wave_height")
    if column and fields[0] in _meant(source, "part of the sea"):
        column.cautions.append(
            f"{source.name}: {column.heading!r} is swell or wind sea alone, which is lower than "
            "the total sea that vessels meet"
        )
    return column


def _wave_period(source: Source, site: Site) -> Column | None:
    """Tz if the file has it, otherwise the period that converts to it most reliably."""
    given = site.columns.wave_period
    if given and key(given) == "none":
        return None
    fields = _named(source, given) if given else _meant(source, "wave_period")
    kinds = [meaning(field.name, field.description).period_kind for field in fields]
    for kind in (
        site.period_kind or "zero_crossing",
        "zero_crossing",
        None,
        "mean",
        "energy",
        "peak",
    ):
        options = [field for field, own in zip(fields, kinds, strict=True) if own == kind]
        columns = [_in_si(source, field, "wave_period", site) for field in options]
        # ERA5's `tp` is rainfall, in metres, and elsewhere `tm` can be a temperature in kelvin.
        like_periods = [c for c in columns if ((c.values > 1) & (c.values < 40)).any()]
        if column := _only(like_periods, "wave_period"):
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


def _only(columns: list[Column], quantity: str) -> Column | None:
    for other in columns[1:]:
        if not np.allclose(columns[0].values, other.values, rtol=1e-6, equal_nan=True):
            raise InputError(
                f"{other.source.name}: columns {columns[0].heading!r} and {other.heading!r} could "
                f"each be the {quantity.replace('_', ' ')}; set site.columns.{quantity}"
            )
    return columns[0] if columns else None


def _in_si(source: Source, field: Field, quantity: str, site: Site) -> Column:
    stated = _unit(source, field, quantity, site)
    unit = stated or list(UNITS[quantity])[-1]
    factor = UNITS[quantity][unit].factor
    values = field.read()
    size = np.abs(values)
    missing = np.isin(values, site.missing_values) | ((size > 1e19) & np.isfinite(size))
    for code in _CODES:
        is_code = np.isclose(size, code, rtol=1e-7, atol=0)
        # 99 km/h and 99 cm happen. They are codes only if nothing else comes near them.
        possible = code * factor <= HIGHEST[quantity] and is_code.any()
        for signed in (code, -code) if possible else ():
            if ((np.abs(values - signed) < 0.15 * code) & ~is_code).any():
                is_code &= np.sign(values) != np.sign(signed)
        missing |= is_code
    return Column(
        source, np.where(missing, np.nan, values) * factor, field.name, unit, bool(stated)
    )


def _unit(source: Source, field: Field, quantity: str, site: Site) -> str | None:
    """By the setting, else the variable's own unit, its heading, or a title above the table."""
    known = ", ".join(reversed(UNITS[quantity]))
    advice = f"set site.units.{quantity} to one of {known}"
    if given := getattr(site.units, quantity, None):
        if len(units := conventions.stated_units(given, quantity)) != 1:
            raise InputError(f"site.units.{quantity}: should be one of {known}, got {given!r}")
        return units[0]
    units = conventions.stated_units(field.unit or f"{field.name} {field.description}", quantity)
    if quantity == "wave_period":
        return "s"
    if not units and (strange := field.unit or conventions.strange_unit(field.name)):
        raise InputError(
            f"{source.name}: {field.name!r} is in {strange!r}, not a known unit; {advice}"
        )
    if not units:
        # `10 m` or `30 ft` is a height or a depth, not the unit of a column.
        title = re.sub(r"\d ?(m|ft|feet|cm)\b(?!/)|\b(mm|dm)\b", "", fold(source.preamble))
        clauses = re.split(r"[\n;]|, |\. | and ", title)
        about = [c for c in clauses if re.search(_FOUND_IN_TITLES[quantity], c)]
        units = conventions.stated_units(" ; ".join(about), quantity)
        foreign = set(conventions.stated_units(title, quantity)) - {"m/s", "m"}
        if not units and foreign:
            raise InputError(f"{source.name}: the title mentions {min(foreign)}; {advice}")
    if len(units) > 1:
        raise InputError(f"{source.name}: {field.name!r} may be in {' or '.join(units)}; {advice}")
    return units[0] if units else None
