"""Running sums of what turbines produce, for the kernels and for the totals."""

import functools
from typing import NamedTuple

import numpy as np

from windkeep.errors import InputError
from windkeep.model.inputs.arrays import f32
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.production import FarmPower, farm_power, hourly_prices
from windkeep.scenario import Scenario
from windkeep_kernels.clocks import RunningSum, running_sum
from windkeep_kernels.production import Production, TurbineSums, turbine_sums

_MOST_BYTES = 1 << 31  # of one table


class MeanTurbine(NamedTuple):
    """The farm's output over its number of turbines, as far as any lifetime can reach."""

    kwh: RunningSum
    kwh_at_midnight: Floats  # [day + 1]


def production(scenario: Scenario, site: SiteTables) -> Production:
    power, economics = farm_power(scenario, site.weather), scenario.economics
    curtails = economics.negative_prices == "curtail"
    return Production(
        energy_kwh=own_energy(power) if len(power.distinct) > 1 else _mean(site, power).kwh,
        price_per_kwh=f32(economics.price_per_kwh),
        worth=_own_income(power, curtails) if economics.price_series else None,
    )


def mean_turbine(scenario: Scenario, site: SiteTables) -> MeanTurbine:
    return _mean(site, farm_power(scenario, site.weather))


def daily_income(scenario: Scenario, site: SiteTables) -> Floats:
    """The mean turbine's at hourly prices [day], as far as any lifetime can reach."""
    prices = hourly_prices(site.weather, scenario.economics.negative_prices == "curtail")
    return _by_day(site, farm_power(scenario, site.weather).mean_kw * prices)


def daily_wake_loss_kwh(scenario: Scenario, site: SiteTables) -> Floats:
    """Likewise."""
    return _wake_loss(site, farm_power(scenario, site.weather))


@functools.lru_cache(maxsize=2)
def _wake_loss(site: SiteTables, power: FarmPower) -> Floats:
    return _by_day(site, power.wake_loss_kw())


def _by_day(site: SiteTables, hourly: Floats) -> Floats:
    return np.resize(hourly.reshape(-1, 24).sum(axis=1), site.wrapped_days)


@functools.lru_cache(maxsize=2)
def _mean(site: SiteTables, power: FarmPower) -> MeanTurbine:
    kwh = running_sum(site.wrapped(power.mean_kw))
    return MeanTurbine(kwh, np.asarray(kwh.total)[::24] * float(kwh.unit))


@functools.lru_cache(maxsize=1)
def own_energy(power: FarmPower) -> TurbineSums:
    """Each turbine's kWh."""
    _check_size(power)
    most_kwh = power.long_run_kw.max() * power.hours
    return turbine_sums(power.each_kw(), power.series, power.hours, most_kwh)


@functools.lru_cache(maxsize=1)
def _own_income(power: FarmPower, curtails: bool) -> TurbineSums:
    prices = hourly_prices(power.weather, curtails)
    most = max(float((kw * np.abs(prices)).sum()) for kw in power.each_kw())
    return turbine_sums((kw * prices for kw in power.each_kw()), power.series, power.hours, most)


def _check_size(power: FarmPower) -> None:
    if (size := 4 * len(power.distinct) * power.hours) > _MOST_BYTES:
        raise InputError(
            f"farm: {len(power.distinct):,} different turbines on {power.weather.years} years of "
            f"weather would take {size / 2**30:.1f} GiB; use fewer years, or a wake table for the "
            "whole farm"
        )
