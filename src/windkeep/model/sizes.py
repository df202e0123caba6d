"""How much work a scenario is, estimated without simulating it."""

import math
from typing import NamedTuple

from windkeep.devices import Device
from windkeep.model.processes import rough_failures_per_year
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import shares_resources
from windkeep.weather.record import Weather

# Lifetimes that share one pool of forecasts.
GROUP_LIFETIMES = 512

# Jobs that one member of a pool may serve for each day of the record, if the pool is to add less
# variance to a mean than the lifetimes do. benchmarks/pool_noise.py checks these.
_JOBS_PER_FORECAST = {"rolling": 5.5, "commit": 18.0}

# Forecasts that share their tails are less unlike, so each serves fewer jobs.
_NEAR_DAYS, _JOBS_WITH_SHARED_TAIL = 48, 13.5

_CORES_A_GPU = 40  # the estimates in docs/performance.md, with their hosts, are 20 to 65
_POINT_SECONDS, _FILE_SECONDS = 1e-2, 3e-3  # of the host

# That may share a call. Each has tables of its own, which crowd a CPU's cache.
MOST_POINTS_ON_CPU, MOST_POINTS_ON_GPU = 16, 1024


class Stretch(NamedTuple):
    """Consecutive lifetimes of one point."""

    scenario: Scenario
    weather: Weather
    lifetimes: range


class TaskSize(NamedTuple):
    """The most that any task of a run holds, and what the whole run does."""

    points: int
    lifetimes: int  # of one point
    run_points: int
    run_lifetimes: int  # of one point, with those that are stored already


def lifetimes_per_batch(scenario: Scenario, device: Device) -> int:
    """Those that fill the device."""
    whole_farms = shares_resources(scenario)
    return max(1, device.most_lanes(whole_farms) // (1 if whole_farms else scenario.farm.turbines))


def pool_members(scenario: Scenario, record_years: int) -> int:
    """Forecasts of each day that one group of lifetimes needs."""
    farm = scenario.farm
    jobs = GROUP_LIFETIMES * farm.turbines * farm.years * rough_failures_per_year(scenario)
    each = _JOBS_PER_FORECAST[scenario.forecast.name]
    each = _JOBS_WITH_SHARED_TAIL if near_days(scenario) else each
    return max(2, math.ceil(jobs / (record_years * 365 * each)))


def near_days(scenario: Scenario) -> int:
    """Those after which the forecasts of a pool share their tails; 0 if they share nothing."""
    forecast = scenario.forecast
    is_long = forecast.name == "commit" and forecast.horizon_days > 2 * _NEAR_DAYS
    return _NEAR_DAYS if is_long and forecast.errs else 0


def gpu_seconds(cpu_seconds: float, points: int, files: int) -> float:
    """An estimate for one GPU and the process that feeds it, from docs/performance.md."""
    return cpu_seconds / _CORES_A_GPU + points * _POINT_SECONDS + files * _FILE_SECONDS


def seconds_per_lifetime(scenario: Scenario) -> float:
    """CPU time on an ordinary core, good to a factor of about three."""
    farm, forecast = scenario.farm, scenario.forecast
    events = rough_failures_per_year(scenario) + 1
    strategies = scenario.strategies.values()
    events += max(3 / s.interval_years if "inspection" in s.policies else 0 for s in strategies)
    if any("risk_based" in strategy.policies for strategy in strategies):
        events = 3 * events + 2  # visits in step with failures, and reviews between them
    for strategy in strategies:
        events += 3 * ("monitoring" in strategy.policies) * strategy.false_alarms_per_year
        events += ("age_replacement" in strategy.policies) / strategy.age_years
        events += ("block_replacement" in strategy.policies) / strategy.block_years
    if any(own.markov or own.summed_hazard for own in scenario.components.values()):
        events *= 3
    days_drawn = 2 * near_days(scenario) or forecast.horizon_days
    seconds_per_event = 5e-8 + forecast.errs * (5e-8 + 1.2e-9 * days_drawn)
    if shares_resources(scenario):
        events += 8 * len(scenario.calendar_work)
        seconds_per_event += 2.5e-7
    return farm.turbines * (farm.years + farm.warm_up_years) * events * seconds_per_event
