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


def added(own: Amounts, more: Amounts, weight: Floats | float = 1.0) -> Amounts:
    return own | {name: own.get(name, 0.0) + weight * amount for name, amount in more.items()}


@dataclass
class Outage:
    hours: Amounts = field(default_factory=dict)  # by cause
    cost: Amounts = field(default_factory=dict)  # by category
    lost_kwh: Floats | float = 0.0

    def add(self, other: "Outage", weight: Floats | float = 1.0) -> None:
        self.hours = added(self.hours, other.hours, weight)
        self.cost = added(self.cost, other.cost, weight)
        self.lost_kwh = self.lost_kwh + weight * other.lost_kwh


class PhaseEnd(NamedTuple):
    """How a phase goes, for each of some times [day] at which it is ready."""

    start_hour: Floats  # from the record's start: the first at which the weather could stop it
    end_hour: Floats
    weather_hours: Floats
    crew_days: Floats | float
    crew_hours: Floats | float
    cost: Amounts  # of its vessels, by category
    arrival_hour: Floats  # of its first crew at the turbine
    held_hours: Floats | float  # for which it holds the turbine
    held_kwh: Floats  # that the turbine would have made in those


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

    def spread(self, distribution: Distribution, stream: int, turn: float = 0) -> Floats | float:
        """Its quantiles dealt out over the days [day], as in a Latin hypercube. `turn` moves each
        day's level on, round the circle from 0 to 1."""
        if distribution.distribution == "fixed" or distribution.is_zero:
            return mean(distribution)
        values = quantile(distribution, (self.levels(stream) + turn) % 1)
        return np.asarray(values * mean(distribution) / values.mean())

    def closed_hours(self, closed: list[bool], first_hour: Floats, last_hour: Floats) -> Floats:
        """Of the days [day of year] from that of one hour up to that of another."""
        before = np.append(0, np.cumsum(closed))
        years, day = np.divmod(np.array([first_hour // 24, last_hour // 24], int), 365)
        return np.asarray(24.0 * np.diff(years * before[-1] + before[day], axis=0)[0])

    def kwh_between(self, first_hour: np.ndarray, last_hour: np.ndarray) -> Floats:
        return self._kwh_until(last_hour) - self._kwh_until(first_hour)

    def _kwh_until(self, hour: np.ndarray) -> Floats:
        whole = np.floor(hour).astype(int)
        laps, within = np.divmod(whole, self.hours)
        before, after = self._kwh[within], self._kwh[within + 1]
        return np.asarray(laps * self._kwh[-1] + before + (hour - whole) * (after - before))
