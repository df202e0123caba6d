"""Prices, the reporting period, and what the ledger keeps."""

import math

import numpy as np

from windkeep.model.inputs.arrays import f32, quantiles, ticks
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.inputs.waiting import production
from windkeep.model.layout import mode_labels
from windkeep.model.quantiles import table
from windkeep.scenario import Scenario
from windkeep.scenario.farm import PriceFactor as PriceFactorConfig
from windkeep.weather.record import MONTH_OF_DAY
from windkeep_kernels.clocks import DAY, YEAR, running_sum
from windkeep_kernels.farm import Sharing
from windkeep_kernels.ledger import Accounts, PriceFactor


def accounts(scenario: Scenario, site: SiteTables, sharing: Sharing | None) -> Accounts:
    farm, economics, breakdown = scenario.farm, scenario.economics, scenario.breakdown
    days = site.wrapped_days - site.days
    return Accounts(
        energy_kwh=production(scenario, site)[0],
        price_per_kwh=f32(economics.price_per_kwh),
        price_factors={
            "lost_production" if name == "electricity" else name: PriceFactor(
                quantiles([table(factor.level)]), running_sum(daily_factors(scenario, factor, days))
            )
            for name, factor in economics.price_factors.items()
        },
        decay_per_tick=f32(math.log1p(economics.interest_rate) / YEAR),
        first=ticks(farm.warm_up_years, YEAR),
        last=ticks(farm.simulated_days, DAY),
        clips=bool(farm.warm_up_years or sharing),
        whole_farms=sharing is not None,
        vessels=len(scenario.vessels),
        modes=len(mode_labels(scenario)) - 1,
        by_mode=breakdown.by_mode,
        by_month=breakdown.by_month,
        by_years=math.ceil(farm.days / 365) if breakdown.by_year else 0,
        by_turbines=farm.turbines if breakdown.by_turbine and sharing else 0,
        trace_rows=0,
    )


def daily_factors(scenario: Scenario, factor: PriceFactorConfig, days: int) -> Floats:
    """For each day from commissioning. Years count from the warm-up's end, and the last holds."""
    year, day = np.divmod(np.arange(days), 365)
    monthly = np.array(factor.by_month or [1.0] * 12)[MONTH_OF_DAY[day]]
    yearly = np.array(factor.by_year or [1.0]).take(year - scenario.farm.warm_up_years, mode="clip")
    factors: Floats = monthly * yearly
    return factors
