"""Bearings that run warmer than their speed and surroundings explain."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr
from scipy import linalg, special, stats

from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables import words
from windkeep.io.tables.headings import fold
from windkeep.io.tables.units import Unit, take_scale
from windkeep.operations.datasets import as_dataset
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.settings import ReadSettings
from windkeep.operations.reading.tables import Files, label_of
from windkeep.operations.scada.reading import as_missing, read_scada, signals_of
from windkeep.operations.scada.signals import SCADA_COLUMNS
from windkeep.operations.times import DAY_S, Date, as_text, as_times, seconds_at

FEWEST_HEALTHY_DAYS = 14
FEWEST_RECENT_DAYS = 3
_DEGREES = {"degrees": Unit(1.0, r"(?:°|deg(?:rees)?)? ?[cfk]")}
_COLDEST_CELSIUS = -90  # of any air yet measured
_FURTHEST_KELVIN = 100  # from the median; a turbine trips long before
_RESULTS = [
    "rise_kelvin",
    "rise_error_kelvin",
    "trend_kelvin_per_year",
    "p_value",
    "intercept",
    "per_speed",
    "per_ambient",
    "scatter_kelvin",
]


@dataclass(frozen=True)
class DriftOptions:
    """The options of `windkeep.bearing_drift`, which explains them."""

    temperature: str
    speed: str
    ambient: str
    healthy_until: Date | None
    recent_days: int
    threshold_kelvin: float
    confidence: float
    reading: ReadSettings

    def __post_init__(self) -> None:
        if self.recent_days < FEWEST_RECENT_DAYS:
            raise InputError(f"--recent-days: should be at least {FEWEST_RECENT_DAYS}")
        if not self.threshold_kelvin >= 0:
            raise InputError("--threshold-kelvin: should not be negative")
        if not 0.5 <= self.confidence < 1:
            raise InputError(
                f"--confidence: should be from 0.5 to below 1, got {self.confidence:g}"
            )
        if len({self.temperature, self.speed, self.ambient}) < 3:
            raise InputError("--temperature, --speed and --ambient should be different columns")


def drifts(files: Files, options: DriftOptions) -> xr.Dataset:
    records = _records(files, options)
    first, last = records["day"].min(), records["day"].max() + 1
    healthy_end = first + max((last - first) // 3, 1)
    if options.healthy_until is not None:
        until = seconds_at(
            options.healthy_until, "--healthy-until", options.reading.time_zone, through=True
        )
        healthy_end = np.ceil(until / DAY_S)
    recent_start = max(last - options.recent_days, healthy_end)
    if healthy_end - first < FEWEST_HEALTHY_DAYS or last - recent_start < FEWEST_RECENT_DAYS:
        raise InputError(
            f"--healthy-until: needs {FEWEST_HEALTHY_DAYS} days of records up to it and "
            f"{FEWEST_RECENT_DAYS} after; they run from {as_text(first * DAY_S)[:10]} to "
            f"{as_text(last * DAY_S - 1)[:10]}"
        )
    rows, residuals = {}, {}
    for turbine, own in records.groupby("turbine", observed=False):
        rows[turbine], residuals[turbine] = _turbine(own, healthy_end, recent_start)
    table = pd.DataFrame(
        list(rows.values()), pd.Index(list(rows), dtype=object, name="turbine"), _RESULTS
    )
    judged = table["p_value"].notna()
    if not judged.all():
        names = ", ".join(map(str, table.index[~judged]))
        text = f"too few healthy or recent days of running to judge {names}"
        warnings.warn(text, WindkeepWarning, stacklevel=3)
    # Bonferroni's bound: the confidence holds for the list, however large the farm.
    significant = table["p_value"] * judged.sum() < 1 - options.confidence
    table["drifts"] = significant & (table["rise_kelvin"] > options.threshold_kelvin)

    days = np.unique(records["day"])
    daily = np.array([residual.reindex(days) for residual in residuals.values()], float)
    result = as_dataset(table.astype(dict.fromkeys(_RESULTS, float)))
    result["trend_kelvin_per_year"].attrs["units"] = "K/year"
    result["residual_kelvin"] = (("turbine", "day"), daily, {"units": "K"})
    return result.assign_coords(day=as_times(days * DAY_S)).assign_attrs(
        file=label_of(files),
        columns=options.reading.columns_read(),
        temperature=options.temperature,
        healthy_until=as_text(healthy_end * DAY_S - 1)[:10],
        recent_from=as_text(recent_start * DAY_S)[:10],
        threshold_kelvin=options.threshold_kelvin,
        confidence=options.confidence,
    )


def _records(files: Files, options: DriftOptions) -> pd.DataFrame:
    names = {options.temperature: "bearing", options.speed: "speed", options.ambient: "ambient"}
    flags = ("--temperature", "--speed", "--ambient")
    needed = {name: f"name it with {flag}" for name, flag in zip(names, flags, strict=True)}

    def in_celsius(columns: Columns, own: list[str]) -> pd.DataFrame:
        frame = signals_of(columns, own)
        for name in filter(own.__contains__, (options.temperature, options.ambient)):
            heading = columns.heading(name) or ""
            frame[name] *= take_scale(fold(heading), _DEGREES)[0]
            if {"f", "degf", "fahrenheit"} & set(words(heading)[-1:]):
                frame[name] = (frame[name] - 32) / 1.8
            frame[name] = as_missing(columns, name, frame[name], _sensor_faults(frame[name]))
        return frame

    settings = options.reading
    settings.allow_columns(
        ["time", "turbine", "farm", "quality", *(name for name in names if name in SCADA_COLUMNS)]
    )
    records = read_scada(files, needed, (), settings, in_celsius).rename(columns=names).dropna()
    settings.check_applied()
    settings.warn()
    # A bearing at rest cools by a law of its own.
    turning: pd.Series[bool] = records["speed"] > 0.1 * records["speed"].quantile(0.95)
    records = records[turning]
    if records.empty:
        raise InputError(
            f"{label_of(files)}: no row has a turning rotor and all of {', '.join(names)}"
        )
    return records.assign(day=records["time"] // DAY_S)


def _sensor_faults(celsius: "pd.Series[float]") -> "pd.Series[bool]":
    """A broken thermometer reads the end of its range, such as −273 or 850 °C."""
    possible = celsius[celsius >= _COLDEST_CELSIUS]
    far = (celsius - possible.median()).abs() > _FURTHEST_KELVIN
    return (celsius < _COLDEST_CELSIUS) | (far & bool(far.mean() < 0.25))


def _turbine(
    records: pd.DataFrame, healthy_end: float, recent_start: float
) -> "tuple[list[float], pd.Series[float]]":
    """The results of one turbine, and its mean residual on each day."""
    terms = records[["speed", "ambient"]].assign(one=1.0)[["one", "speed", "ambient"]]
    healthy = records["day"] < healthy_end
    if records["day"][healthy].nunique() < FEWEST_HEALTHY_DAYS:
        return [np.nan] * len(_RESULTS), pd.Series(dtype=float)
    fit = linalg.lstsq(terms[healthy].to_numpy(), records["bearing"][healthy].to_numpy())[0]
    residual = records["bearing"] - terms.to_numpy() @ fit
    days = terms.assign(residual=residual).groupby(records["day"]).mean()
    daily = days.pop("residual")
    before, recent = days.index < healthy_end, days.index >= recent_start
    model = [*fit, residual[healthy].std()]
    if recent.sum() < FEWEST_RECENT_DAYS:
        return [np.nan] * 4 + model, daily

    # Records of one day are far from independent, so the error comes from the daily means, as an
    # AR(1) series. It includes the fit's own error, which grows as the season moves on.
    usual = daily[before].to_numpy()
    memory = usual[1:] @ usual[:-1] / (usual @ usual or 1)
    memory = np.clip(memory + (1 + 3 * memory) / len(usual), 0, 0.95)  # less its bias
    inflation = (1 + memory) / (1 - memory)
    now, then = days[recent].mean().to_numpy(), days[before].to_numpy()
    leverage = now @ np.linalg.pinv(then.T @ then) @ now
    error = usual.std(ddof=3) * np.sqrt(inflation * (1 / recent.sum() + leverage))
    rise = daily[recent].mean()
    freedom = max(len(usual) / inflation - 3, 2)
    p_value = special.stdtr(freedom, -rise / max(error, 1e-9))
    trend = stats.linregress(days.index[~before] / 365, daily[~before]).slope
    return [rise, error, trend, p_value, *model], daily
