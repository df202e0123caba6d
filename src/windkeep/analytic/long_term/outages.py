"""What one failure costs on average, for each day of the weather record that it may fall on."""

import functools
from dataclasses import dataclass, field

import numpy as np

from windkeep.errors import InputError
from windkeep.model.modes import Mode
from windkeep.model.quantiles import quantile
from windkeep.operations.columns import Flags, Floats, Ints
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.sharing import vessels_for
from windkeep.weather.record import Weather

_LEVELS = (np.arange(4096) + 0.5) / 4096
_NOON = 12  # a failure is as likely before as after


@dataclass
class Outage:
    """Each amount is one number, or [day]."""

    hours: dict[str, Floats | float] = field(default_factory=dict)  # by cause
    cost: dict[str, Floats | float] = field(default_factory=dict)  # by category
    lost_kwh: Floats | float = 0.0

    def add(self, other: "Outage", weight: Floats | float) -> None:
        for own, more in ((self.hours, other.hours), (self.cost, other.cost)):
            for name, amount in more.items():
                own[name] = own.get(name, 0.0) + weight * amount
        self.lost_kwh = self.lost_kwh + weight * other.lost_kwh


def whole_days(days: Distribution) -> Ints:
    """Equally likely lengths of a job, rounded as the simulator rounds them."""
    return np.maximum(np.floor(quantile(days, _LEVELS) + 0.5), 1).astype(int)


def steps_until(happens: Flags) -> Floats:
    """The steps from each one to the next at which it `happens`, round the record."""
    when, now = np.flatnonzero(happens), np.arange(len(happens))
    if not len(when):
        return np.full(len(happens), np.inf)
    return np.asarray(np.append(when, when[0] + len(now))[np.searchsorted(when, now)] - now, float)


class Site:
    """The weather record as a ring, and one turbine's yield on it."""

    def __init__(self, scenario: Scenario, weather: Weather) -> None:
        self.weather, curve = weather, scenario.farm.power_curve
        power_kw = np.interp(weather.columns["wind_speed"], curve.wind_ms, curve.power_kw, 0, 0)
        self._kwh = np.concatenate([[0], np.cumsum(power_kw)])
        self.hours = len(power_kw)
        self.midnights = np.arange(0, self.hours, 24)
        self.kwh_per_year = float(self._kwh[-1]) / weather.years

    def kwh_until(self, hour: np.ndarray) -> Floats:
        laps, within = np.divmod(np.round(hour).astype(int), self.hours)
        return np.asarray(laps * self._kwh[-1] + self._kwh[within])


class DayJobs:
    """Jobs of whole days, each planned on the morning after its failure with a true forecast."""

    def __init__(self, scenario: Scenario, site: Site) -> None:
        self._scenario, self._site = scenario, site
        self._job = functools.cache(self._job_of)
        self.wait_days = functools.cache(self._wait_days)

    def outage(self, mode: Mode) -> Outage:
        if mode.remote:
            return self._job((), 1, 0)
        scenario, remedy, repair = self._scenario, mode.remedy, mode.remedy.repair
        assert repair is not None
        shift_hours = scenario.crew.shift_end_hour - scenario.crew.shift_start_hour
        mean_days = max(repair.mean_hours(shift_hours) / shift_hours, 0.01)
        vessels = tuple(sorted(vessels_for(scenario, repair)))
        days = whole_days(
            Distribution(distribution=repair.distribution, mean=mean_days, cov=repair.cov)
        )
        total = Outage(
            cost={"parts": remedy.parts_cost or 0, "mobilisation": remedy.mobilisation_cost or 0}
        )
        for length, count in zip(*np.unique(days, return_counts=True), strict=True):
            if all(np.isinf(self.wait_days(name, int(length))[0]) for name in vessels):
                raise InputError(
                    f"components.{mode.label}: a repair may take {length} days, and the weather "
                    "never has such a window, so there is no long-term average"
                )
            total.add(
                self._job(vessels, int(length), round(remedy.lead_days or 0)), count / len(days)
            )
        return total

    def _wait_days(self, name: str, length: int) -> Floats:
        """From each day to the first of `length` workable ones in a row."""
        vessel, crew = self._scenario.vessels[name], self._scenario.crew
        stopped = np.zeros(len(self._site.midnights), bool)
        for column, limit in (
            ("wave_height", vessel.max_wave_m),
            ("wind_speed", vessel.max_wind_ms),
        ):
            if limit is not None:
                by_day = self._site.weather.columns[column].reshape(-1, 24)
                stopped |= by_day[:, crew.shift_start_hour : crew.shift_end_hour].max(1) > limit
        return steps_until(steps_until(stopped) >= length)

    def _job_of(self, vessels: tuple[str, ...], length: int, lead_days: int) -> Outage:
        crew, site = self._scenario.crew, self._site
        wait_days, day_rate = self._choice(vessels, length) if vessels else np.zeros((2, 1))
        wait_days, day_rate = np.roll(wait_days, -lead_days), np.roll(day_rate, -lead_days)
        hours: dict[str, Floats | float] = {
            "logistics": 24 * (1 + lead_days) - _NOON + crew.shift_start_hour,
            "weather": 24 * wait_days,
            "work": 24 * (length - 1) + crew.shift_end_hour - crew.shift_start_hour,
        }
        failure = site.midnights + _NOON
        lost_kwh = site.kwh_until(failure + sum(hours.values())) - site.kwh_until(failure)
        cost: dict[str, Floats | float] = {
            "vessels": length * day_rate,
            "labour": length * crew.cost_per_day,
        }
        return Outage(hours, cost, lost_kwh)

    def _choice(self, vessels: tuple[str, ...], length: int) -> tuple[Floats, Floats]:
        """The wait and the day rate [day of failure] of the vessel that dispatch prefers."""
        scenario, site = self._scenario, self._site
        names = sorted(vessels, key=lambda name: scenario.vessels[name].day_rate)
        names = [name for name in names if np.isfinite(self.wait_days(name, length)[0])]
        rates = np.array([scenario.vessels[name].day_rate for name in names])
        waits = np.array([np.roll(self.wait_days(name, length), -1) for name in names])
        kwh = site.kwh_until(site.midnights + 24 * (1 + waits + length))
        cost = length * rates[:, None] + kwh * scenario.economics.price_per_kwh
        best = (waits if scenario.dispatch.rule == "earliest" else cost).argmin(axis=0)
        return np.take_along_axis(waits, best[None], 0)[0], rates[best]
