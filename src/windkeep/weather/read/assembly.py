"""A user's files as one hourly record, with an account of how they were read."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.scenario.site import MAX_WEATHER_YEARS, Site
from windkeep.weather.checks import place, quality
from windkeep.weather.checks.hourly import HourlyValues, is_leap_day, minutes_of, runs, to_hourly
from windkeep.weather.checks.log import QualityLog, date_text, more
from windkeep.weather.read.columns import choose, why_absent
from windkeep.weather.read.direction import NORTHERLY, bearing
from windkeep.weather.read.files import open_sources
from windkeep.weather.read.lookup import meant
from windkeep.weather.read.values import SourceColumn
from windkeep.weather.read.weather_file import WeatherFile
from windkeep.weather.record import DIRECTION
from windkeep.weather.shear import WindProfile, profile_of, unstated_height

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

REQUIRED = ("wind_speed", "wave_height")
_USUAL_SHEAR = (0.0, 0.3)  # about 0.1 at sea, and up to 0.3 over land
_PERIOD_PER_ROOT_METRE = 3.58  # a steepness of 1/20, as for a record with no period at all


class Gap(NamedTuple):
    quantity: str
    start: int  # hours since 1970
    hours: int
    filled: bool

    def __str__(self) -> str:
        spelt = self.quantity.replace("_", " ")
        return f"no {spelt} for {self.hours:,} h from {date_text(60 * self.start)}"


@dataclass(frozen=True)
class HourlyRecord:
    """Wind is at the height at which it was supplied, and long gaps are NaN.

    It may lack the wind or the waves, which is one of the faults in its log.
    """

    name: str
    hours: Integers  # since 1970, on the site's clock; consecutive but for absent leap days
    series: dict[str, Floats]
    means: dict[str, float]  # of the values supplied
    profile: WindProfile
    gaps: list[Gap]
    readings: dict[str, str]
    log: QualityLog


def read_record(
    paths: list[Path],
    site: Site,
    hub_height_m: float,
    extra: Sequence[str],
    direction: bool = False,
) -> HourlyRecord:
    """`extra` columns are required. With `direction`, the wind's is read if the files have it."""
    name = str(paths[0]) + more(len(paths), "file")
    log = QualityLog()
    with ExitStack() as open_files:
        sources = [_on_site_clock(s, site) for s in open_sources(paths, site, open_files)]
        columns = _columns(sources, site, hub_height_m, extra, direction, log)
    files = [part for source in sources for part in source.parts or [source]]
    log.notes += [note for file in files for note in file.notes]
    log.cautions += [text for file in files for text in file.cautions]
    log.cautions += [text for cs in columns.values() for c in cs for text in c.cautions]

    profile = WindProfile(None, site.roughness_m)
    if "wind_speed" in columns:
        profile = _profile(name, columns["wind_speed"], site, log)
        columns["wind_speed"] = _at_one_height(columns["wind_speed"], profile)
    hourly = {q: to_hourly(q, found, site, log) for q, found in columns.items()}
    stamped = [minutes_of(c.source.times) // 60 for q in REQUIRED for c in columns.get(q, [])]
    hours = _within_years(name, _axis(name, stamped, hourly, site, log), site)
    series, gaps = {}, []
    for quantity, supplied in hourly.items():
        series[quantity], found = _interpolated(quantity, supplied, hours, site.max_gap_hours)
        gaps += found
    _complete_period(name, hours, series, log)
    if NORTHERLY in series:
        series[DIRECTION] = bearing(series[DIRECTION], series.pop(NORTHERLY))
        del hourly[NORTHERLY], columns[NORTHERLY]
    gaps = [gap for gap in gaps if gap.quantity not in ("wave_period", NORTHERLY)]
    gaps.sort(key=lambda gap: gap.start)
    if filled := [gap for gap in gaps if gap.filled]:
        log.cautions.append(
            f"{name}: interpolated {sum(gap.hours for gap in filled):,} missing hourly values: "
            f"{filled[0]}{more(len(filled), 'short gap')}"
        )
    log.cautions += quality.cautions(name, hourly, series, columns) + place.cautions(
        name, files, site
    )
    log.cautions[:] = dict.fromkeys(log.cautions)

    readings = {
        "format": _each_once([file.format for file in files]),
        "time": _each_once([file.time_reading for file in files]),
        **{q: _each_once([_reading(q, c, hourly[q]) for c in columns[q]]) for q in columns},
    }
    if profile.height_m not in (None, hub_height_m) or profile.fitted:
        readings["shear"] = profile.in_words(hub_height_m)
    means = {quantity: supplied.mean for quantity, supplied in hourly.items()}
    means.pop(DIRECTION, None)
    return HourlyRecord(name, hours, series, means, profile, gaps, readings, log)


def _on_site_clock(source: WeatherFile, site: Site) -> WeatherFile:
    if not len(source.times):
        raise InputError(f"{source.name}: holds no times")
    return replace(source, times=source.times + np.timedelta64(site.utc_offset_hours or 0, "h"))


def _columns(
    sources: list[WeatherFile],
    site: Site,
    hub_height_m: float,
    extra: Sequence[str],
    direction: bool,
    log: QualityLog,
) -> dict[str, list[SourceColumn]]:
    columns: dict[str, list[SourceColumn]] = {}
    idle = []
    if (stated := site.columns.wind_direction) == "none":
        direction = False
    elif stated is not None:
        extra = (*extra, DIRECTION)
    for source in sources:
        chosen = choose(source, site, hub_height_m, (*extra, *[DIRECTION] * direction))
        idle += [source] * (not chosen)
        for quantity, column in chosen.items():
            columns.setdefault(quantity, []).append(column)
    named = site.columns.wave_period not in (None, "none")
    for quantity in (*REQUIRED, *["wave_period"] * named, *extra):
        if quantity not in columns:
            if not _can_be_described_without(quantity, columns, sources, site):
                raise why_absent(quantity, sources, site)
            log.faults.append(f"{why_absent(quantity, sources, site)}, or add a file that has it")
    if idle:
        raise why_absent("wind_speed", idle, site)
    if "wave_height" not in columns:
        columns.pop("wave_period", None)
    flagged = any(variable.flags for source in sources for variable in source.variables)
    if site.good_flags not in (None, ("all",)) and not flagged:
        raise InputError(f"site.good_flags: {sources[0].name} has no column of quality flags")
    return columns


def _can_be_described_without(
    quantity: str, columns: dict[str, list[SourceColumn]], sources: list[WeatherFile], site: Site
) -> bool:
    if quantity not in REQUIRED or not set(REQUIRED) & set(columns):
        return False
    swell_alone = quantity == "wave_height" and any(
        meant(source, "part of the sea") and not meant(source, quantity) for source in sources
    )
    return not swell_alone and getattr(site.columns, quantity) is None


def _profile(name: str, winds: list[SourceColumn], site: Site, log: QualityLog) -> WindProfile:
    height_m = winds[0].height_m
    for wind in winds:
        if (wind.height_m is None) != (height_m is None):
            raise InputError(
                f"{winds[0].source.name} and {wind.source.name}: only one states the height of its "
                "wind; state it in both headings, or set site.wind_height_m"
            )
    if height_m is None:
        log.cautions.append(unstated_height(name))
    fits = [(w.shear_exponent, len(w.values)) for w in winds if w.shear_exponent is not None]
    if not fits:
        return profile_of(site, height_m)
    exponents, rows = np.array(fits).T
    exponent = round(float(np.average(exponents, weights=rows)), 6)
    if not _USUAL_SHEAR[0] <= exponent <= _USUAL_SHEAR[1]:
        log.cautions.append(
            f"{name}: the fitted shear exponent of {exponent:.2f} is far from the 0.1 that is "
            "usual at sea; check the heights and units of both levels"
        )
    return WindProfile(height_m, site.roughness_m, exponent, fitted=True)


def _at_one_height(winds: list[SourceColumn], profile: WindProfile) -> list[SourceColumn]:
    """Files may differ in height, as when a mast was rebuilt. All are brought to the first's."""
    if profile.height_m is None:
        return winds
    factors = [replace(profile, height_m=w.height_m).factor(profile.height_m) for w in winds]
    return [replace(w, values=w.values * factor) for w, factor in zip(winds, factors, strict=True)]


def _axis(
    name: str, stamped: list[Integers], hourly: dict[str, HourlyValues], site: Site, log: QualityLog
) -> Integers:
    """The hours that wind and waves both span."""
    needed = [hourly[quantity] for quantity in REQUIRED if quantity in hourly]
    whole = range(
        min(int(hours.min()) for hours in stamped),
        max(int(hours.max()) for hours in stamped) + min(s.step_hours for s in needed),
    )
    start = max(int(s.hours[0]) for s in needed)
    stop = min(int(s.hours[-1]) + s.step_hours for s in needed)
    start = whole.start if start - whole.start <= site.max_gap_hours else start
    stop = whole.stop if whole.stop - stop <= site.max_gap_hours else stop
    span = f"{date_text(60 * start)} to {date_text(60 * (stop - 1))}"
    if stop <= start:
        raise InputError(f"{name}: the wind and the waves have no time in common")
    if stop - start > MAX_WEATHER_YEARS * 8766:
        raise InputError(f"{name}: spans {span}, past the limit of {MAX_WEATHER_YEARS:,} years")
    if stop - start < len(whole):
        log.cautions.append(
            f"{name}: left out {len(whole) - stop + start:,} h at the ends that lack wind or "
            f"waves, keeping {span}"
        )
    hours = np.arange(start, stop)
    # Many records leave out 29 February. That is no gap, since simulations leave it out too.
    empty = np.ones(len(hours), bool)
    for supplied in needed:
        empty[supplied.hours[(supplied.hours >= start) & (supplied.hours < stop)] - start] = False
    starts, lengths = runs(empty)
    kept = np.ones(len(hours), bool)
    for first, length in zip(starts[lengths >= 24], lengths[lengths >= 24], strict=True):
        kept[first : first + length] = ~is_leap_day(hours[first : first + length])
    return hours[kept]


def _within_years(name: str, hours: Integers, site: Site) -> Integers:
    if site.first_year is None and site.last_year is None:
        return hours
    years = hours.astype("M8[h]").astype("M8[Y]").astype(np.int64) + 1970
    for key, year in (("first_year", site.first_year), ("last_year", site.last_year)):
        if year is not None and not years[0] <= year <= years[-1]:
            raise InputError(f"site.{key}: {name} has no {year}, only {years[0]} to {years[-1]}")
    kept: Integers = hours[(years >= (site.first_year or 0)) & (years <= (site.last_year or 9999))]
    return kept


def _interpolated(
    quantity: str, supplied: HourlyValues, hours: Integers, max_gap_hours: int
) -> tuple[Floats, list[Gap]]:
    """Straight lines between values. The hours between three-hourly rows are not gaps."""
    inside = np.isin(supplied.hours, hours, kind="table")
    at = np.searchsorted(hours, supplied.hours[inside])
    series = np.full(len(hours), np.nan)
    if len(at):
        series = np.interp(np.arange(len(hours)), at, supplied.values[inside])
    due = np.r_[0, at + supplied.step_hours]
    late = np.r_[at, len(hours)] - due
    gaps = []
    for start, length in zip(due[late > 0].tolist(), late[late > 0].tolist(), strict=True):
        gaps.append(Gap(quantity, int(hours[start]), length, length <= max_gap_hours))
        if length > max_gap_hours:
            series[start : start + length] = np.nan
    return series, gaps


def _complete_period(
    name: str, hours: Integers, series: dict[str, Floats], log: QualityLog
) -> None:
    """A record can do without a period, so a gap in it need not stop a run."""
    if "wave_period" not in series:
        return
    absent = np.isnan(series["wave_period"]) & ~np.isnan(series["wave_height"])
    if absent.any():
        heights = np.maximum(series["wave_height"][absent], 0.01)
        series["wave_period"][absent] = _PERIOD_PER_ROOT_METRE * np.sqrt(heights)
        log.cautions.append(
            f"{name}: no wave period for {absent.sum():,} h, first on "
            f"{date_text(60 * hours[absent.argmax()])}; "
            f"took {_PERIOD_PER_ROOT_METRE} times the root of Hs there"
        )


def _reading(quantity: str, column: SourceColumn, supplied: HourlyValues) -> str:
    parts = [repr(column.heading)]
    if column.unit:
        parts.append(f"{'in' if column.unit_stated else 'taken to be in'} {column.unit}")
    if quantity == "wind_speed":
        parts.append(
            f"at {column.height_m:g} m" if column.height_m else "taken to be at hub height"
        )
    if quantity == "wave_period":
        kind = (column.period_kind or "zero_crossing").replace("_", "-")
        converted = ", converted to zero-crossing" * (kind != "zero-crossing")
        parts.append(f"{'the' if column.period_kind else 'taken as the'} {kind} period{converted}")
    if supplied.step_minutes < 55:
        parts.append(f"averaged to hours from every {supplied.step_minutes:g} min")
    elif supplied.step_hours > 1:
        parts.append(f"interpolated to hours from every {supplied.step_hours} h")
    return ", ".join(parts)


def _each_once(texts: list[str]) -> str:
    distinct = list(dict.fromkeys(texts))
    return "; ".join(distinct[:3]) + "; …" * (len(distinct) > 3)
