"""From farms' ledgers to the stored variables. Each variable's formula is here."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windkeep.simulation.batches import Ints
from windkeep.simulation.inputs.model import Inputs
from windkeep.simulation.inputs.site import Floats
from windkeep.simulation.inputs.waiting import production
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.ledger import Ledger
from windkeep_kernels.vocabulary import CATEGORIES, CAUSES


def totals(inputs: Inputs, start_year: Ints, ledger: Ledger) -> dict[str, Any]:
    """Values [lifetime] or [label, lifetime], by variable."""
    farm = inputs.scenario.farm
    energy, kwh_at_midnight = production(inputs.scenario, inputs.site)
    new_years = np.minimum(np.arange(0, farm.days + 365, 365), farm.days)[:, None]
    potential_by_year = farm.turbines * np.diff(
        kwh_at_midnight[365 * start_year + new_years], axis=0
    )
    potential_kwh = potential_by_year.sum(axis=0)
    lost_kwh = ledger.lost_energy * float(energy.unit)
    potential_discounted = farm.turbines * _discounted_kwh(inputs, kwh_at_midnight)[start_year]

    cost = np.array([ledger.cost[name] for name in CATEGORIES])
    downtime_hours = np.array([ledger.downtime[name] for name in CAUSES]) / HOUR
    values: dict[str, Any] = {
        "cost_total": cost.sum(axis=0),
        "cost_lost_production": ledger.cost["lost_production"],
        "availability_time": 1 - downtime_hours.sum(axis=0) / (farm.turbines * farm.days * 24),
        "availability_energy": 1 - lost_kwh / np.where(potential_kwh > 0, potential_kwh, np.inf),
        "energy_mwh": np.maximum(potential_kwh - lost_kwh, 0) / 1e3,
        "energy_discounted_mwh": np.maximum(potential_discounted - ledger.lost_kwh_discounted, 0)
        / 1e3,
        "downtime_hours": downtime_hours.sum(axis=0),
        "cost_by_category": cost,
        "downtime_hours_by_cause": downtime_hours,
        "vessel_days": np.reshape(ledger.vessel_days, (-1, len(start_year))),
        **ledger.counts,
    }
    if ledger.by_year:
        values["cost_by_year"] = ledger.by_year["cost"]
        values["downtime_hours_by_year"] = ledger.by_year["downtime"] / HOUR
        values["energy_mwh_by_year"] = (potential_by_year - ledger.by_year["lost_kwh"]) / 1e3
    if ledger.by_mode:
        values["cost_by_mode"] = ledger.by_mode["cost"]
        values["downtime_hours_by_mode"] = ledger.by_mode["downtime"] / HOUR
        values["failures_by_mode"] = ledger.by_mode["failures"]
        values["preventive_repairs_by_mode"] = ledger.by_mode["preventive_repairs"]
    return values | _investment(inputs, values)


def _investment(inputs: Inputs, values: dict[str, Any]) -> dict[str, Floats]:
    farm, economics = inputs.scenario.farm, inputs.scenario.economics
    if economics.investment_per_kw is None:
        return {}
    at_end = (1 + economics.interest_rate) ** (-farm.days / 365)
    per_kw = economics.investment_per_kw + economics.decommissioning_per_kw * at_end
    # Lost production is income forgone, not money spent.
    spent = farm.turbines * farm.rated_kw * per_kw + values["cost_total"]
    spent = spent - values["cost_lost_production"]
    kwh = values["energy_discounted_mwh"] * 1e3
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "net_present_value": economics.price_per_kwh * kwh - spent,
            "levelised_cost_per_kwh": spent / kwh,
        }


def _discounted_kwh(inputs: Inputs, kwh_at_midnight: Floats) -> Floats:
    """What a turbine that never stops yields in a life [start year], discounted day by day."""
    days, rate = inputs.scenario.farm.days, inputs.scenario.economics.interest_rate
    discount = (1 + rate) ** (-(np.arange(days) + 0.5) / 365)
    lives = sliding_window_view(np.diff(kwh_at_midnight), days)[: inputs.site.days : 365]
    discounted: Floats = np.einsum("yd,d->y", lives, discount)
    return discounted
