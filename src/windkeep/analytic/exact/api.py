"""Exact answers from Python."""

import math
import os
import warnings
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from windkeep.analytic.exact.inspection import JointChain
from windkeep.analytic.exact.prices import COSTS, DOWNTIME, ITEMS, Floats, MeanBills, bill
from windkeep.analytic.exact.refusals import refuse_other_keys, refuse_other_policies
from windkeep.analytic.exact.renewal import Ageing, Cycle, life_costs
from windkeep.config import Settings, load_config
from windkeep.errors import InputError, WindkeepWarning, did_you_mean
from windkeep.model.modes import Mode, Task, modes_of
from windkeep.scenario import Scenario
from windkeep.scenario.components import Component
from windkeep.scenario.remedy import Remedy
from windkeep.weather.record import HOURS_PER_YEAR
from windkeep_kernels.vocabulary import CATEGORIES

_AGE_STEP_YEARS = 0.25
_NEGLIGIBLE_STOPS = 0.02  # of the time


def exact_age_replacement(
    settings: Settings = (),
    ages_years: ArrayLike | None = None,
    *,
    component: str | None = None,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
    quadrature: Literal["fine", "spreadsheet"] = "fine",
    config: str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    """The survival and cost of a Weibull or hazard component that is replaced at each of some ages.

    `cost_per_turbine_year` is the long run's, undiscounted and for a year of operation.
    `cost_total` is the farm's over its life, as a run gives it. They can favour different ages.

    Args:
        settings: As for `run`, such as `{"case": "converter"}`.
        ages_years: By default every quarter year of the farm's life.
        component: Which one, if there are several. It is priced as if it were alone.
        planned_cost: In place of the price under `waiting`. The replacement is then instant.
        failure_cost: Likewise, for every failure.
        quadrature: `spreadsheet` takes the coarse sums of Haring (2018), for comparison with it.
        config: A YAML file of your own, which `settings` override.
    """
    scenario = load_config(settings, file=config).only_scenario()
    modes = _modes(scenario, component, "weibull or hazard", lambda own: own.summed_hazard)
    life, turbines = scenario.farm.simulated_days / 365, scenario.farm.turbines
    quarters = np.arange(1, max(life // _AGE_STEP_YEARS, 1) + 1) * _AGE_STEP_YEARS
    ages = _grid("ages_years", quarters if ages_years is None else ages_years)
    if quadrature not in ("fine", "spreadsheet"):
        raise InputError(f"quadrature: should be 'fine' or 'spreadsheet', got {quadrature!r}")
    bills = _bills(scenario, modes, planned_cost, failure_cost)
    refuse_other_policies(modes[0], ["age_replacement"])
    costs = bills[:, COSTS].sum(axis=1)

    def cost_of(cycle: Cycle) -> Floats:
        total: Floats = costs[:-1] @ cycle.faults + costs[-1] * cycle.survival
        return total

    ageing = Ageing(scenario, modes)
    fine = ageing.cycle(ages, life)
    cycle = (fine if quadrature == "fine" else ageing.spreadsheet_cycle(ages)).at(ages)
    rate = cost_of(cycle) / cycle.years
    best, ends = rate.argmin(), fine.survival[-1] < 1e-9
    never = costs[:-1] @ fine.faults[:, -1] / fine.years[-1] if ends else math.nan
    totals = turbines * life_costs(scenario, fine, ageing.renews, bills, np.append(ages, life))
    minimal_hours = (bills[:-1, DOWNTIME] * ~ageing.renews) @ cycle.faults[:, best]
    _warn_of_stops(minimal_hours / cycle.years[best] / HOURS_PER_YEAR, "minimal repairs")
    hazard = ageing.by_cause(np.append(0, ages)).mean(axis=1)
    with np.errstate(invalid="ignore"):
        effectiveness = never / rate[best] - 1

    age, money, per_year = "age_years", "money", "money/year"
    variables = {
        "survival": (age, cycle.survival, "1"),
        "hazard_per_year": (("cause", age), np.diff(hazard) / np.diff(ages, prepend=0), "1/year"),
        "cycle_cost": (age, cost_of(cycle), money),
        "cycle_years": (age, cycle.years, "year"),
        "cost_per_turbine_year": (age, rate, per_year),
        "cost_total": (age, totals[:-1], money),
        "planned_cost": ((), costs[-1], money),
        "failure_cost": ("mode", costs[:-1], money),
        "mttf_years": ((), fine.years[-1] if ends else math.inf, "year"),
        "run_to_failure_cost_per_turbine_year": ((), never, per_year),
        "run_to_failure_cost_total": ((), totals[-1], money),
        "long_run_optimal_age_years": ((), ages[best], "year"),
        "long_run_optimum_at_edge": ((), best in (0, len(ages) - 1), "1"),
        "long_run_effectiveness": ((), effectiveness, "1"),
        "life_optimal_age_years": ((), ages[totals[:-1].argmin()], "year"),
    }
    hazard_law = modes[0].component.summed_hazard
    assert hazard_law is not None
    labels = {"cause": list(hazard_law.causes), "mode": [mode.label for mode in modes]}
    return _dataset(scenario, variables, {age: ages, **labels})


def exact_inspection(
    settings: Settings = (),
    intervals_years: ArrayLike | None = None,
    *,
    component: str | None = None,
    config: str | os.PathLike[str] | None = None,
) -> xr.Dataset:
    """The expected totals of independent Markov modes that are inspected at each of some intervals.

    Visits are priced in full but use no calendar time, so a run costs a little less.
    `cost_per_turbine_year` is the long run's, undiscounted. The rest are the farm's over its life.

    Args:
        settings: As for `run`, such as `{"case": "pitch_system"}`.
        intervals_years: By default the strategy's own interval.
        component: Which one, if there are several. It is priced as if it were alone.
        config: A YAML file of your own, which `settings` override.
    """
    scenario = load_config(settings, file=config).only_scenario()
    modes = _modes(scenario, component, "markov", lambda own: own.markov)
    markov, strategy = modes[0].component.markov, modes[0].strategy
    assert markov is not None
    refuse_other_policies(modes[0], ["inspection"])
    stated = strategy.interval_years if intervals_years is None else intervals_years
    intervals, chain = _grid("intervals_years", stated), JointChain(scenario, modes)
    refuse_other_keys(scenario, modes[0])
    totals = scenario.farm.turbines * np.array([chain.life(years) for years in intervals])
    cost, rate = totals[:, COSTS].sum(axis=1), np.array(list(map(chain.cost_per_year, intervals)))
    item, farm = dict(zip(ITEMS, totals.T, strict=False)), scenario.farm
    stopped = item["downtime_hours"][cost.argmin()] / (24 * farm.days * farm.turbines)
    _warn_of_stops(stopped, "visits and repairs")

    axis = "interval_years"
    variables = {
        "cost_total": (axis, cost, "money"),
        "cost_by_category": ((axis, "category"), totals[:, COSTS], "money"),
        "downtime_hours": (axis, item["downtime_hours"], "h"),
        "failures": (axis, item["failures"], "1"),
        "preventive_repairs": (axis, item["preventive_repairs"], "1"),
        "detections": ((axis, "stage"), totals[:, len(ITEMS) :], "1"),
        "cost_per_turbine_year": (axis, rate, "money/year"),
        "life_optimal_interval_years": ((), intervals[cost.argmin()], "year"),
        "long_run_optimal_interval_years": ((), intervals[rate.argmin()], "year"),
    }
    labels = {"category": list(CATEGORIES), "stage": np.arange(markov.stages + 1)}
    return _dataset(scenario, variables, {axis: intervals, **labels})


def _modes(
    scenario: Scenario, name: str | None, law: str, follows: Callable[[Component], object]
) -> list[Mode]:
    suitable = [key for key, own in scenario.components.items() if follows(own)]
    if not suitable:
        raise InputError(f"components: none follows {law}, which this answer is for")
    if name is None and len(suitable) > 1:
        raise InputError(f"component: choose one of {', '.join(suitable)}")
    if name is not None and name not in suitable:
        raise InputError(f"component: no {law} one is named {name!r}{did_you_mean(name, suitable)}")
    name = name or suitable[0]
    return [mode for mode in modes_of(scenario) if mode.name == name]


def _warn_of_stops(share: float, stops: str) -> None:
    if share > _NEGLIGIBLE_STOPS:
        warnings.warn(
            f"{stops} stop the turbine for {share:.0%} of the time, and this answer lets it wear "
            "and fail meanwhile, so a run may cost less by about as much",
            WindkeepWarning,
            stacklevel=3,
        )


def _grid(key: str, values: ArrayLike) -> Floats:
    try:
        grid = np.unique(np.asarray(values, float))
    except (TypeError, ValueError):
        grid = np.array([])
    if not len(grid) or not np.all((grid >= 0.001) & (grid <= 1000)):
        raise InputError(f"{key}: should be one or more numbers from 0.001 to 1000")
    return grid


def _bills(
    scenario: Scenario, modes: list[Mode], planned_cost: float | None, failure_cost: float | None
) -> Floats:
    """Of each mode's failure, and then of a planned replacement [mode + 1, item]."""
    for key, cost in (("planned_cost", planned_cost), ("failure_cost", failure_cost)):
        if cost is not None and not 0 <= cost < math.inf:
            raise InputError(f"{key}: should be a number of at least 0, got {cost!r}")
    if planned_cost is not None and failure_cost is not None:
        refuse_other_keys(scenario, modes[0], priced=False)
        return np.array([bill(parts=failure_cost)] * len(modes) + [bill(parts=planned_cost)])
    prices, component = MeanBills(scenario), modes[0].component
    refuse_other_keys(scenario, modes[0])
    bills = [
        prices.corrective(Task(0, mode.remedy))
        if failure_cost is None
        else bill(parts=failure_cost)
        for mode in modes
    ]
    if planned_cost is not None:
        return np.array([*bills, bill(parts=planned_cost)])
    remedy = (component.planned or Remedy()).over(component)
    if remedy.repair is None:
        raise InputError(f"components.{modes[0].name}.planned.repair: is required, to replace it")
    return np.array([*bills, prices.planned([Task(0, remedy)])])


def _dataset(scenario: Scenario, variables: dict[str, Any], coords: dict[str, Any]) -> xr.Dataset:
    currency = scenario.economics.currency
    return xr.Dataset(
        {
            name: (dims, values, {"units": units.replace("money", currency)})
            for name, (dims, values, units) in variables.items()
        },
        coords,
    )
