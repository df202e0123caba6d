"""What one job costs on average, for each day of the weather record that it may fall on."""

import functools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.model.durations import rounded_days
from windkeep.model.production import farm_power
from windkeep.model.quantiles import mean, quantile
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.weather.record import Weather

Floats = NDArray[np.float64]
Amounts = dict[str, Floats | float]  # each is one number, or [day]

_LEVELS = (np.arange(4096) + 0.5) / 4096


@dataclass
class Outage:
    hours: Amounts = field(default_factory=dict)  # by cause
    cost: Amounts = field(default_factory=dict)  # by category
    lost_kwh: Floats | float = 0.0

    def add(self, other: "Outage", weight: Floats | float = 1.0) -> None:
        for own, more in ((self.hours, other.hours), (self.cost, other.cost)):
            for name, amount in more.items():
                own[name] = own.get(name, 0.0) + weight * amount
        self.lost_kwh = self.lost_kwh + weight * other.lost_kwh


class PhaseEnd(NamedTuple):
    """How a phase goes, for each of some times [day] at which it is ready."""

    start_hour: Floats  # from the record's start: the first at which the weather could stop it
    end_hour: Floats
    weather_hours: Floats
    crew_days: Floats | float
    crew_hours: Floats | float
    vessel_cost: Floats


def equally_likely(distribution: Distribution) -> Floats:
    return quantile(distribution, _LEVELS)


def whole_days(days: Distribution) -> NDArray[np.int64]:
    """Equally likely lengths of a job."""
    return rounded_days(equally_likely(days)).astype(np.int64)


class WeatherRing:
    """The weather record, whose last hour is followed by its first, and a turbine's yield on it."""

    def __init__(self, scenario: Scenario, weather: Weather) -> None:
        kw = farm_power(scenario, weather).mean_kw
        self.weather, self.hours = weather, len(kw)
        self.days = np.arange(self.hours // 24)
        self.midnights = 24 * self.days
        self._kwh = np.concatenate([[0], np.cumsum(kw)])
        self.levels = functools.cache(self._levels)

    def _levels(self, stream: int) -> Floats:
        """Evenly spaced probabilities [day], in an order that no other `stream` shares."""
        order = np.random.default_rng(stream).permutation(len(self.days))
        return np.asarray((order + 0.5) / len(order))

    def spread(self, distribution: Distribution, stream: int) -> Floats | float:
        """Its quantiles dealt out over the days [day], as in a Latin hypercube."""
        if distribution.distribution == "fixed" or distribution.is_zero:
            return mean(distribution)
        values = quantile(distribution, self.levels(stream))
        return np.asarray(values * mean(distribution) / values.mean())

    def kwh_between(self, first_hour: np.ndarray, last_hour: np.ndarray) -> Floats:
        return self._kwh_until(last_hour) - self._kwh_until(first_hour)

    def _kwh_until(self, hour: np.ndarray) -> Floats:
        whole = np.floor(hour).astype(int)
        laps, within = np.divmod(whole, self.hours)
        before, after = self._kwh[within], self._kwh[within + 1]
        return np.asarray(laps * self._kwh[-1] + before + (hour - whole) * (after - before))
