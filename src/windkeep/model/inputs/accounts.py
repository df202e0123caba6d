"""Prices, the reporting period, and what the ledger keeps."""

import math

from windkeep.model.inputs.arrays import f32, quantiles, ticks
from windkeep.model.inputs.production import production
from windkeep.model.inputs.site import SiteTables
from windkeep.model.layout import is_by_turbine, mode_labels
from windkeep.model.quantiles import table
from windkeep.model.running_costs import use_rates
from windkeep.model.tariffs import daily_factors, price_factors
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import has_running_faults
from windkeep_kernels.clocks import DAY, YEAR, running_sum
from windkeep_kernels.fleet.state import Sharing
from windkeep_kernels.ledger import Accounts, PriceIndex
from windkeep_kernels.running_costs import RunningCosts


def accounts(scenario: Scenario, site: SiteTables, sharing: Sharing | None) -> Accounts:
    farm, economics, breakdown = scenario.farm, scenario.economics, scenario.breakdown
    days = site.wrapped_days - site.days
    return Accounts(
        production=production(scenario, site),
        price_factors={
            name: PriceIndex(
                quantiles([table(factor.level)]), running_sum(daily_factors(scenario, factor, days))
            )
            for name, factor in price_factors(scenario).items()
        },
        running_costs=_running_costs(scenario),
        decay_per_tick=f32(math.log1p(economics.interest_rate) / YEAR),
        first=ticks(farm.warm_up_years, YEAR),
        last=ticks(farm.simulated_days, DAY),
        clips=bool(farm.warm_up_years or sharing),
        whole_farms=sharing is not None,
        vessels=len(scenario.vessels),
        modes=len(mode_labels(scenario)) - 1,
        has_ports=bool(scenario.ports),
        by_cause=has_running_faults(scenario),
        by_mode=breakdown.by_mode,
        by_month=breakdown.by_month,
        by_years=math.ceil(farm.days / 365) if breakdown.by_year else 0,
        by_turbines=farm.turbines if is_by_turbine(scenario) and sharing else 0,
        trace_rows=0,
        trace_looks=False,
    )


def _running_costs(scenario: Scenario) -> RunningCosts | None:
    each = [use_rates(scenario, vessel) for vessel in scenario.vessels.values()]
    rates = {
        category: {name: f32([own[category].get(name, 0) for own in each]) for name in names}
        for category in each[0]
        if (names := {name for own in each for name in own[category]})
    }
    return RunningCosts(rates) if rates else None
