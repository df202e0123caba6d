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
    """The file's own headings. Time may be spread over several, and wind over u and v."""

    time: Texts | None = None
    wind_speed: Texts | None = None
    wave_height: Text | None = None
    wave_period: Text | None = None
    wind_direction: Texts | None = None  # degrees whence it blows, or u and v; `none` leaves it out


class WeatherUnits(Section):
    wind_speed: str | None = None
    wave_height: str | None = None


class Synthetic(Section):
    """The record has a seed of its own, so that runs with different seeds share their weather."""

    years: Whole = Field(default=100, ge=1, le=MAX_WEATHER_YEARS)
    seed: Whole = Field(default=0, ge=0)


class Site(Section):
    weather: Texts | None = None

    columns: WeatherColumns = WeatherColumns()
    units: WeatherUnits = WeatherUnits()
    period_kind: Literal["zero_crossing", "peak", "mean", "energy"] | None = None

    wind_height_m: Number | None = Field(default=None, ge=1, le=1000)
    roughness_m: Positive = Field(default=0.0002, lt=1)
    shear_exponent: Annotated[
        ShearExponent | Literal["fit"] | None, WrapValidator(_one_problem)
    ] = None

    date_format: str | None = None
    time_zone: Text | None = None
    utc_offset_hours: Whole | None = Field(default=None, ge=-12, le=14)

    latitude: Number | None = Field(default=None, ge=-90, le=90)
    longitude: Number | None = Field(default=None, ge=-180, le=360)
    sheet: Text | None = None
    encoding: Text | None = None
    decimal: Literal["point", "comma"] | None = None

    missing_values: Annotated[tuple[Number, ...], BeforeValidator(_as_tuple)] = ()
    max_gap_hours: Whole = Field(default=6, ge=0)
    long_gaps: Literal["refuse", "fill", "drop_years"] = "refuse"
    duplicates: Literal["refuse", "first", "last", "mean"] = "refuse"
    impossible_values: Literal["refuse", "missing"] = "refuse"

    good_flags: Annotated[tuple[Text, ...], BeforeValidator(_as_tuple)] | None = None

    first_year: Whole | None = Field(default=None, ge=1, le=9999)  # of the record that are used
    last_year: Whole | None = Field(default=None, ge=1, le=9999)  # inclusive
    resample_years: Whole | None = Field(default=None, ge=1, le=MAX_WEATHER_YEARS)
    synthetic: Synthetic = Synthetic()

    closed: Annotated[Closed, Loop.FARM] = ()  # to every vessel
    slow: Annotated[Slow, Loop.FARM] = ()  # for every vessel but helicopters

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
