"""A file of electricity prices as hourly values, and the unit of a price."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from windkeep.errors import InputError, did_you_mean
from windkeep.io.tables.cells import matches, substitute
from windkeep.io.tables.headings import fold, key, words
from windkeep.io.tables.read import NoHeader, read_table
from windkeep.io.tables.table import Table
from windkeep.scenario.prices import KEY, PriceSeries, PriceUnit, price_unit
from windkeep.scenario.site import Site, WeatherColumns
from windkeep.weather.checks.hourly import minutes_of
from windkeep.weather.checks.log import date_text
from windkeep.weather.read.conventions import time_role
from windkeep.weather.read.timestamps import Timestamps, read_times

_PRICE = re.compile(r"price|preis|pris|prijs|prix|precio|spot|tariff|\blmp\b|day ahead")
_PERIOD = re.compile(r"^(mtu|hour (utc|dk)|delivery|period|interval|start|end|from|to)\b")
_END = re.compile(r"\b(end|ende|to|bis|until)\b")
_CODES = (-999, -9999, 99999)


class HourlyPrices(NamedTuple):
    hours: NDArray[np.int64]  # since 1970, rising; in UTC if the zone is known
    per_kwh: NDArray[np.float64]
    unit: PriceUnit
    cautions: list[str]


def read_prices(series: PriceSeries, zone_otherwise: str | None) -> HourlyPrices:
    """A row's price holds until the next is due, and an hour takes the mean of its rows."""
    table = _table(series)
    stamps = _times(table, series, series.time_zone)
    if stamps.hours_from_utc is None and zone_otherwise:
        stamps = _times(table, series, zone_otherwise)
    heading = _heading(table, series, stamps.headings)
    unit = price_unit(series.unit or heading) or price_unit(table.preamble)
    if unit is None:
        raise InputError(
            f"{table.name}: {heading!r} states no unit; set {KEY}.unit, such as per_mwh"
        )
    # Accountants write a negative amount as (20.25) or 20.25-.
    cells, negative = table.cells(heading), r"^\((\d[\d.,]*)\)$|^(\d[\d.,]*)-$"
    if matches(cells, negative).any():
        signed = pa.chunked_array([substitute(cells, negative, r"-\1\2")])
        table = replace(table, columns=table.columns | {heading: signed})
    values = table.numbers(heading, below_thousand=unit.per_kwh > 1e-3)
    rows = np.flatnonzero(~np.isnan(values) & ~np.isin(values, _CODES))
    if len(rows) < 2:
        raise InputError(f"{table.name}: {heading!r} holds fewer than two prices")
    if (undated := np.isnat(stamps.times[rows])).any():
        raise InputError(f"{table.where(rows[undated.argmax()])}: has a price but no time")
    minutes, first, same = np.unique(minutes_of(stamps.times[rows]), True, True)
    if (differs := values[rows] != values[rows[first]][same]).any():
        twice = int(differs.argmax())
        raise InputError(
            f"{table.where(rows[twice])}: {date_text(minutes[same[twice]])} comes twice, with two "
            f"prices; if clocks went back then, set {KEY}.time_zone, such as Europe/Berlin"
        )
    hours, hour = np.unique(minutes // 60, return_inverse=True)
    means = np.bincount(hour, values[rows[first]]) / np.bincount(hour)
    # Days and months differ in length by an eighth at most.
    step = int(np.median(np.diff(hours))) if len(hours) > 1 else 1
    apart = np.diff(hours, append=hours[-1] + step)
    held = np.where(apart <= step * 1.125, apart, step)
    within = np.arange(held.sum()) - np.repeat(held.cumsum() - held, held)
    prices = np.repeat(means, held) * unit.per_kwh
    return HourlyPrices(np.repeat(hours, held) + within, prices, unit, stamps.cautions)


def _is_price(heading: str) -> bool:
    return bool(_PRICE.search(" ".join(words(heading))) or price_unit(heading))


def _is_time(heading: str) -> bool:
    return bool(time_role(heading) or _PERIOD.search(" ".join(words(heading))))


def _table(series: PriceSeries) -> Table:
    given = {key(name) for name in (series.column, *(series.time or ())) if name}
    try:
        table = read_table(
            series.file or "",
            lambda cell: key(cell) in given or _is_price(cell) or _is_time(cell),
            sheet=series.sheet,
            encoding=series.encoding,
            decimal=series.decimal,
            setting=f"{KEY}.{{}}",
        ).without_remarks()
    except NoHeader as error:
        raise InputError(f"{error}, such as time and price_per_mwh") from None
    if not len(table):
        raise InputError(f"{table.name}: has headings but no rows of data")
    # Exchanges write a period as its start and its end, in one cell or in two.
    end = r"(:\d\d)( \([A-Z]+\))? [-–] \d.*:\d\d( \([A-Z]+\))?$"
    columns = {h: x for h, x in table.columns.items() if not (_is_time(h) and _ends(table, h))}
    for heading in filter(_is_time, columns):
        if re.search(end, table.cells(heading, 1)[0].as_py()):
            columns[heading] = pa.chunked_array([substitute(table.cells(heading), end, r"\1")])
    return replace(table, columns=columns)


def _ends(table: Table, heading: str) -> bool:
    """Whether it is the end of a period whose start another column has."""
    starts = (re.search(r"\b(start|from|von|begin\w*|anfang)\b", fold(h)) for h in table.headings)
    return bool(_END.search(" ".join(words(heading)))) and any(starts)


def _times(table: Table, series: PriceSeries, zone: str | None) -> Timestamps:
    """As a weather file's are read, but with this file's own settings."""
    columns = WeatherColumns(time=series.time)
    try:
        site = Site(columns=columns, date_format=series.date_format, time_zone=zone)
        stamps = read_times(table, site)
    except InputError as error:
        raise InputError(_own_keys(str(error))) from None
    return stamps._replace(cautions=list(map(_own_keys, stamps.cautions)))


def _own_keys(message: str) -> str:
    return re.sub(r"(?<![\w/.])site\.(columns\.)?(?=time|date_format)", f"{KEY}.", message)


def _heading(table: Table, series: PriceSeries, times: list[str]) -> str:
    others = [heading for heading in table.headings if heading not in times]
    if series.column:
        if found := series.column if series.column in others else table.find(series.column):
            return found
        hint = did_you_mean(series.column, others) or f", only {', '.join(others)}"
        raise InputError(f"{table.name} has no {series.column!r}{hint}")
    others = [heading for heading in others if not _is_time(heading)]
    priced = [h for h in others if price_unit(h)] or list(filter(_is_price, others)) or others
    priced = [h for h in priced if not re.search(r"area|zone|region", fold(h))] or priced
    if len(priced) != 1:
        listed = ", ".join(map(repr, priced)) or "no column"
        raise InputError(f"{table.name}: {listed} could be the price; set {KEY}.column")
    return priced[0]
