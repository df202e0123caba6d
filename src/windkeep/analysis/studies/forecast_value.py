"""What forecast error and the other uncertainties cost, and so what a better forecast is worth.

The experiments are those of Ambühl and Sørensen (2017), Energies 10, 505.
"""

from collections.abc import Iterator
from typing import NamedTuple

import xarray as xr

from windkeep.analysis.statistics import mean_interval, paired_difference
from windkeep.analysis.studies.findings import amount, bounds, listing, with_interval
from windkeep.analysis.studies.settings import ForecastValue
from windkeep.analysis.studies.stages import Stages
from windkeep.config import Config
from windkeep.execution.points import Points
from windkeep.io.store.schema import LIFETIME
from windkeep.present.terminal.summary import number, table

PERFECT = "perfect"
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
    return found.assign_attrs(
        finding=_finding(found),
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


def _finding(found: xr.Dataset) -> str:
    """For the strategy that is cheapest under the full error, with each way of planning."""
    units, rules = found["objective"].attrs["units"], found["planning"].values.tolist()
    today = found["objective"].sel(experiment=[_label(rule, 1) for rule in rules])
    strategy = str(found["strategy"].values[today.min("experiment").values.argmin()])
    worth = found["forecast_value"].sel(strategy=strategy)

    def by_rule(scale: float) -> str:
        saved = worth.sel(error_scale=scale)
        return listing([f"{amount(saved.sel(planning=r), units)} under {r}" for r in rules])

    cheapest = ", the cheapest strategy" if found.sizes["strategy"] > 1 else ""
    text = f"With {strategy}{cheapest}, a perfect forecast is worth {by_rule(0)}"
    if better := [scale for scale in found["error_scale"].values if 0 < scale < 1]:
        text += f"; {100 * (1 - max(better)):.3g}% less error is worth {by_rule(max(better))}"
    return f"{text}, over the farm's life."


def details(found: xr.Dataset) -> list[str]:
    found = found.drop_dims(LIFETIME, errors="ignore")
    strategies, units = found["strategy"].values.tolist(), found["objective"].attrs["units"]
    each = [found.sel(strategy=strategy) for strategy in strategies]
    like = float(found["objective"].max())

    worth = [["planning", "error", *(x for name in strategies for x in (name, "95% interval"))]]
    for rule in found["planning"].values:
        for scale in (scale for scale in found["error_scale"].values if scale != 1):
            worth.append([str(rule), f"{100 * scale:.4g}%"])
            for one in (own.sel(planning=rule, error_scale=scale) for own in each):
                saved = number(float(one["forecast_value"]), like)
                worth[-1] += [saved, bounds(one, "forecast_value", like)]

    costs = [["experiment", *(x for name in strategies for x in (name, "added", "±95%", "avail."))]]
    for label in found["experiment"].values:
        costs.append([str(label)])
        for own in each:
            one, base = own.sel(experiment=label), float(own["objective"].sel(experiment=PERFECT))
            added = float(one["added_cost"]), float(one["added_cost_high"] - one["added_cost"])
            costs[-1].append(number(float(one["objective"]), like))
            costs[-1] += [f"{x / base:z.2%}" if base and label != PERFECT else "" for x in added]
            costs[-1].append(number(float(one["availability"]), 0.1))
    return [
        f"Saved against the full forecast error (100%), in {units}:",
        *table(worth),
        "",
        f"Mean cost_total, in {units}, from {found.attrs['point_lifetimes']:,} lifetimes each:",
        *table(costs),
        "",
    ]
