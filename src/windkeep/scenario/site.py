"""The `site` key: where the weather comes from, how to read it, and when vessels may sail."""

import os
import re
from typing import Annotated, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from windkeep.scenario.fields import KeyProblem, NonNegative, Number, Positive, Section, Whole
from windkeep.scenario.loops import Loop
from windkeep.scenario.seasons import Closed, Slow

MAX_WEATHER_YEARS = 1000
SEASON_KEYS = ("closed", "slow")  # the only ones that do not act through the weather record


def wind_column(height_m: float | None) -> str:
    """The weather's column of wind at a height. None is the farm's hub height."""
    return "wind_speed" if height_m is None else f"wind_speed at {height_m:.10g} m"


def height_of_wind_m(column: str) -> float | None:
    """The height in a name that `wind_column` gave, or else None."""
    found = re.fullmatch(r"wind_speed at (\d[\d.e+-]*) m", column)
    return float(found[1]) if found else None


def _as_text(value: object) -> object:
    # YAML reads a folder, sheet or column named 2020 as a number.
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return str(value) if type(value) is int else value


def _as_texts(value: object) -> object:
    if isinstance(value, list | tuple):
        return tuple(map(_as_text, value))
    return _as_text(value)


def _as_tuple(value: object) -> object:
    return value if isinstance(value, list | tuple) else (value,)


def _one_problem(value: object, check: ValidatorFunctionWrapHandler) -> object:
    try:
        return check(value)
    except ValidationError:
        raise ValueError(f"should be a number from 0 to 1, or fit, got {value!r}") from None


ShearExponent = Annotated[NonNegative, Field(le=1)]
Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[str | tuple[str, ...], BeforeValidator(_as_texts)]


class WeatherColumns(Section):
    """The file's own headings. Each that is null is detected."""

    time: Texts | None = None
    """One heading; or a list of those of date and time; or of year, month, day, hour and perhaps
    minute."""
    wind_speed: Texts | None = None
    """One heading, or those of the components u and v."""
    wave_height: Text | None = None
    """The significant wave height. The word none gives a flat sea."""
    wave_period: Text | None = None
    """The word none ignores the file's."""
    wind_direction: Texts | None = None
    """Degrees whence it blows, or u and v. The word none leaves it out."""


class WeatherUnits(Section):
    """Those of the file's columns. Each that is null is detected."""

    wind_speed: str | None = None
    """m/s, knots, km/h, mph, ft/s or cm/s, after any scale, as in '0.1 m/s'."""
    wave_height: str | None = None
    """m, ft, dm, cm or mm."""


class Synthetic(Section):
    """Generated weather. It has its own seed, so runs with different seeds share their weather."""

    years: Whole = Field(default=100, ge=1, le=MAX_WEATHER_YEARS)
    """Of the record that is generated."""
    seed: Whole = Field(default=0, ge=0)
    """Of that record. It also orders resampled years."""


class Site(Section):
    """Where the weather comes from, how to read it, and when vessels may sail."""

    weather: Texts | None = None
    """One file or several, or a fitted climate. Null is a synthetic German Bight."""

    columns: WeatherColumns = WeatherColumns()
    """Which columns to read."""
    units: WeatherUnits = WeatherUnits()
    """What they are in."""
    period_kind: Literal["zero_crossing", "peak", "mean", "energy"] | None = None
    """Which wave period the file has. Null is detected."""

    wind_height_m: Number | None = Field(default=None, ge=1, le=1000)
    """Of the file's wind, which is raised to the hub. Null is detected."""
    roughness_m: Positive = Field(default=0.0002, lt=1)
    """Of the logarithmic wind profile."""
    shear_exponent: Annotated[
        ShearExponent | Literal["fit"] | None, WrapValidator(_one_problem)
    ] = None
    """Use a power law with this exponent instead, or fit one to the file."""

    date_format: str | None = None
    """day_first, month_first, year_first or a pattern such as '%d.%m.%Y %H:%M'. Null is
    detected."""
    time_zone: Text | None = None
    """The zone of the file's times. Europe/Berlin has daylight saving, and UTC+1 has none. Null is
    detected."""
    utc_offset_hours: Whole | None = Field(default=None, ge=-12, le=14)
    """Added to the record's times, to give the clock that shifts follow. Null is 0."""

    latitude: Number | None = Field(default=None, ge=-90, le=90)
    """Of the site in a gridded file, in degrees north."""
    longitude: Number | None = Field(default=None, ge=-180, le=360)
    """Of the site in a gridded file, in degrees east."""
    sheet: Text | None = None
    """Of a workbook, by name. Null is detected."""
    encoding: Text | None = None
    """Of a text file, such as cp1251. Null is detected."""
    decimal: Literal["point", "comma"] | None = None
    """The file's decimal mark. Null is detected."""

    missing_values: Annotated[tuple[Number, ...], BeforeValidator(_as_tuple)] = ()
    """Further codes that stand for no data."""
    max_gap_hours: Whole = Field(default=6, ge=0)
    """The longest gap that is interpolated."""
    long_gaps: Literal["refuse", "fill", "drop_years"] = "refuse"
    """What to do with a gap that is too long to interpolate. With fill, wind and waves come from
    the same dates of the nearest other year. With drop_years, its year is left out."""
    duplicates: Literal["refuse", "first", "last", "mean"] = "refuse"
    """What to take where a time comes twice."""
    impossible_values: Literal["refuse", "missing"] = "refuse"
    """Refuse a value that cannot be, or treat it as missing."""

    good_flags: Annotated[tuple[Text, ...], BeforeValidator(_as_tuple)] | None = None
    """The quality flags to accept, such as [1,2]. The word all ignores the flags. Null is
    detected."""

    first_year: Whole | None = Field(default=None, ge=1, le=9999)
    """The first calendar year of the record that is used."""
    last_year: Whole | None = Field(default=None, ge=1, le=9999)
    """The last calendar year of the record that is used."""
    resample_years: Whole | None = Field(default=None, ge=1, le=MAX_WEATHER_YEARS)
    """Build a record of so many years from the real ones, drawn at random."""
    synthetic: Synthetic = Synthetic()
    """The record that is generated where no file is given."""

    closed: Annotated[Closed, Loop.FARM] = ()
    """Seasons in which no vessel may sail."""
    slow: Annotated[Slow, Loop.FARM] = ()
    """Seasons in which all but helicopters must sail slowly."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.weather in ("", ()):
            raise KeyProblem("weather", "names no file; give one, or null for synthetic weather")
        if (self.latitude is None) != (self.longitude is None):
            absent = "latitude" if self.latitude is None else "longitude"
            raise KeyProblem(absent, "is required, since a position has both coordinates")
        if (self.first_year or 0) > (self.last_year or 9999):
            raise KeyProblem("last_year", "is before first_year")
        return self
