"""A variable's values in SI units, without its codes for no data and what is flagged as bad."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.headings import fold, words
from windkeep.io.tables.units import take_scale
from windkeep.scenario.site import Site
from windkeep.weather.read import conventions
from windkeep.weather.read.conventions import UNITS
from windkeep.weather.read.flags import screen
from windkeep.weather.read.weather_file import FileVariable, WeatherFile

Floats = NDArray[np.float64]

# Well above any hour on record: 19 m of Hs has been measured, and hurricanes sustain 70 m/s.
HIGHEST = {"wind_speed": 80.0, "wave_height": 25.0, "wave_period": 40.0}
_CODES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 32767, 32768, 65535)
_FOUND_IN_TITLES = {
    "wind_speed": r"wind|anemomet|speed|unit",
    "wave_height": r"wave|\bhs\b|unit|\bheights in",
    "wave_period": r"period",
}
_SCALED = (
    r"^\W*(scal(e|ing)( factor)?|multiplier)\W+(0[.,]0*1|10+)\b"
    r"|values .*(multipl|divid|scal)\w+ by 10+\b"
)


@dataclass(frozen=True)
class SourceColumn:
    """One quantity from one source."""

    source: WeatherFile
    values: Floats  # [row] in m/s, m or s; NaN where missing
    heading: str
    unit: str
    unit_stated: bool = True
    height_m: float | None = None
    period_kind: str | None = None
    shear_exponent: float | None = None  # between this level and another, if asked for
    cautions: list[str] = field(default_factory=list)


def only_one(columns: list[SourceColumn], quantity: str) -> SourceColumn | None:
    for other in columns[1:]:
        if not np.allclose(columns[0].values, other.values, rtol=1e-6, equal_nan=True):
            raise InputError(
                f"{other.source.name}: columns {columns[0].heading!r} and {other.heading!r} could "
                f"each be the {quantity.replace('_', ' ')}; set site.columns.{quantity}"
            )
    return columns[0] if columns else None


def in_si(source: WeatherFile, variable: FileVariable, quantity: str, site: Site) -> SourceColumn:
    file = source.holding(variable)
    stated, scale = _unit(file, variable, quantity, site)
    unit = stated or list(UNITS[quantity])[-1]
    factor = scale * UNITS[quantity][unit].factor
    values = variable.read()
    values = np.where(_are_codes(values, HIGHEST[quantity] / factor), np.nan, values)
    values, cautions = screened(file, variable, values, site)
    if scale != 1:  # 15 times 0.1 is a shade above 1.5, and would exceed a limit of 1.5
        values, unit = (values * factor).round(9), f"{scale:g} {unit}"
    else:
        values *= factor
    return SourceColumn(source, values, variable.name, unit, bool(stated), cautions=cautions)


def screened(
    file: WeatherFile, variable: FileVariable, values: Floats, site: Site
) -> tuple[Floats, list[str]]:
    """Without the values that the user or the file rules out, and words for how many went."""
    values = np.where(np.isin(values, (*site.missing_values, *_stated_codes(file))), np.nan, values)
    cautions = []
    if variable.valid_range is not None:
        low, high = variable.valid_range
        if (outside := (values < low) | (values > high)).any():
            values[outside] = np.nan
            cautions.append(
                f"{outside.sum():,} of the values of {variable.name!r} lie outside its valid "
                f"range, {low:.5g} to {high:.5g}; treated them as missing"
            )
    for flag in variable.flags:
        bad, texts = screen(values, flag, repr(variable.name), site)
        values[bad] = np.nan
        cautions += texts
    return values, [f"{file.name}: {text}" for text in cautions]


def _stated_codes(file: WeatherFile) -> list[float]:
    return [
        float(value.replace(",", "."))
        for name, value in file.facts
        if re.fullmatch(
            r"(missing|fill|no ?data|null)( (data|values?|codes?))*", " ".join(words(name))
        )
        and re.fullmatch(r"-?\d+([.,]\d+)?", value)
        and re.search("[1-9]", value)  # `Missing values: 0` counts them
        and ("9" in value or value.startswith("-"))
    ]


def _are_codes(values: Floats, highest: float) -> NDArray[np.bool_]:
    size = np.abs(values)
    missing = (size > 1e19) & np.isfinite(size)
    for code in _CODES:
        is_code = np.isclose(size, code, rtol=1e-7, atol=0)
        # 99 km/h and 99 cm happen. They are codes only if nothing else comes near them.
        for signed in (code, -code) if code <= highest and is_code.any() else ():
            if ((np.abs(values - signed) < 0.15 * code) & ~is_code).any():
                is_code &= np.sign(values) != np.sign(signed)
        missing |= is_code
    return missing


def _unit(
    file: WeatherFile, variable: FileVariable, quantity: str, site: Site
) -> tuple[str | None, float]:
    """The unit and its scale, as of `0.1 m/s`.

    The setting counts first; then the variable's own unit or heading, its legend, and a title.
    """
    known = ", ".join(reversed(UNITS[quantity]))
    advice = f"set site.units.{quantity} to one of {known}, after any scale such as 0.1"

    def read(text: str) -> tuple[list[str], float]:
        scale, rest = take_scale(fold(text), UNITS[quantity])
        return conventions.stated_units(text if scale == 1 else rest, quantity), scale

    if given := getattr(site.units, quantity, None):
        units, scale = read(given)
        if len(units) != 1 or (scale == 1 and re.match(r"\W*\d", given)):
            raise InputError(f"site.units.{quantity}: should be one of {known}, got {given!r}")
        return units[0], scale
    units, scale = read(variable.unit or f"{variable.name} {variable.description}")
    strange = variable.unit or conventions.strange_unit(variable.name)
    if strange and not units and quantity != "wave_period":
        raise InputError(
            f"{file.name}: {variable.name!r} is in {strange!r}, not a known unit; {advice}"
        )
    if re.search(r"\b(bft|beaufort)\b", fold(variable.legend)) and not units:
        raise InputError(f"{file.name}: {variable.name!r} is in Beaufort, which is too coarse")
    if not units and variable.legend:
        units, scale = read(_without_lengths(variable.legend))
    if not units:
        title = _without_lengths(_title(file))
        clauses = re.split(r"[\n;]|, |\. | and ", title)
        units, scale = read(
            " ; ".join(c for c in clauses if re.search(_FOUND_IN_TITLES[quantity], c))
        )
        foreign = set(conventions.stated_units(title, quantity)) - {"m/s", "m", "s"}
        if not units and foreign:
            raise InputError(f"{file.name}: the title mentions {min(foreign)}; {advice}")
    if quantity == "wave_period":
        return "s", scale
    if len(units) > 1:
        raise InputError(f"{file.name}: {variable.name!r} may be in {' or '.join(units)}; {advice}")
    if scale == 1 and (stated := re.search(_SCALED, fold(_title(file)), re.MULTILINE)):
        raise InputError(f"{file.name}: the title says {stated[0]!r}, but not of what; {advice}")
    return (units[0] if units else None), scale


def _title(file: WeatherFile) -> str:
    """The text above the table, but for what it says of single variables."""
    legends = [words(v.legend) for v in file.variables if v.legend]
    lines = [(line, words(line)) for line in file.preamble.split("\n")]
    return "\n".join(line for line, own in lines if not any(own[-len(w) :] == w for w in legends))


def _without_lengths(text: str) -> str:
    """`10 m` or `30 ft` is a height or a depth, not the unit of a column; `0.1 m` is a unit."""
    length = (
        r"(?<![\d.,/])(?!0[.,]0*1 ?[a-z])(?<!\b0 )"
        r"[\d.,]*\d ?(m|met(er|re)s?|ft|feet|cm)\b(?!/| ?s\b| per)"
    )
    sensor = r"(anemometer|sensor|measurement|hub|wind)[ _]height|elevation|altitude|depth"
    text = re.sub(rf"({sensor})[ _(\[]+(in )?(ft|feet)\b", "", fold(text))
    return re.sub(rf"{length}|\b(mm|dm)\b", "", re.sub(r"\bdm/s", "0.1 m/s", text))
