"""How much work a scenario is, estimated without simulating it."""

import math

from windkeep.model.quantiles import mean
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import shares_resources

# Lifetimes that share one pool of forecasts.
GROUP_LIFETIMES = 512

# Jobs that one member of a pool may serve for each day of the record, if the pool is to add less
# variance to a mean than the lifetimes do. benchmarks/pool_noise.py checks these.
_JOBS_PER_FORECAST = {"rolling": 5.5, "commit": 18.0}
_TYPICAL_GWH = 25.0  # of a turbine in a year


def failures_per_turbine_year(scenario: Scenario) -> float:
    """Roughly. A Paris mode that is not calibrated counts as one."""
    total = scenario.paris.total_rate_per_year
    rate = total or 0.0
    for component in scenario.components.values():
        if component.poisson:
            rate += mean(component.poisson.rate_per_year) * scenario.farm.failure_rate_factor
        elif component.paris:
            rate += component.paris.rate_per_year or (0 if total else 1)
        elif markov := component.markov:
            for chain in markov.chains.values():
                rate += 1 / sum(1 / (sum(row) or 1e-9) for row in markov.jump_rates(chain))
        elif hazard := component.summed_hazard:
            for cause in hazard.causes.values():
                own = cause.rate_per_year or max(cause.rates_per_year or [0])
                own = own or 1 / (cause.scale_years or (cause.scale_gwh or math.inf) / _TYPICAL_GWH)
                rate += own * sum(component.class_shares(cause)) * scenario.farm.failure_rate_factor
    return rate


def pool_members(scenario: Scenario, record_years: int) -> int:
    """Forecasts of each day that one group of lifetimes needs."""
    farm = scenario.farm
    jobs = GROUP_LIFETIMES * farm.turbines * farm.years * failures_per_turbine_year(scenario)
    needed = jobs / (record_years * 365 * _JOBS_PER_FORECAST[scenario.forecast.name])
    return max(2, math.ceil(needed))


def seconds_per_lifetime(scenario: Scenario) -> float:
    """CPU time on an ordinary core, good to a factor of about three."""
    farm, forecast = scenario.farm, scenario.forecast
    events = failures_per_turbine_year(scenario) + 1
    strategies = scenario.strategies.values()
    events += max(3 / s.interval_years if "inspection" in s.policies else 0 for s in strategies)
    for strategy in strategies:
        events += ("age_replacement" in strategy.policies) / strategy.age_years
        events += ("block_replacement" in strategy.policies) / strategy.block_years
    if any(own.markov or own.summed_hazard for own in scenario.components.values()):
        events *= 3
    seconds_per_event = 5e-8 + forecast.errs * (5e-8 + 1.2e-9 * forecast.horizon_days)
    if shares_resources(scenario):
        events += 8 * len(scenario.calendar_work)
        seconds_per_event += 1e-6
    return farm.turbines * (farm.years + farm.warm_up_years) * events * seconds_per_event
