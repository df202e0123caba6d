"""What a scenario means, and its results. JAX is imported only once something is simulated.

Read `simulate` below, and then `engine`. The rules are in NumPy, and `analytic` shares them:

    processes/, modes      the laws of failure, and a scenario's modes and tasks
    jobs, durations        the kinds of job, and how long a repair takes
    tariffs, standing      what vessels and crews charge, and what is due whatever fails
    workability            when the weather allows work
    outages/               what one job costs on average, on each day of the record
    environment            the weather, with the wake table and hourly prices that go with it
    floris_wakes           a wake table made by FLORIS, for `windkeep wakes`
    production             each turbine's power, and what it earns
    quantiles              distributions, as means and as tables

The rest runs the kernels:

    inputs/                a scenario and its weather as their arguments
    engine, batches        run them over some lifetimes; `tracing` records one lifetime's events
    widths, lanes          the shape of a kernel's calls, and which points share them
    calls, kept            such a shared call, and tables that points have in common
    totals, layout         the stored variables: their formulas, and their names and axes
    sizes, cautions        how much work a scenario is, and what its user should be warned of
"""

import warnings
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from windkeep.errors import WindkeepWarning
from windkeep.model.cautions import cautions
from windkeep.model.environment import environment
from windkeep.model.layout import Results, filled, layout
from windkeep.model.sizes import GROUP_LIFETIMES, Stretch, TaskSize, near_days, seconds_per_lifetime
from windkeep.model.towing import tow_cautions
from windkeep.model.workability import phase_cautions
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import shares_resources
from windkeep.weather.record import HOURS_PER_YEAR, Weather
from windkeep.weather.resampling import spread_cautions

if TYPE_CHECKING:
    import xarray as xr

__all__ = [
    "GROUP_LIFETIMES",
    "cautions",
    "layout",
    "model_version",
    "seconds_per_lifetime",
    "simulate",
    "simulate_points",
    "trace",
    "weather_for",
]


def model_version(scenario: Scenario) -> int:
    """Raise a loop's number when the same scenario, weather and seed come to give other results."""
    farm = scenario.farm
    # Version 1 ran out of these factors in year 32, if only the warm-up took the life past it.
    varies = farm.failure_rate_by_month or farm.failure_rate_by_year
    ran_out = varies and farm.simulated_days > (farm.days // 365 // 32 + 1) * 32 * 365
    return 2 if shares_resources(scenario) or ran_out or near_days(scenario) else 1


def weather_for(scenario: Scenario) -> Weather:
    """The only step that reads the user's files of weather, wakes and prices."""
    if scenario.needs_weather:
        weather, messages = environment(scenario)
        messages += [*phase_cautions(scenario, weather), *tow_cautions(scenario, weather)]
        for message in messages:
            warnings.warn(message, WindkeepWarning, stacklevel=2)
        if not weather.synthetic:  # whose length is the user's own choice
            for message in spread_cautions(scenario.site, weather, scenario.farm.years):
                warnings.warn(message, WindkeepWarning, stacklevel=2)
        return weather
    if scenario.site.weather is not None:
        warnings.warn(
            "site.weather is not used: waiting.capacity_factor and constant means stand in for it",
            WindkeepWarning,
            stacklevel=2,
        )
    calm = np.zeros(HOURS_PER_YEAR)
    return Weather({"wind_speed": calm, "wave_height": calm}, "none: waiting times and constants")


def simulate(scenario: Scenario, weather: Weather, first: int, count: int) -> "xr.Dataset":
    """Lifetimes `first` to `first + count − 1`, the same however a run is cut into calls."""
    from windkeep.model import engine

    if not count:
        return layout(scenario).copy()
    lifetimes, task = range(first, first + count), TaskSize(1, count, 1, first + count)
    parts = list(engine.simulate([Stretch(scenario, weather, lifetimes)], 1, task))
    values = {name: np.concatenate([x.values[name] for x in parts], -1) for name in parts[0].values}
    return filled(parts[0].layout, lifetimes, values)


def simulate_points(stretches: Iterable[Stretch], count: int, task: TaskSize) -> Iterator[Results]:
    """The same for `count` stretches, which share calls. Results come in parts, in any order."""
    from windkeep.model import engine

    return engine.simulate(stretches, count, task)


def trace(scenario: Scenario, weather: Weather, lifetime: int) -> "xr.Dataset":
    """The events of one lifetime, which sum to its totals."""
    from windkeep.model import tracing

    return tracing.trace(scenario, weather, lifetime)
