"""How often each failure mode of a scenario fails, in the long run."""

import itertools

from windkeep.model import weather_for
from windkeep.model.modes import modes_of
from windkeep.model.processes import process_of
from windkeep.model.processes.base import Rate
from windkeep.scenario import Scenario
from windkeep.weather.record import Weather


def component_rates(scenario: Scenario) -> dict[str, float]:
    """Failures in a year, remote resets included. Weather is read only if a law follows it."""
    follows = any(component.law.needs_weather for component in scenario.components.values())
    weather = weather_for(scenario) if follows else Weather({}, "none")
    rates = dict.fromkeys(scenario.components, 0.0)
    for mode, rate in zip(modes_of(scenario), mode_rates(scenario, weather), strict=True):
        rates[mode.name] += rate.per_year
    return rates


def mode_rates(scenario: Scenario, weather: Weather) -> list[Rate]:
    """For a turbine of the farm's mean load, with no planned work."""
    rates = []
    for name, modes in itertools.groupby(modes_of(scenario), lambda mode: mode.name):
        rates += process_of(scenario.components[name]).rates(scenario, weather, list(modes))
    return rates
