"""The results of `windkeep records` as text for a terminal."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.operations.datasets import as_table, rows
from windkeep.present import records as wording
from windkeep.present.terminal.text import number, table, weather_line

_ROWS_SHOWN = 15
_RATES = {
    "failures": "failures",
    "downtime_hours": "downtime (h)",
    "rate_per_year": "rate",
    "rate_low_per_year": "low",
    "rate_high_per_year": "high",
}
_FIGURES = {
    "cost_total": "Discounted cost",
    "availability_time": "Availability by time",
    "availability_energy": "Availability by energy",
    "failures": "Failures",
    "downtime_hours": "Downtime (h)",
}


def text(name: str, result: Any, hidden: Collection[str]) -> str:
    writers: dict[str, Callable[[Any], Iterator[str]]] = {
        "events": _events,
        "loads": _loads,
        "drift": _drift,
        "waves": _waves,
        "average": _average,
    }
    parts = list(writers[name](result))
    if name == "events" and "events" not in hidden:
        listed = rows(result, "events").set_index("event")
        parts.append(_table(listed, "Event", {c: c for c in listed.columns}, len(listed)))
    return "\n\n".join(filter(None, parts))


def _table(
    frame: pd.DataFrame, first: str, headings: Mapping[str, str], most: int = _ROWS_SHOWN
) -> str:
    """Those of `headings` that `frame` has, after its index."""
    shown = frame.head(most)
    columns = [[first, *_cells(shown.index.to_series().astype(str))]]
    columns += [
        [heading, *_cells(shown[name])] for name, heading in headings.items() if name in frame
    ]
    lines = table(list(zip(*columns, strict=True)))
    lines += [f"and {len(frame) - most:,} more; --json has them all"] * (len(frame) > most)
    return "\n".join(lines) if len(frame) else ""


def _cells(values: "pd.Series[Any]") -> list[str]:
    if values.dtype.kind == "b":
        return ["yes" if value else "" for value in values]
    if values.dtype.kind == "i":
        return [f"{value:,}" for value in values]
    if values.dtype.kind == "f":
        largest = values[np.isfinite(values)].abs().max()
        return [number(value, largest) for value in values]
    return [_lines(str(value)) for value in values]


def _lines(*texts: str) -> str:
    """Without any control characters that a user's file held."""
    return "\n".join("".join(c if c.isprintable() else " " for c in text) for text in texts)


def _events(result: xr.DataTree) -> Iterator[str]:
    summary = wording.events_summary(result)
    first, *others = summary.basis
    yield _lines(
        f"{result.attrs['file']}: {first}", *others, summary.finding, wording.trend_sentence(result)
    )
    types = rows(result, "types")
    types = types[(types["events"] > 0) | (types["downtime_hours"] > 0)]
    yield _table(types, "Type", {"events": "events", "downtime_hours": "stopped (h)"})
    systems = rows(result, "systems").assign(trend=wording.trends(result))
    scenario = {"scenario_rate_per_year": "scenario", "outside_limits": "outside"}
    yield _table(systems, "System", _RATES | {"trend": "trend"} | scenario, 40)
    yield _lines(*summary.cautions)
    weibull = {
        "weibull_shape": "shape",
        "weibull_shape_low": "low",
        "weibull_shape_high": "high",
        "weibull_scale_years": "scale (years)",
    }
    yield _table(systems.dropna(subset="weibull_shape"), "Weibull fit", weibull)
    for name, first in wording.RANKED.items():
        if name != "systems" and name in result.children:
            ranked = rows(result, name)
            if name != "seasons":
                ranked = ranked.sort_values(["failures", "downtime_hours"], ascending=False)
            yield _table(ranked, first, _RATES, _ROWS_SHOWN if name == "classes" else 10)
    samples = wording.samples(result).set_index("quantity").rename(index=wording.QUANTITIES)
    statistics = samples[["mean", "sd", "min", "max"]].map(number).assign(count=samples["count"])
    yield _table(statistics, "Logistics", {c: c for c in ("count", "mean", "sd", "min", "max")})


def _loads(result: xr.Dataset) -> Iterator[str]:
    summary = wording.loads_summary(result)
    yield _lines(summary.finding, *summary.basis)
    headings = {
        "relative_load": "load",
        "relative_damage": "damage",
        "filled_share": "gaps filled",
        "validation_error": "validation error",
        "validation_r2": "R²",
    }
    for load in result["load"].values:
        turbines = as_table(result.sel(load=load), "turbine")
        yield _table(turbines, str(load), headings, len(turbines))
    yield _lines(*summary.cautions)


def _drift(result: xr.Dataset) -> Iterator[str]:
    summary, drifting = wording.drift_summary(result), wording.drifting(result)
    yield _lines(summary.finding, *summary.basis)
    headings = {
        "rise_kelvin": "rise (K)",
        "rise_error_kelvin": "standard error",
        "trend_kelvin_per_year": "trend (K/year)",
        "drifts": "drifts",
    }
    ranked = as_table(result, "turbine").sort_values("rise_kelvin", ascending=False)
    yield _table(ranked, "Turbine", headings, len(drifting) + _ROWS_SHOWN)
    yield _lines(*summary.cautions)


def _waves(result: xr.DataTree) -> Iterator[str]:
    states = rows(result, "states")
    yield f"{len(states):,} sea states, sampled at {result.attrs['rate_hz']:.4g} Hz."
    headings = {
        "wave_height_m": "Hs (m)",
        "highest_third_m": "H1/3 (m)",
        "highest_wave_m": "Hmax (m)",
        "energy_period_s": "Te (s)",
        "zero_crossing_period_s": "Tz (s)",
        "counted_period_s": "Tz counted (s)",
        "peak_period_s": "Tp (s)",
    }
    yield _table(states, "From", headings)
    counts = pd.DataFrame(result.children["scatter"].to_dataset()["sea_states"].to_pandas())
    counts = counts.rename(columns="{:g} s".format, index="{:g} m".format)
    yield _table(counts, "Hs by Te, from", {name: name for name in counts.columns}, len(counts))


def _average(result: xr.Dataset) -> Iterator[str]:
    money = result["cost_total"].attrs["units"]
    lines = [["Over the farm's life", "average"]]
    lines += [[label, number(result[name].item())] for name, label in _FIGURES.items()]
    if "simulated" in result:
        lines[0] += ["simulated", "95% interval", "difference"]
        for line, name in zip(lines[1:], _FIGURES, strict=True):
            mean, low, high = result["simulated"].sel(figure=name).to_numpy()
            change = f"{result[name].item() / mean - 1:+.1%}" if mean else "-"
            line += [number(mean), f"{number(low)} to {number(high)}", change]
    yield "\n".join(table(lines))
    yield _table(as_table(result, "category"), "In a year", {"yearly_cost_by_category": money})
    yield _table(as_table(result, "cause"), "Downtime", {"yearly_downtime_hours_by_cause": "hours"})
    by_mode = {"yearly_jobs_by_mode": "jobs", "yearly_cost_by_mode": money}
    modes = as_table(result, "mode").sort_values("yearly_cost_by_mode", ascending=False)
    yield _table(modes, "Mode", by_mode)
    by_season = {"availability_by_season": "availability", "yearly_cost_by_season": money}
    yield _table(as_table(result, "season"), "Season", by_season)
    yield "\n".join(
        [*(f"Left out: {what}." for what in result.attrs["left_out"]), weather_line(result)]
    )
