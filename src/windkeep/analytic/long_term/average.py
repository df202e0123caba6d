"""The long-term average: each mode's rate times the mean outage that the weather gives it."""

import math
from typing import Any

import numpy as np
import xarray as xr

from windkeep.analytic.long_term.left_out import left_out, refuse_what_has_no_average
from windkeep.analytic.long_term.streams import JobStream, job_streams
from windkeep.errors import InputError
from windkeep.model.jobs import jobs_of
from windkeep.model.layout import categories_of, causes_of
from windkeep.model.outages.outages import Floats, WeatherRing
from windkeep.model.production import at_mean_price
from windkeep.model.quantiles import mean
from windkeep.model.standing import standing_costs
from windkeep.model.tariffs import daily_discounts, daily_factors, price_factors
from windkeep.scenario import Scenario
from windkeep.weather.record import MONTH_OF_DAY, Weather
from windkeep.weather.seasons import SEASONS, season_of_month

_SEASON_OF_DAY = season_of_month(MONTH_OF_DAY)
_SEASON_DAYS = np.bincount(_SEASON_OF_DAY)


def long_term_average(scenario: Scenario, weather: Weather) -> xr.Dataset:
    if scenario.waiting is not None:
        raise InputError("waiting: the long-term average takes its waits from a weather record")
    refuse_what_has_no_average(scenario)
    scenario = at_mean_price(scenario, weather)
    ring, farm, causes = WeatherRing(scenario, weather), scenario.farm, causes_of(scenario)
    streams, life = list(job_streams(scenario, ring)), _Life(scenario)

    # What each season adds to a year, if every turbine could always fail [stream, ..., season].
    jobs = np.array([_by_season(s, 1.0) for s in streams])
    lost_kwh = np.array([_by_season(s, s.turbines * s.outage.lost_kwh) for s in streams])
    hours = np.array(
        [[_by_season(s, s.turbines * s.outage.hours.get(c, 0.0)) for c in causes] for s in streams]
    )
    cost = np.array([[_by_season(s, x) for x in life.priced(s)] for s in streams])
    wait_hours = hours[:, causes.index("weather")] / np.where(jobs > 0, jobs, np.nan)

    # A stopped turbine cannot fail, so a season's failures count for the share of it that it runs.
    by_year = np.array([np.broadcast_to(s.rate.by_year, life.years) for s in streams])[..., None]
    down = by_year * hours.sum(axis=1)[:, None] / (farm.turbines * 24 * _SEASON_DAYS)
    paused, alone = (np.array([s.paused_by == x for s in streams]) for x in ("any stop", "itself"))
    comes = 1 / (1 + down * alone[:, None, None])
    others = (down * comes)[~paused].sum(axis=0)
    running = np.maximum(1 - others, 0) / (1 + down[paused].sum(axis=0))
    weight = by_year * np.where(paused[:, None, None], running, comes)  # [stream, year, season]

    def over_life(amount: Floats) -> Floats:
        return np.asarray(np.einsum("j...s,jys,ys->j...", amount, weight, life.lived))

    def in_a_year(amount: Floats) -> Floats:
        return np.asarray(np.einsum("j...s,jys,y->j...s", amount, weight, life.year_share))

    job_cost = np.einsum("jcs,jys,cy->jcys", cost, weight, life.price_by_year)
    standing = life.standing_costs()
    total = (job_cost * life.discounted).sum() + (standing * life.discounts).sum()
    yearly_job_cost = np.einsum("jcys,y->jcs", job_cost, life.year_share)
    yearly_standing = [np.bincount(life.season, x, len(SEASONS)) for x in standing]
    yearly = yearly_job_cost.sum(axis=0) + np.array(yearly_standing) * 365 / farm.days
    day_kwh = ring.kwh_between(ring.midnights, ring.midnights + 24).reshape(-1, 365).mean(axis=0)
    possible_kwh = farm.turbines * np.resize(day_kwh, farm.days).sum()

    money, in_hours = {"units": scenario.economics.currency}, {"units": "h"}
    variables: dict[str, Any] = {
        "cost_total": ((), total, money),
        "availability_time": (running * life.lived * _SEASON_DAYS).sum() / farm.days,
        "availability_energy": 1 - over_life(lost_kwh).sum() / (possible_kwh or np.inf),
        "failures": over_life(jobs)[[stream.is_failure for stream in streams]].sum(),
        "downtime_hours": ((), over_life(hours).sum(), in_hours),
        "yearly_cost": ((), yearly.sum(), money),
        "yearly_cost_by_category": ("category", yearly.sum(axis=1), money),
        "yearly_cost_by_mode": ("mode", yearly_job_cost.sum(axis=(1, 2)), money),
        "yearly_cost_by_season": ("season", yearly.sum(axis=0), money),
        "yearly_jobs_by_mode": ("mode", in_a_year(jobs).sum(axis=1)),
        "yearly_downtime_hours_by_cause": ("cause", in_a_year(hours).sum(axis=(0, 2)), in_hours),
        "availability_by_season": ("season", life.year_share @ running),
        "weather_wait_hours": (("mode", "season"), wait_hours, in_hours),
    }
    modes = [stream.label for stream in streams]
    labels = {"category": life.categories, "cause": causes, "season": SEASONS, "mode": modes}
    coords = {name: np.array(own, object) for name, own in labels.items()}
    lacking = left_out(scenario)
    attrs = {
        "weather_source": weather.source,
        "weather_synthetic": int(weather.synthetic),
        "left_out": list(lacking),
        "left_out_keys": [key for keys in lacking.values() for key in keys],
    }
    return xr.Dataset(variables, coords, attrs)


def _by_season(stream: JobStream, amount: Floats | float) -> Floats:
    """What each season adds to a mean year [season], given the `amount` [day] of one job."""
    days = max(np.size(amount), np.size(stream.rate.by_day), 365)
    daily = stream.rate.per_year * np.resize(stream.rate.by_day, days) * amount
    return np.bincount(np.resize(_SEASON_OF_DAY, days), daily) / days


class _Life:
    """The years and seasons of the farm's life after any warm-up, and the prices in them."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, farm = scenario, scenario.farm
        self.categories = categories_of(scenario)
        self.years = math.ceil(farm.days / 365)
        year, day = np.divmod(np.arange(farm.days), 365)
        self.season, self.discounts = _SEASON_OF_DAY[day], daily_discounts(scenario)
        self.year_share = np.bincount(year) / farm.days

        # How much of each season counts [year, season]: less than all of it in a last, short year.
        self.lived, self.discounted = np.zeros((2, self.years, len(SEASONS)))
        np.add.at(self.lived, (year, self.season), 1 / _SEASON_DAYS[self.season])
        np.add.at(self.discounted, (year, self.season), self.discounts / _SEASON_DAYS[self.season])

        self._factors = np.ones((len(self.categories), self.years, 365))
        for category, factor in price_factors(scenario).items():
            daily = daily_factors(scenario, factor, 365 * (farm.warm_up_years + self.years))
            if category not in self.categories:  # nothing of that kind is paid
                continue
            own = daily.reshape(-1, 365)[farm.warm_up_years :]
            self._factors[self.categories.index(category)] = mean(factor.level) * own
        self.price_by_year = self._factors.mean(axis=2)  # [category, year]

    def priced(self, stream: JobStream) -> list[Floats | float]:
        """One job's cost [category][day], at the prices of the months that its outage spans."""
        outage, price = stream.outage, self._scenario.economics.price_per_kwh
        cost = outage.cost | {"lost_production": stream.turbines * outage.lost_kwh * price}
        amounts = [cost.get(category, 0.0) for category in self.categories]
        for number, by_day in enumerate(self._factors.mean(axis=1)):
            if np.ptp(by_day):
                days = np.maximum(np.asarray(sum(outage.hours.values())) / 24, 1)
                amounts[number] = amounts[number] * _mean_ahead(by_day / by_day.mean(), days)
        return amounts

    def standing_costs(self) -> Floats:
        """[category, day]"""
        scenario, farm = self._scenario, self._scenario.farm
        daily, warm_up_days = np.zeros((len(self.categories), farm.days)), 365 * farm.warm_up_years
        for cost in standing_costs(scenario, jobs_of(scenario)):
            first, days = cost.first_day - warm_up_days, max(cost.end_day - cost.first_day, 1)
            reported = slice(max(first, 0), max(first + days, 0))
            daily[self.categories.index(cost.category), reported] += cost.amount / days
        return daily * self._factors.reshape(len(self.categories), -1)[:, : farm.days]


def _mean_ahead(by_day: Floats, days: Floats) -> Floats:
    """The mean of a factor [day of year] over the `days` [day] from each day's noon."""
    total, noon = np.append(0, np.cumsum(by_day)), np.arange(0.5, max(days.size, 365), dtype=float)

    def until(day: Floats) -> Floats:
        return np.asarray(day // 365 * total[-1] + np.interp(day % 365, np.arange(366), total))

    return np.asarray((until(noon + days) - until(noon)) / days)
