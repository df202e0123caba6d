"""How often each failure mode of a scenario fails, in the long run."""

import itertools
from typing import NamedTuple

import numpy as np

from windkeep.model import weather_for
from windkeep.model.chains import jump_rates
from windkeep.model.hazards import hourly_usage, laws_of
from windkeep.model.modes import Mode, modes_of
from windkeep.model.quantiles import mean
from windkeep.operations.columns import Floats
from windkeep.scenario import Scenario
from windkeep.scenario.components import Component
from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY, Weather


class Rate(NamedTuple):
    per_year: float
    by_day: Floats | float = 1.0  # [day of year, or of record] a factor whose mean is 1


def component_rates(scenario: Scenario) -> dict[str, float]:
    """Failures in a year, remote resets included."""
    rates = dict.fromkeys(scenario.components, 0.0)
    for mode, rate in zip(modes_of(scenario), mode_rates(scenario), strict=True):
        rates[mode.name] += rate.per_year
    return rates


def mode_rates(scenario: Scenario) -> list[Rate]:
    """For a turbine of the farm's mean load, with no planned work."""
    rates = []
    for _, group in itertools.groupby(modes_of(scenario), lambda mode: mode.name):
        modes = list(group)
        component = modes[0].component
        if component.poisson:
            whole = _poisson(scenario, mean(component.poisson.rate_per_year))
            rates += [whole._replace(per_year=mode.share * whole.per_year) for mode in modes]
        elif component.paris:
            rates.append(_paris(scenario, modes[0], weather_for(scenario)))
        else:
            own = _markov(component) if component.markov else _hazard(scenario, modes)
            rates += [Rate(float(rate) * _mean_load(scenario)) for rate in own]
    return rates


def _mean_load(scenario: Scenario, exponent: float = 1) -> float:
    return float(np.mean(np.power(scenario.farm.load_factors or 1.0, exponent)))


def _poisson(scenario: Scenario, per_year: float) -> Rate:
    farm = scenario.farm
    yearly = np.take(farm.failure_rate_by_year or [1.0], np.arange(farm.days) // 365, mode="clip")
    daily = np.take(farm.failure_rate_by_month or [1.0] * 12, MONTH_OF_DAY)
    factor = farm.failure_rate_factor * _mean_load(scenario) * yearly.mean() * daily.mean()
    return Rate(per_year * factor, daily / (daily.mean() or 1))


def _paris(scenario: Scenario, mode: Mode, weather: Weather) -> Rate:
    from windkeep.model.inputs import paris  # late, since these need JAX
    from windkeep.model.inputs.site import site_tables

    site, law = site_tables(weather, scenario.farm.years), paris._law(scenario, mode)
    load, yearly_load = site.load(law.exponent)
    per_year = yearly_load / paris.mean_load_to_failure(law) * _mean_load(scenario, law.exponent)
    daily = np.diff(np.asarray(load.usage.total)[::24][: site.days + 1]).astype(float)
    return Rate(paris.calibration(scenario, site)[mode.label] * per_year, daily / daily.mean())


def _markov(component: Component) -> Floats:
    """One over each chain's mean time from new to failure."""
    assert component.markov is not None
    jumps, stages = jump_rates(component.markov), component.markov.stages
    leaving = np.eye(stages) * (jumps.sum(axis=2, keepdims=True) + 1e-12) - jumps[..., :stages]
    return np.asarray(1 / np.linalg.inv(leaving)[:, 0].sum(axis=1))


def _hazard(scenario: Scenario, modes: list[Mode]) -> Floats:
    """Each class's faults between two renewals, over the mean time between those.

    If nothing renews the component there is no long run, and the farm's life stands for it.
    """
    farm, renews = scenario.farm, np.array([mode.renews for mode in modes])
    last_year = 1e6 if renews.any() else farm.years
    years = np.append(0, np.geomspace(1e-7, last_year, 6000))
    faults = np.zeros((len(modes), len(years)))
    for law in laws_of(modes[0].component, farm):
        yearly = 1.0
        if law.on_weather:
            wind_ms = weather_for(scenario).columns["wind_speed"]
            hourly = hourly_usage(law.cause.above_wind_ms, farm.power_curve, wind_ms)
            yearly = float(hourly.mean()) * HOURS_PER_YEAR
        with np.errstate(over="ignore"):
            faults += np.outer(law.class_shares, np.minimum(law.cumulative(yearly * years), 1e30))
    survival = np.exp(-faults[renews].sum(axis=0))
    return np.asarray(np.trapezoid(survival, faults) / np.trapezoid(survival, years))
