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
from windkeep.weather.record import MONTH_OF_DAY, PRICE, Weather
from windkeep.weather.wakes import Wakes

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
    """What sets one turbine's power apart from another's."""

    curve: PowerCurve
    wind: str  # the weather's column at its hub
    wake: int  # its row of any wake table


class Losses(NamedTuple):
    """What all turbines have in common."""

    wakes: bool
    wind_rose: tuple[float, ...] | None
    other: float
    kw_by_month: tuple[float, ...] | None  # by a capacity factor, in place of the wind


class FarmPower:
    """Each turbine's power in each hour of the record. Turbines that are alike share a series."""

    def __init__(self, weather: Weather, turbines: tuple[Turbine, ...], losses: Losses) -> None:
        self.weather, self.hours = weather, len(weather.columns["wind_speed"])
        self._losses, self._free_kw = losses, functools.lru_cache(4)(self._alone_kw)
        self._wakes = Wakes(weather, losses.wind_rose) if losses.wakes else None
        if self._wakes is not None:
            rows: dict[bytes, int] = {}
            same = [rows.setdefault(x.tobytes(), row) for row, x in enumerate(self._wakes.values)]
            turbines = tuple(x._replace(wake=same[x.wake % len(same)]) for x in turbines)
        numbers = {turbine: number for number, turbine in enumerate(dict.fromkeys(turbines))}
        self.distinct = list(numbers)
        self.series = np.array([numbers[turbine] for turbine in turbines])  # [turbine]
        self.shares = np.bincount(self.series) / len(turbines)  # [series] of the turbines

    def each_kw(self) -> Iterator[Floats]:
        """Each series [hour] in turn, since all at once may not fit in memory."""
        return map(self.kw, self.distinct)

    def kw(self, turbine: Turbine) -> Floats:
        kw = self._free_kw(turbine.curve, turbine.wind)
        if self._wakes is not None:
            kw = self._wakes.hourly_kw(turbine.wake, kw)
        return kw * (1 - self._losses.other)

    def _alone_kw(self, curve: PowerCurve, wind: str) -> Floats:
        if (by_month := self._losses.kw_by_month) is not None:
            return np.resize(np.take(by_month, MONTH_OF_DAY).repeat(24), self.hours)
        return power_kw(curve, self.weather.columns[wind])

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
    def winds(self) -> tuple[list[Floats], NDArray[np.int64]]:
        """The free wind [hour] at each height of hub, and each turbine's place in that list."""
        names, own = np.unique([turbine.wind for turbine in self.distinct], return_inverse=True)
        return [self.weather.columns[name] for name in names], own[self.series]

    def wake_loss_kw(self) -> Floats:
        """What wakes take from the mean turbine [hour], before any other losses."""
        free = np.zeros(self.hours)
        for share, turbine in zip(self.shares, self.distinct, strict=True):
            free += share * self._free_kw(turbine.curve, turbine.wind)
        return free - self.mean_kw / (1 - self._losses.other)

    @property
    def cut_out_ms(self) -> float:
        """The wind at the farm's hub height above which no turbine runs."""
        return max(x.curve.wind_ms[-1] / self.weather.shear(x.wind) for x in self.distinct)

    def mean_curve_kw(self, wind_ms: Floats) -> Floats:
        """What planners expect of the mean turbine, at each wind at the farm's hub height."""
        total = np.zeros(len(wind_ms))
        for share, turbine in zip(self.shares, self.distinct, strict=True):
            kw = power_kw(turbine.curve, wind_ms * self.weather.shear(turbine.wind))
            total += share * (self._wakes.mean_kw(turbine.wake, kw, wind_ms) if self._wakes else kw)
        return total * (1 - self._losses.other)


_recent: dict[tuple[str, tuple[Turbine, ...], Losses], FarmPower] = {}


def farm_power(scenario: Scenario, weather: Weather) -> FarmPower:
    return _kept(scenario, weather, monthly_kw(scenario))


def wearing_power(scenario: Scenario, weather: Weather) -> FarmPower:
    """That which wears components. It follows the wind, even beside a capacity factor."""
    return _kept(scenario, weather, None)


def _kept(scenario: Scenario, weather: Weather, by_month: tuple[float, ...] | None) -> FarmPower:
    """The latest are kept, since most points of a sweep share them."""
    farm = scenario.farm
    losses = Losses(bool(farm.wake_table), farm.wind_rose, farm.other_losses, by_month)
    key = weather.checksum, _turbines(scenario), losses
    _recent[key] = power = _recent.pop(key, None) or FarmPower(weather, *key[1:])
    if len(_recent) > 2:
        del _recent[next(iter(_recent))]
    return power


def _turbines(scenario: Scenario) -> tuple[Turbine, ...]:
    farm = scenario.farm
    if farm.layout is None and farm.wake_table is None:  # one stands for all
        return (Turbine(farm.power_curve, "wind_speed", 0),)
    heights_m = (None if x == farm.hub_height_m else x for x in hub_heights_m(scenario))
    return tuple(
        Turbine(curve, wind_column(height_m), number if farm.wake_table else 0)
        for number, (curve, height_m) in enumerate(zip(curves_of(scenario), heights_m, strict=True))
    )


def hourly_prices(weather: Weather, curtails: bool) -> Floats:
    """For a kWh [hour]."""
    return np.maximum(weather.columns[PRICE], 0) if curtails else weather.columns[PRICE]


def at_mean_price(scenario: Scenario, weather: Weather) -> Scenario:
    """As planners see it: `price_per_kwh` is the mean of any hourly prices, weighted by output.

    No planner gains by leaving a turbine down, so it is never below 0.
    """
    economics = scenario.economics
    if economics.price_series is None:
        return scenario
    kw = farm_power(scenario, weather).mean_kw
    prices = hourly_prices(weather, economics.negative_prices == "curtail")
    price = max(float((kw * prices).sum() / (kw.sum() or 1)), 0.0)
    economics = economics.model_copy(update={"price_per_kwh": price})
    return scenario.model_copy(update={"economics": economics})
