"""How a site's weather is read, and its statistics, as plain data."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.scenario.site import Site
from windkeep.weather.autocorrelation import autocorrelation, fit_two_terms
from windkeep.weather.checks.hourly import is_leap_day
from windkeep.weather.checks.log import QualityLog, date_text, more
from windkeep.weather.checks.years import whole_years
from windkeep.weather.describe.access import waiting_days, workable_days
from windkeep.weather.describe.options import DescribeOptions
from windkeep.weather.load import climate_in, site_files, synthetic_name
from windkeep.weather.read.assembly import REQUIRED, HourlyRecord, read_record
from windkeep.weather.record import HOURS_PER_YEAR
from windkeep.weather.shear import profile_of
from windkeep.weather.synthetic.climate import Climate
from windkeep.weather.synthetic.generator import generate

Floats = NDArray[np.float64]

RUN_DAYS = (1, 2, 3, 5)
LAG_HOURS = (1, 3, 6, 12, 24, 48, 96, 168)
_GAPS_LISTED = 1000


def site_record(options: DescribeOptions) -> HourlyRecord:
    paths = site_files(options.site)
    if climate := climate_in(paths):
        return _synthetic(climate, options.site)
    return read_record(paths, options.site, options.hub_height_m, ())


def warnings_of(record: HourlyRecord) -> list[str]:
    long = [gap for gap in record.gaps if not gap.filled]
    gaps = [f"{record.name}: {long[0]}{more(len(long), 'long gap')}"] if long else []
    return record.log.faults + gaps + record.log.cautions


def _synthetic(climate: Climate, site: Site) -> HourlyRecord:
    series = generate(climate, site.synthetic.years, site.synthetic.seed)
    hours = np.datetime64("2001", "h").astype(np.int64) + np.arange(site.synthetic.years * 8784)
    hours = hours[~is_leap_day(hours)][: len(series["wind_speed"])]
    means = {quantity: float(values.mean()) for quantity, values in series.items()}
    profile = profile_of(site, site.wind_height_m or climate.wind_height_m)
    name, readings = synthetic_name(climate, site), {"format": "synthetic"}
    return HourlyRecord(name, hours, series, means, profile, [], readings, QualityLog())


def describe(record: HourlyRecord, options: DescribeOptions) -> dict[str, Any]:
    """Means are of the values as supplied. Workable days use the wind at the hub."""
    factor = record.profile.factor(options.hub_height_m)
    absent = np.full(len(record.hours), np.nan)
    wind, wave = (record.series.get(quantity, absent) for quantity in REQUIRED)
    means = dict.fromkeys((*REQUIRED, "wave_period"), np.nan) | record.means
    supplied = [record.series[quantity] for quantity in REQUIRED if quantity in record.series]
    known = np.isfinite(wind + wave)
    varies = known.sum() > 2 and np.ptp(wind[known]) > 0 and np.ptp(wave[known]) > 0
    return {
        "source": record.name,
        "read_as": record.readings,
        "start": date_text(60 * record.hours[0]),
        "end": date_text(60 * record.hours[-1]),
        "hours": len(record.hours),
        "filled_values": sum(gap.hours for gap in record.gaps if gap.filled),
        "missing_hours": int(np.isnan(supplied).any(axis=0).sum()),
        "mean_wind_ms": _plain(means["wind_speed"]),
        "wind_height_m": record.profile.height_m,
        "shear_exponent": record.profile.exponent,
        "hub_height_m": options.hub_height_m,
        "mean_hub_wind_ms": _plain(means["wind_speed"] * factor),
        "mean_wave_height_m": _plain(means["wave_height"]),
        "mean_wave_period_s": _plain(means["wave_period"]),
        "wind_wave_correlation": _plain(
            np.corrcoef(wind[known], wave[known])[0, 1] if varies else np.nan
        ),
        "simulation": _simulation(record, options.site),
        "access": _access(record, factor, options),
        "autocorrelation": {"wind_speed": _memory(wind), "wave_height": _memory(wave)},
        "wave_table": _wave_table(wave, record.series.get("wave_period")),
        "gaps": [
            gap._asdict() | {"start": date_text(60 * gap.start)}
            for gap in sorted(record.gaps, key=lambda gap: gap.filled)[:_GAPS_LISTED]
        ],
        "notes": record.log.notes,
        "warnings": warnings_of(record),
    }


def _plain(value: float) -> float | None:
    return round(float(value), 6) if np.isfinite(value) else None


def _mean(values: Floats) -> float | None:
    known = values[np.isfinite(values)]
    return _plain(known.mean()) if len(known) else None


def _simulation(record: HourlyRecord, site: Site) -> dict[str, Any]:
    try:
        years = whole_years(record, site)
    except InputError as error:
        return {"years": 0, "span": None, "refusal": str(error).removeprefix(f"{record.name}: ")}
    count = len(years.series["wind_speed"]) // HOURS_PER_YEAR
    if site.resample_years is not None:
        span = f"drawn at random from the {count} of {years.span}"
        return {"years": site.resample_years, "span": span, "refusal": None}
    return {"years": count, "span": years.span, "refusal": None}


def _access(record: HourlyRecord, shear: float, options: DescribeOptions) -> dict[str, Any]:
    days, day = np.unique(record.hours // 24, return_inverse=True)
    by_day = {name: np.full((len(days), 24), np.nan) for name in REQUIRED if name in record.series}
    for name, values in by_day.items():
        values[day, record.hours % 24] = record.series[name] * (
            shear if name == "wind_speed" else 1
        )
    workable = workable_days(by_day, options)
    waits = {str(run): waiting_days(workable, run) for run in RUN_DAYS}
    month = days.astype("M8[D]").astype("M8[M]").astype(np.int64) % 12 + 1

    def figures(chosen: NDArray[np.bool_]) -> dict[str, Any]:
        return {
            "days": int(np.isfinite(workable[chosen]).sum()),
            "workable_share": _mean(workable[chosen]),
            "mean_wait_days": {run: _mean(wait[chosen]) for run, wait in waits.items()},
        }

    months = [{"month": m, **figures(month == m)} for m in range(1, 13)]
    limits = {
        "max_wave_m": options.limits.get("wave_height"),
        "max_wind_ms": options.limits.get("wind_speed"),
        "shift": options.shift,
    }
    return {**limits, **figures(month > 0), "months": months}


def _memory(series: Floats) -> dict[str, Any] | None:
    observed = autocorrelation(series) if np.isfinite(series).any() else np.zeros(0)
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
