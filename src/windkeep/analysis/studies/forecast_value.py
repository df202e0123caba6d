"""What forecast error and the other uncertainties cost, and so what a better forecast is worth.

The experiments are those of Ambühl and Sørensen (2017), Energies 10, 505.
"""

from collections.abc import Iterator
from typing import NamedTuple

import xarray as xr

from windkeep.analysis.statistics import mean_interval, paired_difference
from windkeep.analysis.studies.settings import PERFECT, ForecastValue
from windkeep.analysis.studies.stages import Stages
from windkeep.analysis.studies.variables import backlog_variables, with_interval
from windkeep.config import Config
from windkeep.execution.points import Points
from windkeep.io.store.schema import LIFETIME
from windkeep.model.cautions import backlog

KEYS = ("forecast", "forecast.scale", "uncertainty.access_sd", "uncertainty.repair_time_sd")


class Experiment(NamedTuple):
    label: str
    factor: str
    forecast: str = PERFECT
    scale: float = 0.0
    access_sd: float = 0.0
    repair_time_sd: float = 0.0


def run(settings: ForecastValue, stages: Stages) -> xr.Dataset:
    scales, points = settings.scales, points_for(stages.config, settings)
    samples = stages.simulate(points, stages.lifetimes, "", stages.precision)

    cost = samples["cost_total"]
    labels = [[PERFECT, *(_label(rule, scale) for scale in scales)] for rule in settings.planning]
    coords = {"planning": list(settings.planning), "error_scale": [0.0, *scales]}
    by_scale = cost.sel(experiment=xr.DataArray(labels, coords, tuple(coords)))
    estimates = {
        "objective": (mean_interval(cost), "mean cost_total"),
        "added_cost": (
            paired_difference(cost, cost.sel(experiment=PERFECT)),
            "Cost above that with no uncertainty",
        ),
        "availability": (mean_interval(samples["availability_time"]), "Time-based availability"),
        "forecast_value": (
            -paired_difference(by_scale, by_scale.sel(error_scale=1)),
            "Cost saved against the full forecast error",
        ),
    }
    found = xr.Dataset(coords={**coords, **{dim: samples[dim].values for dim in points.sizes}})
    found = found.assign_coords({n: samples[n].variable for n in ("factor", *KEYS)})
    for name, (values, long_name) in estimates.items():
        mean, high = (values.sel(statistic=which) for which in ("mean", "high"))
        dims = tuple(map(str, mean.dims))
        units = "1" if name == "availability" else cost.attrs["units"]
        found.update(with_interval(name, dims, mean + 0.0, abs(high - mean), long_name, units))
    found.update(backlog_variables(tuple(points.sizes), backlog(samples)))
    stages.inspect(samples)
    return found.assign_attrs(
        objective="mean cost_total",
        samples_group="",
        point_lifetimes=samples.sizes[LIFETIME],
    )


def _experiments(settings: ForecastValue) -> Iterator[Experiment]:
    yield Experiment(PERFECT, "none")
    for rule in settings.planning:
        for scale in settings.scales:
            yield Experiment(_label(rule, scale), "forecast", rule, scale)
    for sd in settings.access_sd:
        yield Experiment(f"access {sd:.10g}", "access", access_sd=sd)
    for sd in settings.repair_time_sd:
        yield Experiment(f"repair time {sd:.10g}", "repair_time", repair_time_sd=sd)
    if both := settings.combined:
        for rule in settings.planning:
            label = f"combined, {rule}"
            yield Experiment(label, "combined", rule, 1.0, both.access_sd, both.repair_time_sd)


def _label(rule: str, scale: float) -> str:
    return f"{rule} {100 * scale:.10g}%"


def points_for(config: Config, settings: ForecastValue) -> Points:
    experiments = list(_experiments(settings))
    rows = [
        {"strategy": strategy, **dict(zip(KEYS, experiment[2:], strict=True))}
        for strategy in settings.strategies
        for experiment in experiments
    ]
    columns = zip(("experiment", "factor", *KEYS), zip(*experiments, strict=True), strict=True)
    coords = {name: ("experiment", list(column)) for name, column in columns}
    return Points(
        {"strategy": len(settings.strategies), "experiment": len(experiments)},
        {"strategy": ("strategy", list(settings.strategies)), **coords},
        Points.listed(config, rows).packed,
    )
