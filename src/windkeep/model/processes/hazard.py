"""Weibull modes and summed hazards: each cause as a function of usage."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from windkeep.model.processes.base import FailureProcess, Floats, Mode, Rate, class_modes
from windkeep.model.processes.years import mean_factor
from windkeep.model.production import FarmPower, wearing_power
from windkeep.scenario import Scenario
from windkeep.scenario.components import Component
from windkeep.scenario.farm import Farm
from windkeep.scenario.hazard import Cause, Hazard, Weibull
from windkeep.scenario.law import FailureLaw
from windkeep.weather.record import HOURS_PER_YEAR, Weather

if TYPE_CHECKING:
    from windkeep.model.inputs.site import SiteTables
    from windkeep_kernels.failures import hazard as kernel

KWH_PER_GWH = 1e6
_TYPICAL_GWH = 25.0  # of a turbine in a year


class HazardProcess(FailureProcess):
    key = "hazard"
    schema: ClassVar[type[FailureLaw]] = Hazard

    def modes(self, scenario: Scenario, whole: Mode) -> list[Mode]:
        whole = whole._replace(process=(HazardProcess.key, 0))
        return class_modes(whole, _law(whole.component).renews)

    def rates(self, scenario: Scenario, weather: Weather, modes: list[Mode]) -> list[Rate]:
        """Each class's faults between two renewals, over the mean time between those.

        If nothing renews the component there is no long run, and the farm's life stands for it.
        """
        farm, renews = scenario.farm, np.array([mode.renews for mode in modes])
        first, last = (0, 1e6) if renews.any() else (farm.warm_up_years, farm.simulated_days / 365)
        years = first + np.append(0, np.geomspace(1e-7, last - first, 6000))
        faults = np.zeros((len(modes), len(years)))
        for law in cause_laws(modes[0].component, farm):
            yearly = 1.0
            if law.on_weather:
                hourly = mean_usage(law.cause.above_wind_ms, wearing_power(scenario, weather))
                yearly = float(hourly.mean()) * HOURS_PER_YEAR
            with np.errstate(over="ignore"):
                hazard = np.minimum(law.cumulative(yearly * years), 1e30)
            faults += np.outer(law.class_shares, hazard)
        # A load factor multiplies the hazard, so the rate is not in proportion to it.
        loads, turbines = np.unique(farm.load_factors or 1.0, return_counts=True)
        rates = np.zeros(len(modes))
        for load, share in zip(loads, turbines / turbines.sum(), strict=True):
            survival = np.exp(-load * faults[renews].sum(axis=0))
            rates += share * load * np.trapezoid(survival, faults) / np.trapezoid(survival, years)
        return [Rate(float(rate)) for rate in rates]

    def rough_rates(self, scenario: Scenario, component: Component) -> Iterable[float]:
        factor = scenario.farm.failure_rate_factor * mean_factor(scenario.farm, component)
        for cause in _law(component).causes.values():
            own = cause.rate_per_year or max(cause.rates_per_year or [0])
            own = own or 1 / (cause.scale_years or (cause.scale_gwh or math.inf) / _TYPICAL_GWH)
            yield own * sum(component.class_shares(cause)) * factor

    def tables(
        self, scenario: Scenario, site: "SiteTables", modes: list[Mode]
    ) -> "kernel.CompetingRisks":
        from windkeep.model.inputs.processes.hazard import hazard_tables

        return hazard_tables(scenario, site, modes)


class WeibullProcess(HazardProcess):
    """A hazard with one cause, whose modes share the tables of the other hazards."""

    key, schema = "weibull", Weibull


class CauseLaw(NamedTuple):
    """The cumulative hazard is factor·(usage/scale)^shape, or factor times a curve's integral.

    Usage is in years, unless it comes from the weather: then in GWh, or in years times m/s.
    """

    cause: Cause
    on_weather: bool
    factor: float
    shape: float
    scale: float
    class_shares: Floats  # [class] of the faults that count

    def cumulative(self, usage: Floats) -> Floats:
        if self.cause.ages_years is None:
            return self.factor * (usage / self.scale) ** self.shape
        starts, rates = np.array(self.cause.ages_years), np.array(self.cause.rates_per_year)
        within = np.clip(usage[..., None] - starts, 0, np.diff(starts, append=np.inf))
        total: Floats = self.factor * (within @ rates)
        return total


def cause_laws(component: Component, farm: Farm) -> list[CauseLaw]:
    hazard, laws = _law(component), []
    for cause in hazard.causes.values():
        shares = np.array(component.class_shares(cause))
        factor, scale = shares.sum() * farm.failure_rate_factor, cause.scale_years or 1.0
        if cause.rate_per_year is not None:
            factor *= cause.rate_per_year
        if cause.above_wind_ms is not None and hazard.mean_wind_ms is not None:
            factor *= max(hazard.mean_wind_ms - cause.above_wind_ms, 0)
        if cause.scale_gwh is not None:
            scale = cause.scale_gwh / (hazard.gwh_per_year or 1)
            factor *= hazard.gwh_per_year != 0
        on_weather, shape = hazard.follows_weather(cause), cause.shape or 1.0
        laws.append(CauseLaw(cause, on_weather, factor, shape, scale, shares / (shares.sum() or 1)))
    return laws


def mean_usage(above_wind_ms: float | None, power: FarmPower) -> Floats:
    """The mean turbine's [hour], of a cause that follows the wind above a speed, or the energy."""
    if above_wind_ms is None:
        return power.mean_kw / KWH_PER_GWH
    winds, series = power.winds
    each = [wind_usage(above_wind_ms, wind_ms) for wind_ms in winds]
    return np.asarray(np.average(each, 0, np.bincount(series) / len(series)))


def wind_usage(above_wind_ms: float, wind_ms: Floats) -> Floats:
    return np.maximum(wind_ms - above_wind_ms, 0) / HOURS_PER_YEAR


def _law(component: Component) -> Hazard:
    hazard = component.summed_hazard
    assert hazard is not None
    return hazard
