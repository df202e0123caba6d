"""How a site's weather is read, and its statistics, as plain data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.scenario.site import Site
from windkeep.weather.autocorrelation import autocorrelation, fit_two_terms
from windkeep.weather.checks.findings import Findings, date_text, more
from windkeep.weather.checks.hourly import is_leap_day
from windkeep.weather.checks.years import whole_years
from windkeep.weather.describe.access import waiting_days, workable_days
from windkeep.weather.describe.request import Request
from windkeep.weather.load import climate_in, site_files, synthetic_name
from windkeep.weather.read.reading import Record, read_record
from windkeep.weather.record import HOURS_PER_YEAR
from windkeep.weather.shear import shear_factor
from windkeep.weather.synthetic.climate import Climate
from windkeep.weather.synthetic.generator import generate

Floats = NDArray[np.float64]

RUN_DAYS = (1, 2, 3, 5)
LAG_HOURS = (1, 3, 6, 12, 24, 48, 96, 168)
_GAPS_LISTED = 1000


def site_record(request: Request) -> Record:
    paths = site_files(request.site)
    if climate := climate_in(paths):
        return _synthetic(climate, request.site)
    return read_record(paths, request.site, request.hub_height_m, ())


def warnings_of(record: Record) -> list[str]:
    long = [gap for gap in record.gaps if not gap.filled]
    gaps = [f"{record.name}: {long[0]}{more(len(long), 'long gap')}"] if long else []
    return record.findings.faults + gaps + record.findings.cautions


def _synthetic(climate: Climate, site: Site) -> Record:
    series = generate(climate, site.synthetic.years, site.synthetic.seed)
    hours = np.datetime64("2001", "h").astype(np.int64) + np.arange(site.synthetic.years * 8784)
    hours = hours[~is_leap_day(hours)][: len(series["wind_speed"])]
    means = {quantity: float(values.mean()) for quantity, values in series.items()}
    height_m = site.wind_height_m or climate.wind_height_m
    name, readings = synthetic_name(climate, site), {"format": "synthetic"}
    return Record(name, hours, series, means, height_m, [], readings, Findings())


def describe(record: Record, request: Request) -> dict[str, Any]:
    """Means are of the values as supplied. Workable days use the wind at the hub."""
    factor = shear_factor(record.wind_height_m, request.hub_height_m, request.site)
    wind, wave = record.series["wind_speed"], record.series["wave_height"]
    known = np.isfinite(wind + wave)
    varies = known.sum() > 2 and np.ptp(wind[known]) > 0 and np.ptp(wave[known]) > 0
    return {
        "source": record.name,
        "read_as": record.readings,
        "start": date_text(60 * record.hours[0]),
        "end": date_text(60 * record.hours[-1]),
        "hours": len(record.hours),
        "filled_values": sum(gap.hours for gap in record.gaps if gap.filled),
        "missing_hours": int((~known).sum()),
        "mean_wind_ms": _plain(record.means["wind_speed"]),
        "wind_height_m": record.wind_height_m,
        "hub_height_m": request.hub_height_m,
        "mean_hub_wind_ms": _plain(record.means["wind_speed"] * factor),
        "mean_wave_height_m": _plain(record.means["wave_height"]),
        "mean_wave_period_s": _plain(record.means.get("wave_period", np.nan)),
        "wind_wave_correlation": _plain(
            np.corrcoef(wind[known], wave[known])[0, 1] if varies else np.nan
        ),
        "simulation": _simulation(record, request.site),
        "access": _access(record, factor, request),
        "autocorrelation": {"wind_speed": _memory(wind), "wave_height": _memory(wave)},
        "wave_table": _wave_table(wave, record.series.get("wave_period")),
        "gaps": [
            gap._asdict() | {"start": date_text(60 * gap.start)}
            for gap in sorted(record.gaps, key=lambda gap: gap.filled)[:_GAPS_LISTED]
        ],
        "notes": record.findings.notes,
        "warnings": warnings_of(record),
    }


def _plain(value: float) -> float | None:
    return round(float(value), 6) if np.isfinite(value) else None


def _mean(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return _plain(known.mean()) if len(known) else None


def _simulation(record: Record, site: Site) -> dict[str, Any]:
    try:
        years = whole_years(record, site)
    except InputError as error:
        return {"years": 0, "span": None, "refusal": str(error).removeprefix(f"{record.name}: ")}
    count = len(years.series["wind_speed"]) // HOURS_PER_YEAR
    return {"years": count, "span": years.span, "refusal": None}


def _access(record: Record, shear: float, request: Request) -> dict[str, Any]:
    days, day = np.unique(record.hours // 24, return_inverse=True)
    wind, wave = by_day = np.full((2, len(days), 24), np.nan)
    by_day[:, day, record.hours % 24] = record.series["wind_speed"], record.series["wave_height"]
    workable = workable_days(wind * shear, wave, request)
    waits = {str(run): waiting_days(workable, run) for run in RUN_DAYS}
    month = days.astype("M8[D]").astype("M8[M]").astype(np.int64) % 12 + 1

    def figures(chosen: NDArray[np.bool_]) -> dict[str, Any]:
        return {
            "days": int(np.isfinite(workable[chosen]).sum()),
            "workable_share": _mean(workable[chosen]),
            "mean_wait_days": {run: _mean(wait[chosen]) for run, wait in waits.items()},
        }

    months = [{"month": m, **figures(month == m)} for m in range(1, 13)]
    limits = request.model_dump(include={"max_wave_m", "max_wind_ms", "shift"})
    return {**limits, **figures(month > 0), "months": months}


def _memory(series: Floats) -> dict[str, Any] | None:
    observed = autocorrelation(series)
    if not len(observed):
        return None
    terms = fit_two_terms(observed)
    lags = np.array([lag for lag in LAG_HOURS if lag < len(observed)])
    fitted = np.sum([weight * np.exp(-lags / hours) for weight, hours in terms], axis=0)
    return {
        "lag_hours": lags.tolist(),
        "observed": observed[lags].round(4).tolist(),
        "fitted": fitted.round(4).tolist(),
        "terms": [{"weight": weight, "hours": hours} for weight, hours in terms],
    }


def _wave_table(height: Floats, period: Floats | None) -> dict[str, Any]:
    """The share of hours in each class of Hs (rows) and Tz. A class includes its upper edge."""
    tz = 3.58 * np.sqrt(height) if period is None else period
    known = np.isfinite(height + tz)
    row = np.maximum(np.ceil(2 * height[known]) - 1, 0).astype(int)
    column = np.maximum(np.ceil(tz[known]) - 1, 0).astype(int)
    rows, columns = row.max(initial=0) + 1, column.max(initial=0) + 1
    counts = np.bincount(row * columns + column, minlength=rows * columns).reshape(rows, columns)
    return {
        "period_derived": period is None,
        "wave_height_up_to_m": (np.arange(1, rows + 1) / 2).tolist(),
        "wave_period_up_to_s": list(range(1, columns + 1)),
        "share": (counts / max(known.sum(), 1)).round(6).tolist(),
    }


def compare(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    """The second description's figures less the first's."""

    def less(a: float | None, b: float | None) -> float | None:
        return None if a is None or b is None else _plain(b - a)

    shares = [[m["workable_share"] for m in d["access"]["months"]] for d in (first, second)]
    names = "mean_hub_wind_ms", "mean_wave_height_m", "mean_wave_period_s", "wind_wave_correlation"
    return {
        **{name: less(first[name], second[name]) for name in names},
        "workable_share_by_month": [less(a, b) for a, b in zip(*shares, strict=True)],
    }
