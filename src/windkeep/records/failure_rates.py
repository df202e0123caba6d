"""How often each failure mode of a scenario fails, in the long run."""

from typing import NamedTuple

import numpy as np

from windkeep.records.columns import Floats
from windkeep.scenario import Scenario
from windkeep.simulation import weather_for
from windkeep.simulation.modes import Mode, modes_of
from windkeep.simulation.quantiles import mean
from windkeep.weather.record import Weather


class Rate(NamedTuple):
    per_year: float  # of operation
    by_day: Floats | float = 1.0  # [day] a factor with a mean of 1, where the weather sets it


def component_of(mode: Mode) -> str:
    return mode.label.removesuffix(".software") if mode.remote else mode.label


def component_rates(scenario: Scenario) -> dict[str, float]:
    """Failures in an operating year, remote resets included."""
    rates = dict.fromkeys(scenario.components, 0.0)
    for mode in modes_of(scenario):
        rates[component_of(mode)] += rate_of(scenario, mode).per_year
    return rates


def rate_of(scenario: Scenario, mode: Mode, weather: Weather | None = None) -> Rate:
    if poisson := mode.component.poisson:
        return Rate(mode.share * mean(poisson.rate_per_year))
    return _paris_rate(scenario, mode, weather or weather_for(scenario))


def _paris_rate(scenario: Scenario, mode: Mode, weather: Weather) -> Rate:
    from windkeep.simulation.inputs import paris  # late, since these need JAX
    from windkeep.simulation.inputs.site import site_tables

    site, law = site_tables(weather, scenario.farm.years), paris._law(scenario, mode)
    load, yearly_load = site.load(law.exponent)
    per_year = yearly_load / paris.mean_load_to_failure(law)
    daily = np.diff(np.asarray(load.usage.total)[::24][: site.days + 1]).astype(float)
    return Rate(paris.calibration(scenario, site)[mode.label] * per_year, daily / daily.mean())
