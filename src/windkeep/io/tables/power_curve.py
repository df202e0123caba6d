"""A turbine's power curve from a table."""

import re
import warnings

import numpy as np

from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables.headings import fold, split_humps, words
from windkeep.io.tables.read import NoHeader, read_table
from windkeep.io.tables.table import Table
from windkeep.io.tables.text import FilePath
from windkeep.io.tables.units import POWERS, SPEEDS, take_units

MAX_POINTS = 10_000
# A turbine's rating in MW, or in W, falls outside these.
_LOWEST_RATING_KW, _HIGHEST_RATING_KW = 50, 50_000

_WIND = re.compile(r"\b(wind(speeds?|geschwindigkeit)?|speed|velocity|ws|v|u|vhub|uhub)\b")
_POWER = re.compile(r"\b(power(curve|output)?|output|leistung|p|pel|[km]w)\b")
_NEITHER = re.compile(
    r"\b(cp|ct|coef\w*|thrust|torque|pitch|rpm|rotor|tip|dir\w*|sound|reactive|std|sd"
    r"|uncertainty|factor|loss(es)?)\b"
)


def read_power_curve(path: FilePath) -> tuple[list[float], list[float]]:
    """Wind speeds in m/s, rising, and the power at each in kW. Power is zero outside them."""
    try:
        table = read_table(path, lambda cell: _quantity(cell) is not None).without_remarks()
    except NoHeader as error:
        raise InputError(f"{error}; a power curve needs wind_speed and power_kw") from None
    if not 2 <= len(table) <= MAX_POINTS:
        raise InputError(
            f"{path}: a power curve has 2 to {MAX_POINTS:,} points, not {len(table):,}"
        )
    wind_heading, power_heading = _heading(table, "wind speed"), _heading(table, "power")
    speed_units, _ = take_units(fold(split_humps(wind_heading)), SPEEDS)
    power_units, _ = take_units(fold(split_humps(power_heading)), POWERS)
    wind = table.numbers(wind_heading, below_thousand=True)
    power = table.numbers(power_heading, below_thousand=power_units == ["MW"])
    for heading, unusable in (wind_heading, ~(wind >= 0)), (power_heading, ~np.isfinite(power)):
        if unusable.any():
            raise InputError(
                f"{table.where(unusable.argmax())}: {heading} is missing or impossible"
            )
    wind *= SPEEDS[speed_units[0]].factor if speed_units else 1
    power *= POWERS[power_units[0]].factor if power_units else 1
    if wind.max() > 100:
        raise InputError(f"{table.where(wind.argmax())}: {wind.max():g} m/s is impossible")
    if not _LOWEST_RATING_KW <= power.max() <= _HIGHEST_RATING_KW:
        raise InputError(
            f"{path}: {power_heading} peaks at {power.max():g} kW, which is no farm's turbine; "
            "give the power, with (W), (kW) or (MW) in its heading"
        )
    if power.min() < 0:
        where = table.where(power.argmin())
        if power.min() < -0.05 * power.max():
            raise InputError(f"{where}: power cannot be {power.min():g} kW")
        warnings.warn(f"{where}: negative power is taken as zero", WindkeepWarning, stacklevel=2)
    return _rising(table, wind.tolist(), np.maximum(power, 0).tolist())


def _quantity(heading: str) -> str | None:
    text = " ".join(words(heading))
    if _NEITHER.search(text):
        return None
    if _POWER.search(text):
        return "power"
    return "wind speed" if _WIND.search(text) or text in ("m s", "ms") else None


def _heading(table: Table, quantity: str) -> str:
    found = [heading for heading in table.headings if _quantity(heading) == quantity]
    if not found:
        raise InputError(f"{table.name}: no {quantity} column among {', '.join(table.headings)}")
    for other in found[1:]:
        if not table.cells(other).equals(table.cells(found[0])):
            raise InputError(
                f"{table.name}: columns {found[0]!r} and {other!r} could each be the {quantity}; "
                "keep only one"
            )
    return found[0]


def _rising(table: Table, wind: list[float], power: list[float]) -> tuple[list[float], list[float]]:
    running = [speed for speed, kw in zip(wind, power, strict=True) if kw > 0]
    cut_in, cut_out = min(running), max(running)
    points: dict[float, float] = {}
    for row, (speed, kw) in enumerate(zip(wind, power, strict=True)):
        if points.setdefault(speed, kw) == kw:
            continue
        if speed not in (cut_in, cut_out) or min(kw, points[speed]) > 0:
            raise InputError(f"{table.where(row)}: a second, different power at {speed:g} m/s")
        points[speed] = max(kw, points[speed])
    # A zero at the cut-in or cut-out speed itself draws a step, so the curve ends there.
    zeros = {speed for speed, kw in zip(wind, power, strict=True) if kw == 0}
    low, high = cut_in if cut_in in zeros else 0, cut_out if cut_out in zeros else np.inf
    speeds = sorted(speed for speed in points if low <= speed <= high)
    return speeds, [points[speed] for speed in speeds]
