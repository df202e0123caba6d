"""Each cause of a summed hazard as a function of usage. This needs no JAX."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.model.production import power_kw
from windkeep.scenario.components import Component
from windkeep.scenario.farm import Farm, PowerCurve
from windkeep.scenario.hazard import Cause
from windkeep.weather.record import HOURS_PER_YEAR

Floats = NDArray[np.float64]


class Law(NamedTuple):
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


def laws_of(component: Component, farm: Farm) -> list[Law]:
    hazard, laws = component.summed_hazard, []
    assert hazard is not None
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
        laws.append(Law(cause, on_weather, factor, shape, scale, shares / (shares.sum() or 1)))
    return laws


def hourly_usage(above_wind_ms: float | None, curve: PowerCurve, wind_ms: Floats) -> Floats:
    """Of a cause that follows the weather: the wind above a speed, or else the energy."""
    if above_wind_ms is not None:
        return np.maximum(wind_ms - above_wind_ms, 0) / HOURS_PER_YEAR
    return power_kw(curve, wind_ms) / 1e6
