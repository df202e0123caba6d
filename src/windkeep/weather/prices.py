"""Hourly prices as a column of the weather, so that a lifetime draws both for the same year."""

import functools
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.scenario.farm import Economics
from windkeep.scenario.prices import KEY, PriceSeries, price_unit
from windkeep.scenario.site import Site
from windkeep.weather.checks.log import date_text
from windkeep.weather.read.files import fingerprint
from windkeep.weather.record import HOURS_PER_YEAR, PRICE, Weather

if TYPE_CHECKING:
    from windkeep.weather.read.price_file import HourlyPrices

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_USUAL_PER_KWH = (1e-3, 3.0)  # of a mean price in euros, pounds or dollars
_REPEAT = "set economics.price_alignment=calendar to repeat it by the hour of the year"


def with_prices(weather: Weather, economics: Economics, site: Site) -> tuple[Weather, list[str]]:
    """Also returns what to warn of."""
    series, repeats = economics.price_series, economics.price_alignment == "calendar"
    assert series is not None
    files = fingerprint([Path(series.file).expanduser()] if series.file else [])
    try:
        return _with_prices(weather, series, repeats, economics.currency, site, files)
    except InputError as error:
        raise InputError(f"{KEY}: {error}") from None


@functools.lru_cache(maxsize=4)
def _with_prices(
    weather: Weather, series: PriceSeries, repeats: bool, currency: str, site: Site, _: object
) -> tuple[Weather, list[str]]:
    if series.file:
        from windkeep.weather.read.price_file import read_prices  # late, since it needs pandas

        prices = read_prices(series, site.time_zone)
        prices = prices._replace(hours=prices.hours + (site.utc_offset_hours or 0))
        per_kwh, cautions = _aligned(weather, series.file, prices, repeats, site.max_gap_hours)
        unit, cautions = prices.unit, prices.cautions + cautions
    else:
        stated = price_unit(series.unit or series.column or "")
        assert stated is not None and series.column is not None
        unit, per_kwh, cautions = stated, weather.columns[series.column] * stated.per_kwh, []
    if unit.currency not in (None, currency.upper()) and currency.isalpha():
        cautions.append(
            f"{KEY}: is in {unit.currency}, but economics.currency is {currency}; prices are taken "
            "as they stand"
        )
    usual = _USUAL_PER_KWH[0] <= abs(per_kwh.mean()) <= _USUAL_PER_KWH[1]
    if not usual and currency.upper() in ("EUR", "GBP", "USD"):
        cautions.append(f"{KEY}: its mean is {per_kwh.mean():.3g} {currency} a kWh; check its unit")
    per_kwh.flags.writeable = False
    return replace(weather, columns={**weather.columns, PRICE: per_kwh}), cautions


def _aligned(
    weather: Weather, name: str, prices: "HourlyPrices", repeats: bool, max_gap_hours: int
) -> tuple[Floats, list[str]]:
    """By time stamp where the prices cover the record, and otherwise by the calendar."""
    span = f"{date_text(60 * prices.hours[0])} to {date_text(60 * prices.hours[-1])}"
    problem = "synthetic weather has no dates to match"
    if weather.hours is not None:
        lacking = _lacking(prices.hours, weather.hours, max_gap_hours)
        if not len(lacking):
            return _at(name, prices, weather.hours)
        problem = (
            f"the weather has {len(lacking):,} h without a price, the first on "
            f"{date_text(60 * lacking[0])}"
        )
    if not repeats:
        raise InputError(f"{name} runs from {span}, and {problem}; {_REPEAT}")
    hours = _whole_years(name, prices.hours, max_gap_hours)
    values, cautions = _at(name, prices, hours)
    years = len(hours) // HOURS_PER_YEAR
    repeated = (
        f"{name}: its {years} whole year{'s' * (years > 1)} from {span[:10]} "
        f"{'are' if years > 1 else 'is'} laid over the weather by the hour of the year, so prices "
        "do not follow the wind; where they fall as it rises, income is overstated"
    )
    return np.resize(values, weather.years * HOURS_PER_YEAR), [*cautions, repeated]


def _lacking(known: Integers, wanted: Integers, max_gap_hours: int) -> Integers:
    """Those of `wanted` that lie in a long gap, or long before or after all that are `known`."""
    wanted = np.unique(wanted)
    edges = np.concatenate(
        [[min(wanted[0], known[0]) - 1], known, [max(wanted[-1], known[-1]) + 1]]
    )
    after = np.searchsorted(edges, wanted)
    long = edges[after] - edges[after - 1] - 1 > max_gap_hours
    lacking: Integers = wanted[long & (edges[after] != wanted)]
    return lacking


def _at(name: str, prices: "HourlyPrices", hours: Integers) -> tuple[Floats, list[str]]:
    filled = np.setdiff1d(hours, prices.hours)
    cautions = [
        f"{name}: interpolated {len(filled):,} missing hourly prices, the first on "
        f"{date_text(60 * first)}"
        for first in filled[:1]
    ]
    return np.interp(hours, prices.hours, prices.per_kwh), cautions


def _whole_years(name: str, known: Integers, max_gap_hours: int) -> Integers:
    """As many as fit from the first hour, each from 1 January and without a leap day."""
    from windkeep.weather.checks.hourly import is_leap_day
    from windkeep.weather.checks.years import hour_of_year

    hours = np.arange(known[0], known[-1] + 1 + min(max_gap_hours, 24))
    hours = hours[~is_leap_day(hours)]
    hours = hours[: len(hours) // HOURS_PER_YEAR * HOURS_PER_YEAR]
    if not len(hours):
        raise InputError(f"{name} covers {len(known):,} h, and needs a whole year to be repeated")
    if len(lacking := _lacking(known, hours, max_gap_hours)):
        raise InputError(
            f"{name} has no price for {len(lacking):,} h, the first on "
            f"{date_text(60 * lacking[0])}; fill them, or raise site.max_gap_hours to interpolate"
        )
    return np.roll(hours, hour_of_year(int(hours[0])))
