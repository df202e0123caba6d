"""Running sums of what turbines produce, for the kernels and for the totals."""

import functools
from typing import NamedTuple

import numpy as np

from windkeep.model.inputs.arrays import f32
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.production import FarmPower, farm_power
from windkeep.scenario import Scenario
from windkeep_kernels.clocks import RunningSum, running_sum
from windkeep_kernels.production import Production, TurbineSums, turbine_sums


class MeanTurbine(NamedTuple):
    """The farm's output over its number of turbines, as far as any lifetime can reach."""

    kwh: RunningSum
    kwh_at_midnight: Floats  # [day + 1]


def production(scenario: Scenario, site: SiteTables) -> Production:
    power = farm_power(scenario, site.weather)
    return Production(
        energy_kwh=own_energy(power) if len(power.distinct) > 1 else _mean(site, power).kwh,
        price_per_kwh=f32(scenario.economics.price_per_kwh),
        worth=None,
    )


def mean_turbine(scenario: Scenario, site: SiteTables) -> MeanTurbine:
    return _mean(site, farm_power(scenario, site.weather))


@functools.lru_cache(maxsize=2)
def _mean(site: SiteTables, power: FarmPower) -> MeanTurbine:
    kwh = running_sum(site.wrapped(power.mean_kw))
    return MeanTurbine(kwh, np.asarray(kwh.total)[::24] * float(kwh.unit))


@functools.lru_cache(maxsize=1)
def own_energy(power: FarmPower) -> TurbineSums:
    """Each turbine's kWh."""
    most_kwh = power.long_run_kw.max() * power.hours
    return turbine_sums(power.each_kw(), power.series, power.hours, most_kwh)
