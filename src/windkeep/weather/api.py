"""What `windkeep weather` does, for Python."""

import json
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from windkeep.errors import WindkeepWarning
from windkeep.scenario.fields import parse
from windkeep.weather.describe import statistics as describe
from windkeep.weather.describe.options import DescribeOptions

PathLike = str | os.PathLike[str]
Files = PathLike | Sequence[PathLike] | None

_UNITS = {"wind_speed": "m/s", "wave_height": "m", "wave_period": "s", "wind_direction": "degree"}


def _options(weather: Files, site: Mapping[str, Any] | None, **others: object) -> DescribeOptions:
    return parse(DescribeOptions, {"site": {"weather": weather, **(site or {})}, **others})


def _warn(texts: list[str]) -> None:
    for text in texts:
        warnings.warn(text, WindkeepWarning, stacklevel=3)


def read_weather(
    weather: Files = None, site: Mapping[str, Any] | None = None, *, hub_height_m: float = 100
) -> xr.Dataset:
    """A record by the hour: wind_speed at the hub, wave_height, and wave_period (Tz) if it has one.

    Args:
        weather: As `site.weather`. None is the default synthetic record.
        site: Other keys of `site`, such as `{"units": {"wind_speed": "knots"}}`.
        hub_height_m: The height to which wind is brought.

    Long gaps are NaN. Faults that would stop a simulation are warnings here, and so is the
    absence of either wind or waves.
    """
    options = _options(weather, site, hub_height_m=hub_height_m)
    record = describe.site_record(options)
    _warn(describe.warnings_of(record))
    series = dict(record.series)
    if "wind_speed" in series:
        series["wind_speed"] = series["wind_speed"] * record.profile.factor(hub_height_m)
    return xr.Dataset(
        {name: ("time", values, {"units": _UNITS[name]}) for name, values in series.items()},
        {"time": record.hours.astype("M8[h]").astype("M8[s]")},
        {"source": record.name, "read_as": json.dumps(record.readings)},
    )


def describe_weather(
    weather: Files = None,
    site: Mapping[str, Any] | None = None,
    *,
    hub_height_m: float = 100,
    max_wave_m: float | None = None,
    max_wind_ms: float | None = None,
    shift: tuple[int, int] = (6, 18),
) -> xr.Dataset:
    """A record's means, monthly access, autocorrelation and Hs-Tz table.

    The first arguments are `read_weather`'s. The others are a vessel's limits, which are an Hs of
    1.5 m if neither is given, and its working hours. Subtract two results to compare records.
    """
    limits = {"max_wave_m": max_wave_m, "max_wind_ms": max_wind_ms, "shift": shift}
    options = _options(weather, site, hub_height_m=hub_height_m, **limits)
    facts = describe.describe(describe.site_record(options), options)
    _warn(facts["warnings"])
    months, waves = facts["access"]["months"], facts["wave_table"]
    correlation = np.full((2, len(describe.LAG_HOURS)), np.nan)
    terms = np.full((2, 2, 2), np.nan)
    for index, memory in enumerate(facts["autocorrelation"].values()):
        if memory is not None:
            correlation[index, : len(memory["observed"])] = memory["observed"]
            terms[index] = [list(term.values()) for term in memory["terms"]]
    scalars = [name for name in facts if name.startswith(("mean_", "wind_wave")) or "hours" in name]
    variables = {
        **{name: ((), facts[name]) for name in scalars},
        "workable_share": (("month",), [month["workable_share"] for month in months]),
        "mean_wait_days": (
            ("month", "run_days"),
            [[*m["mean_wait_days"].values()] for m in months],
        ),
        "autocorrelation": (("quantity", "lag_hours"), correlation),
        "term_weight": (("quantity", "term"), terms[..., 0]),
        "term_hours": (("quantity", "term"), terms[..., 1]),
        "wave_share": (("wave_height_up_to_m", "wave_period_up_to_s"), waves["share"]),
    }
    return xr.Dataset(
        {name: (dims, np.array(values, float)) for name, (dims, values) in variables.items()},
        {
            "month": np.arange(1, 13),
            "run_days": list(describe.RUN_DAYS),
            "quantity": list(facts["autocorrelation"]),
            "lag_hours": list(describe.LAG_HOURS),
            **{name: waves[name] for name in ("wave_height_up_to_m", "wave_period_up_to_s")},
        },
        {"source": facts["source"], "read_as": json.dumps(facts["read_as"])},
    )


def fit_weather(weather: Files, output: PathLike, site: Mapping[str, Any] | None = None) -> Path:
    """Fit the synthetic generator to a record. The new YAML file `output` is a `site.weather`."""
    from windkeep.weather.synthetic.fit import write_climate

    options = _options(weather, site)
    record = describe.site_record(options)
    write_climate(record, options.site, Path(output))
    _warn(record.log.cautions)
    return Path(output)
