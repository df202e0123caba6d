"""Each part that is under the risk-based policy, with its beliefs, prices and plan."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.model.jobs import JobType, jobs_of
from windkeep.model.modes import Mode, modes_of, planned_tasks, tasks_of
from windkeep.model.processes import process_of
from windkeep.model.processes.paris import calibration, crack_growth, hourly_load
from windkeep.model.quantiles import Floats, mean
from windkeep.model.risk.beliefs import Beliefs, beliefs_about, sized_row
from windkeep.model.risk.plan import Plan, Stakes, plan_for
from windkeep.model.risk.prices import PERIODS, Prices
from windkeep.scenario import Scenario
from windkeep.weather.record import HOURS_PER_YEAR, Weather
from windkeep_kernels.vocabulary import NEW_ROW

_SHARED_VISIT = 0.5  # what a part expects to pay of a visit, if other parts may use it too


class Part(NamedTuple):
    number: int  # of its mode
    label: str
    exponent: float
    load_factors: Floats  # [turbine]
    first_row: NDArray[np.int64]  # [turbine] the belief at commissioning
    first_load: Floats  # [turbine]
    beliefs: Beliefs
    stakes: Stakes
    plan: Plan


def planned_parts(
    scenario: Scenario, weather: Weather, seen_at_failure: NDArray[np.bool_] | None = None
) -> list[Part]:
    """`seen_at_failure` [failed mode, mode] is what is inspected while a failure is mended."""
    modes, jobs = modes_of(scenario), jobs_of(scenario)
    own = {n: mode for n, mode in enumerate(modes) if "risk_based" in mode.strategy.policies}
    hourly = functools.cache(functools.partial(hourly_load, weather))

    def yearly(exponent: float) -> float:
        return float(hourly(exponent).mean()) * HOURS_PER_YEAR

    factors, farm, believed = calibration(scenario, yearly), scenario.farm, {}
    for number, mode in own.items():
        law, strategy = crack_growth(scenario, mode.component), mode.strategy
        pace = factors[mode.name] * strategy.believed_rate_factor * (yearly(law.exponent) or 1e-9)
        alarm = strategy.alarm_threshold if "monitoring" in strategy.policies else 1.0
        years = farm.simulated_days / 365 + np.max(mode.component.initial_age_years)
        most_load = float(years * _load_factors(scenario, law.exponent).max())
        believed[number] = beliefs_about(law, pace, strategy.detection, alarm, most_load)

    rates = _failure_rates(scenario, weather, modes, believed, seen_at_failure is not None)
    prices = Prices(scenario, weather, _calls(scenario, jobs, rates))
    renewals, visit, parts = planned_tasks(modes, tasks_of(modes)), prices.visit(), []
    for number, mode in own.items():
        exponent, strategy = crack_growth(scenario, mode.component).exponent, mode.strategy
        load_factors = _load_factors(scenario, exponent)
        brings_crew = np.isin(np.arange(len(modes)), list(own))
        if seen_at_failure is not None:
            brings_crew |= seen_at_failure[:, number]
        brings_crew[number] = False
        share = strategy.visit_share
        stakes = Stakes(
            failure=prices.failure(jobs[number]),
            renewal=prices.renewal(jobs[renewals[number][0]]),
            inspection=prices.inspection(strategy.inspection_cost),
            visit=visit,
            loads=prices.loads(hourly(exponent)) * load_factors.mean(),
            crew_chance=-math.expm1(-rates[brings_crew].sum() / PERIODS),
            visit_share=(_SHARED_VISIT if len(own) > 1 else 1.0) if share is None else share,
            interest_rate=scenario.economics.interest_rate,
        )
        damage = np.broadcast_to(mode.component.initial_damage or 0, farm.turbines)
        first_row = np.where(damage > 0, sized_row(damage), NEW_ROW)
        first_load = np.where(damage > 0, 0, load_factors * mode.component.initial_age_years)
        beliefs = believed[number]
        plan = plan_for(beliefs, stakes)
        parts.append(
            Part(
                number,
                mode.label,
                exponent,
                load_factors,
                first_row,
                first_load,
                beliefs,
                stakes,
                plan,
            )
        )
    return parts


def _load_factors(scenario: Scenario, exponent: float) -> Floats:
    return np.full(scenario.farm.turbines, np.power(scenario.farm.load_factors or 1.0, exponent))


def _failure_rates(
    scenario: Scenario,
    weather: Weather,
    modes: list[Mode],
    believed: dict[int, Beliefs],
    all_matter: bool,
) -> Floats:
    """A year [mode], as the planner believes. Other modes matter if they bring crews or vessels."""
    rates = np.zeros(len(modes))
    if all_matter or any(vessel.is_called for vessel in scenario.vessels.values()):
        rates[:] = [
            rate.per_year
            for name, own in itertools.groupby(modes, lambda mode: mode.name)
            for rate in process_of(scenario.components[name]).rates(scenario, weather, list(own))
        ]
    for number, beliefs in believed.items():
        exponent = crack_growth(scenario, modes[number].component).exponent
        rates[number] = _load_factors(scenario, exponent).mean() / beliefs.mean_life
    return rates


def _calls(scenario: Scenario, jobs: list[JobType], rates: Floats) -> dict[str, float]:
    """How often the whole farm asks for each vessel that has to be mobilised, in a year."""
    farm = scenario.farm
    asking = list(zip(jobs, farm.turbines * rates, strict=False))
    for job in jobs:
        if job.plant and job.plant.rate_per_year:
            asking.append(
                (job, job.plant.items * mean(job.plant.rate_per_year) * farm.failure_rate_factor)
            )
    return {
        name: sum(rate for job, rate in asking if any(name in x.vessels for x in job.phases))
        for name, vessel in scenario.vessels.items()
        if vessel.is_called
    }
