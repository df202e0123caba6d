"""What turbines that never stop produce, and what that is worth."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.scenario import Scenario
from windkeep.scenario.layout import curves_of, hub_heights_m
from windkeep.scenario.power_curve import PowerCurve
from windkeep.scenario.site import wind_column
from windkeep.weather.record import MONTH_OF_DAY, Weather

Floats = NDArray[np.float64]


def power_kw(curve: PowerCurve, wind_ms: Floats) -> Floats:
    return np.interp(wind_ms, curve.wind_ms, curve.power_kw, left=0, right=0)


def monthly_kw(scenario: Scenario) -> tuple[float, ...] | None:
    """A turbine's mean power in each month, if a capacity factor gives it."""
    if scenario.waiting is None or scenario.waiting.capacity_factor is None:
        return None
    months = (scenario.waiting.in_month(month) for month in range(1, 13))
    return tuple((month.capacity_factor or 0) * scenario.farm.rated_kw for month in months)


class Turbine(NamedTuple):
    """All that decides one turbine's power, given the weather."""

    curve: PowerCurve
    wind: str  # the weather's column at its hub
    kw_by_month: tuple[float, ...] | None  # in place of both


class FarmPower:
    """Each turbine's power in each hour of the record. Turbines that are alike share a series."""

    def __init__(self, weather: Weather, turbines: tuple[Turbine, ...]) -> None:
        self.weather, self.hours = weather, len(weather.columns["wind_speed"])
        numbers = {turbine: number for number, turbine in enumerate(dict.fromkeys(turbines))}
        self.distinct = list(numbers)
        self.series = np.array([numbers[turbine] for turbine in turbines])  # [turbine]
        self.shares = np.bincount(self.series) / len(turbines)  # [series] of the turbines

    def each_kw(self) -> Iterator[Floats]:
        """Each series [hour] in turn, since all at once may not fit in memory."""
        return map(self.kw, self.distinct)

    def kw(self, turbine: Turbine) -> Floats:
        if turbine.kw_by_month is not None:
            return np.resize(np.take(turbine.kw_by_month, MONTH_OF_DAY).repeat(24), self.hours)
        return power_kw(turbine.curve, self.weather.columns[turbine.wind])

    @functools.cached_property
    def _means(self) -> tuple[Floats, Floats]:
        by_hour, by_series = np.zeros(self.hours), []
        for share, kw in zip(self.shares, self.each_kw(), strict=True):
            by_hour += share * kw
            by_series.append(kw.mean())
        return by_hour, np.array(by_series)

    @property
    def mean_kw(self) -> Floats:
        """Of all the turbines [hour]."""
        return self._means[0]

    @property
    def long_run_kw(self) -> Floats:
        """Each series' mean over the record [series]."""
        return self._means[1]

    @property
    def cut_out_ms(self) -> float:
        """The wind at the farm's hub height above which no turbine runs."""
        return max(x.curve.wind_ms[-1] / self.weather.shear(x.wind) for x in self.distinct)

    def mean_curve_kw(self, wind_ms: Floats) -> Floats:
        """What planners expect of the mean turbine, at each wind at the farm's hub height."""
        total = np.zeros(len(wind_ms))
        for share, turbine in zip(self.shares, self.distinct, strict=True):
            total += share * power_kw(turbine.curve, wind_ms * self.weather.shear(turbine.wind))
        return total


_recent: dict[tuple[str, tuple[Turbine, ...]], FarmPower] = {}


def farm_power(scenario: Scenario, weather: Weather) -> FarmPower:
    """The latest are kept, since most points of a sweep share them."""
    key = weather.checksum, _turbines(scenario)
    _recent[key] = power = _recent.pop(key, None) or FarmPower(weather, key[1])
    if len(_recent) > 2:
        del _recent[next(iter(_recent))]
    return power


def _turbines(scenario: Scenario) -> tuple[Turbine, ...]:
    farm, by_month = scenario.farm, monthly_kw(scenario)
    if farm.layout is None:  # one stands for all
        return (Turbine(farm.power_curve, "wind_speed", by_month),)
    winds = (wind_column(None if x == farm.hub_height_m else x) for x in hub_heights_m(scenario))
    pairs = zip(curves_of(scenario), winds, strict=True)
    return tuple(Turbine(curve, wind, by_month) for curve, wind in pairs)
