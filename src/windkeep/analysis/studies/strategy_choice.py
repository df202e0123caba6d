"""Which strategy costs least once each is tuned, and so what adapting and sensors are worth.

Tuning flatters its winners, so they are compared on a fresh seed. That is done again with other
true failure rates, while each strategy keeps the settings and beliefs that it had.
"""

import json
from typing import Any

import numpy as np
import xarray as xr

from windkeep.analysis.statistics import mean_interval, paired_difference
from windkeep.analysis.studies.policy_drawings import drawings
from windkeep.analysis.studies.rules import Care, Rule, open_components
from windkeep.analysis.studies.settings import StrategyChoice
from windkeep.analysis.studies.stages import Stages
from windkeep.analysis.studies.tuning import Tuner
from windkeep.analysis.studies.variables import plain, with_interval
from windkeep.execution.points import Points
from windkeep.io.store.schema import LIFETIME
from windkeep.model.modes import modes_of
from windkeep.model.tariffs import daily_discounts
from windkeep.scenario import Scenario

RISK_BASED, WITH_SENSORS = "risk_based", "risk_based+monitoring"
_MEANS = {
    "availability_time": "availability",
    "failures": "mean_failures",
    "preventive_repairs": "mean_renewals",
    "visits": "mean_visits",
}


def run(settings: StrategyChoice, stages: Stages) -> xr.Dataset:
    base, tuner = stages.base, Tuner(settings, stages)
    rules = _tuned(settings, stages, tuner)
    plain_rule, sensor_rule = (
        next(name for name in names if rules[name] == best)
        for names in (("corrective", "inspection"), ("monitoring", "inspection+monitoring"))
        for best in [tuner.best([rules[name] for name in names])]
    )
    keys = {name: {"strategy.name": name} | rule.keys(base) for name, rule in rules.items()}
    scenarios = {name: stages.config.scenario(own) for name, own in keys.items()}
    factors, seed = sorted({1.0, *settings.true_rate_factors}), {"seed": stages.seed("comparison")}
    rows = [keys[name] | _true_rates(scenarios[name], x) | seed for x in factors for name in rules]
    points = Points(
        {"true_rate": len(factors), "strategy": len(rules)},
        {"true_rate": ("true_rate", [*factors]), "strategy": ("strategy", [*rules])},
        Points.listed(stages.config, rows).packed,
    )
    samples = stages.simulate(points, stages.lifetimes, "", stages.precision)
    stages.inspect(samples)

    # Each pair is a strategy, and the one against which it shows what something is worth.
    pairs = {"adapting": (RISK_BASED, plain_rule), "sensors": (sensor_rule, plain_rule)}
    if WITH_SENSORS in rules:
        pairs["adapting, with sensors"] = WITH_SENSORS, sensor_rule
        pairs["sensors, when adapting"] = WITH_SENSORS, RISK_BASED
    found = _compared(samples, pairs, scenarios)
    found["settings"] = plain("strategy", [json.dumps(own) for own in keys.values()], "Tuned keys")
    found = found.merge(drawings(scenarios[RISK_BASED], settings.component))
    stages.cautions += _edges(settings, rules, [plain_rule, sensor_rule, WITH_SENSORS])
    return found.assign_attrs(
        objective="mean cost_total",
        samples_group="",
        point_lifetimes=samples.sizes[LIFETIME],
        candidates=tuner.candidates,
    )


def _tuned(settings: StrategyChoice, stages: Stages, tuner: Tuner) -> dict[str, Rule]:
    base, names = stages.base, open_components(stages.base)
    own = [base.strategies[name] for name in names]
    priced = any(x.sensor_cost or x.sensor_yearly_cost for x in own)

    def nearest(values: tuple[float, ...], wanted: float) -> float:
        return min(values, key=lambda value: abs(value - wanted))

    def alike(interval_years: float, care: Care) -> Rule:
        return tuner.tuned(Rule(interval_years, (care,) * len(names)), priced)

    def reviewed(fixed: Rule, alarm: float | None) -> Rule:
        """Components that do not crack by the Paris law stay as that rule has them."""
        cares = [
            Care(alarm=alarm, reviewed=True) if base.components[name].paris else care
            for name, care in zip(names, fixed.cares, strict=True)
        ]
        return fixed._replace(cares=tuple(cares))

    years = nearest(settings.interval_years, base.strategy.interval_years)
    alarm = nearest(settings.alarm_thresholds, base.strategy.alarm_threshold)
    threshold = nearest(settings.repair_thresholds, base.strategy.repair_threshold)
    rules = {
        "corrective": Rule(years, (Care(),) * len(names)),
        "inspection": alike(years, Care(every=1, threshold=threshold)),
        "monitoring": alike(years, Care(alarm=alarm, threshold=threshold)),
        "inspection+monitoring": alike(years, Care(1, alarm, threshold)),
    }
    rules[RISK_BASED] = reviewed(rules["inspection"], None)
    cracking = [x for name, x in zip(names, own, strict=True) if base.components[name].paris]
    if any(x.sensor_miss_probability or x.false_alarms_per_year for x in cracking):
        stages.cautions.append(
            "risk_based is not tried with sensors, since its beliefs take a sensor to be right, "
            "and these miss parts or raise false alarms"
        )
    else:
        rules[WITH_SENSORS] = tuner.tuned(reviewed(rules["inspection+monitoring"], alarm), priced)
    return rules


def _true_rates(scenario: Scenario, factor: float) -> dict[str, Any]:
    """Cracks grow `factor` times as fast, and the planner does not know it."""
    if factor == 1:
        return {}
    shared, changes = scenario.paris, {}
    changes["strategy.believed_rate_factor"] = scenario.strategy.believed_rate_factor / factor
    if shared.total_rate_per_year:
        changes["paris.total_rate_per_year"] = shared.total_rate_per_year * factor
    for name, component in scenario.components.items():
        if (law := component.paris) is None:
            continue
        key = f"components.{name}"
        if law.rate_per_year:
            changes[f"{key}.paris.rate_per_year"] = law.rate_per_year * factor
        elif not shared.total_rate_per_year:
            geometry, exponent = (
                law.geometry_factor or shared.geometry_factor,
                law.exponent or shared.exponent,
            )
            changes[f"{key}.paris.geometry_factor"] = geometry * factor ** (1 / exponent)
        if component.strategy and (believed := component.strategy.believed_rate_factor):
            changes[f"{key}.strategy.believed_rate_factor"] = believed / factor
    return changes


def _compared(
    samples: xr.Dataset, pairs: dict[str, tuple[str, str]], scenarios: dict[str, Scenario]
) -> xr.Dataset:
    cost, money = samples["cost_total"], samples["cost_total"].attrs["units"]
    labels = {"worth_of": list(pairs)}
    own, other = (xr.DataArray(list(side), labels) for side in zip(*pairs.values(), strict=True))
    with_it, without = (cost.sel(strategy=side).drop_vars("strategy") for side in (own, other))
    cheapest = mean_interval(cost).sel(statistic="mean", drop=True).argmin("strategy")
    estimates = {
        "objective": (mean_interval(cost), "mean cost_total"),
        "difference": (
            paired_difference(cost, cost.isel(strategy=cheapest).drop_vars("strategy")),
            "Cost above that of the cheapest strategy",
        ),
        "worth": (paired_difference(without, with_it), "Cost saved, after any sensors' price"),
    }
    found = xr.Dataset(
        coords=labels | {dim: samples[dim].values for dim in ("true_rate", "strategy")}
    )
    for name, (values, long_name) in estimates.items():
        mean, high = (values.sel(statistic=x).transpose("true_rate", ...) for x in ("mean", "high"))
        dims = tuple(map(str, mean.dims))
        found.update(with_interval(name, dims, mean, abs(high - mean), long_name, money))
    for variable, name in _MEANS.items():
        values = samples[variable].astype(float).mean(LIFETIME).transpose("true_rate", "strategy")
        found[name] = plain(
            ("true_rate", "strategy"), values, samples[variable].attrs["long_name"], "1"
        )

    fixed = (
        samples["cost_by_category"].sel(category="fixed", true_rate=1).astype(float).mean(LIFETIME)
    )
    paid = (fixed - fixed.sel(strategy="corrective")).values
    sensors = np.array([_sensors(scenario) for scenario in scenarios.values()])
    years = daily_discounts(scenarios[RISK_BASED]).sum() / 365
    return found.assign(
        chosen=plain("worth_of", own.values, "The strategy that has it"),
        against=plain("worth_of", other.values, "The best strategy that lacks it"),
        sensors=plain("strategy", sensors - sensors[0], "Sensors in the farm", "1"),
        sensor_outlay=plain("strategy", paid, "Their discounted price", money),
        discounted_years=plain((), years, "The present value of 1 a year", "1"),
    )


def _sensors(scenario: Scenario) -> int:
    watched = sum("monitoring" in mode.strategy.policies for mode in modes_of(scenario))
    return watched * scenario.farm.turbines


def _edges(settings: StrategyChoice, rules: dict[str, Rule], compared: list[str]) -> list[str]:
    """A rule that is held back by its range flatters what it is compared with."""
    cautions = []
    for name, rule in rules.items():
        used = {
            "interval_years": {rule.interval_years for care in rule.cares if care.every},
            "repair_thresholds": {x.threshold for x in rule.cares if x.policies and not x.reviewed},
            "alarm_thresholds": {care.alarm for care in rule.cares if care.alarm},
        }
        for key, values in used.items():
            tried = getattr(settings, key)
            ends = {tried[0], tried[-1]} - {0} if len(tried) > 1 else set()
            if name in compared and values and values <= ends:
                cautions.append(
                    f"the best setting of {name} is at an end of study.{key}, {min(values):g}; "
                    "a wider range may make it cheaper"
                )
    return cautions
