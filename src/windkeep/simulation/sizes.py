"""How much work a scenario is, estimated without simulating it."""

import math

from windkeep.scenario import Scenario
from windkeep.simulation.quantiles import mean

# Lifetimes that share one pool of forecasts.
GROUP_LIFETIMES = 512

# Jobs that one member of a pool may serve for each day of the record, if the pool is to add less
# variance to a mean than the lifetimes do. benchmarks/pool_noise.py checks these.
_JOBS_PER_FORECAST = {"rolling": 9.0, "commit": 18.0}


def failures_per_turbine_year(scenario: Scenario) -> float:
    """Roughly. A Paris mode that is not calibrated counts as one."""
    total = scenario.paris.total_rate_per_year
    rate = total or 0.0
    for component in scenario.components.values():
        if component.poisson:
            rate += mean(component.poisson.rate_per_year)
        elif component.paris:
            rate += component.paris.rate_per_year or (0 if total else 1)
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
    if "inspection" in scenario.strategy.policies:
        events += 3 / scenario.strategy.interval_years
    seconds_per_event = 5e-8 + forecast.errs * (5e-8 + 1.2e-9 * forecast.horizon_days)
    return farm.turbines * farm.years * events * seconds_per_event
