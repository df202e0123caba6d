"""From farms' ledgers to the stored variables. Each variable's formula is here."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windkeep.model.batches import Ints
from windkeep.model.inputs.model import Inputs
from windkeep.model.inputs.production import daily_income, daily_wake_loss_kwh, mean_turbine
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.jobs import WORK
from windkeep.model.layout import burns_fuel, categories_of, causes_of, mode_labels, states_of
from windkeep.model.running_costs import fuel_and_co2
from windkeep.model.tariffs import daily_discounts, daily_factors
from windkeep.model.utilisation import utilisation
from windkeep.scenario import Scenario
from windkeep.scenario.layout import capacity_kw
from windkeep.scenario.reuse import by_parts_read
from windkeep.scenario.root import SHARED
from windkeep.weather.record import MONTH_OF_DAY
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.ledger import Ledger


def totals(inputs: Inputs, start_year: Ints, ledger: Ledger) -> dict[str, Any]:
    """Values [lifetime] or [label, lifetime], by variable."""
    farm = inputs.scenario.farm
    kwh_at_midnight = mean_turbine(inputs.scenario, inputs.site).kwh_at_midnight
    start_year = start_year + farm.warm_up_years
    new_years = np.minimum(np.arange(0, farm.days + 365, 365), farm.days)[:, None]
    potential_by_year = farm.turbines * np.diff(
        kwh_at_midnight[365 * start_year + new_years], axis=0
    )
    potential_kwh = potential_by_year.sum(axis=0)
    lost_kwh = ledger.lost_energy * float(inputs.model.accounts.production.energy_kwh.unit)
    potential_discounted = _discounted_kwh(inputs.scenario, inputs.site)[start_year]

    categories, causes = categories_of(inputs.scenario), causes_of(inputs.scenario)
    cost = np.array([ledger.cost[name] for name in categories])
    downtime_hours = np.array([ledger.downtime.get(name, 0 * lost_kwh) for name in causes]) / HOUR
    opex = np.array([ledger.opex.get(name, 0 * lost_kwh) for name in categories])
    energy_mwh = np.maximum(potential_kwh - lost_kwh, 0) / 1e3
    values: dict[str, Any] = {
        "opex": opex.sum(axis=0),
        "opex_per_kw_year": opex.sum(axis=0) / (capacity_kw(inputs.scenario) * farm.days / 365),
        "opex_per_mwh": opex.sum(axis=0) / np.maximum(energy_mwh, 1e-3),
        "opex_by_category": opex,
        "cost_total": cost.sum(axis=0),
        "cost_lost_production": ledger.cost["lost_production"],
        "availability_time": 1 - downtime_hours.sum(axis=0) / (farm.turbines * farm.days * 24),
        "availability_energy": 1 - _ratio(lost_kwh, potential_kwh),
        "energy_mwh": energy_mwh,
        "energy_discounted_mwh": np.maximum(potential_discounted - ledger.lost_kwh_discounted, 0)
        / 1e3,
        "downtime_hours": downtime_hours.sum(axis=0),
        "cost_by_category": cost,
        "downtime_hours_by_cause": downtime_hours,
        "vessel_days": np.reshape(ledger.vessel_days, (-1, len(start_year))),
        **ledger.counts,
    }
    values |= {f"{name}_hours": ticks / HOUR for name, ticks in ledger.ticks.items()}
    if lost := ledger.lost_kwh_by_cause:
        values["lost_energy_mwh_by_cause"] = np.array([lost[name] for name in causes]) / 1e3
    if "lost_kwh" in ledger.by_turbine:
        values["lost_energy_mwh_by_turbine"] = ledger.by_turbine["lost_kwh"][: farm.turbines] / 1e3
    if farm.wake_table is not None:
        daily_kwh = daily_wake_loss_kwh(inputs.scenario, inputs.site)
        values["wake_loss_mwh"] = (
            _over_life(inputs, start_year, daily_kwh, np.ones(farm.days)) / 1e3
        )
    if ledger.by_year:
        values["cost_by_year"] = ledger.by_year["cost"]
        values["downtime_hours_by_year"] = ledger.by_year["downtime"] / HOUR
        values["energy_mwh_by_year"] = (potential_by_year - ledger.by_year["lost_kwh"]) / 1e3
        values["opex_by_year"] = ledger.by_year["opex"]
        values["lost_production_by_year"] = ledger.by_year["lost_production"]
        hours = farm.turbines * 24 * np.diff(new_years, axis=0)
        values["availability_time_by_year"] = 1 - values["downtime_hours_by_year"] / hours
        lost_share = _ratio(ledger.by_year["lost_kwh"], potential_by_year)
        values["availability_energy_by_year"] = 1 - lost_share
    if ledger.by_mode:
        values["opex_by_mode"] = ledger.by_mode["opex"]
        values["cost_by_mode"] = ledger.by_mode["cost"]
        values["downtime_hours_by_mode"] = ledger.by_mode["downtime"] / HOUR
        values["failures_by_mode"] = ledger.by_mode["failures"]
        values["preventive_repairs_by_mode"] = ledger.by_mode["preventive_repairs"]
        works = np.array(list(mode_labels(inputs.scenario).values()))
        belongs = works == np.array([*WORK, SHARED])[:, None]
        values["cost_by_work"] = belongs @ values["cost_by_mode"]
        values["downtime_hours_by_work"] = belongs @ values["downtime_hours_by_mode"]
    if ledger.by_month:
        values["cost_by_month"] = ledger.by_month["cost"]
        values["downtime_hours_by_month"] = ledger.by_month["downtime"] / HOUR
        days = np.bincount(np.resize(MONTH_OF_DAY, farm.days), minlength=12)[:, None]
        down_share = _ratio(values["downtime_hours_by_month"], farm.turbines * 24 * days)
        values["availability_time_by_month"] = 1 - down_share
    if ledger.by_turbine:
        values["cost_by_turbine"] = ledger.by_turbine["cost"][: farm.turbines]
        values["downtime_hours_by_turbine"] = ledger.by_turbine["downtime"][: farm.turbines] / HOUR
        values["failures_by_turbine"] = ledger.by_turbine["failures"][: farm.turbines]
    values |= _vessel_use(inputs, ledger)
    if burns_fuel(inputs.scenario):
        values |= fuel_and_co2(inputs.scenario, values["vessel_hours_by_state"])
        values["co2_g_per_kwh"] = 1e3 * values["co2_t"].sum(axis=0) / np.maximum(energy_mwh, 1e-3)
    return values | _investment(inputs, start_year, ledger, values)


def _ratio(part: Any, whole: Any) -> Any:
    """Zero where there is no whole."""
    return part / np.where(whole > 0, whole, np.inf)


def _vessel_use(inputs: Inputs, ledger: Ledger) -> dict[str, Any]:
    if not ledger.vessel_use:
        return {}
    busy = np.stack([ledger.vessel_use[state] for state in states_of(inputs.scenario)], axis=1)
    vessels = inputs.scenario.vessels.values()
    # A vessel without a count is there only while it is busy.
    units = np.array([[np.nan if vessel.count is None else vessel.units] for vessel in vessels])
    idle = np.nan_to_num(units * inputs.scenario.farm.days * 24 - busy.sum(axis=1))
    return {
        "vessel_hours_by_state": np.concatenate([busy, idle[:, None]], axis=1),
        "cost_by_vessel": ledger.vessel_use["cost"],
        **utilisation(inputs.scenario, ledger.vessel_use | {"days": np.array(ledger.vessel_days)}),
        "vessel_trips": ledger.vessel_use["trips"],
        "vessel_mobilisations": ledger.vessel_use["mobilisations"],
        "person_hours": ledger.vessel_use["person_hours"],
    }


def _investment(
    inputs: Inputs, start_year: Ints, ledger: Ledger, values: dict[str, Any]
) -> dict[str, Floats]:
    farm, economics = inputs.scenario.farm, inputs.scenario.economics
    if economics.investment_per_kw is None:
        return {}
    at_end = (1 + economics.interest_rate) ** (-farm.days / 365)
    per_kw = economics.investment_per_kw + economics.decommissioning_per_kw * at_end
    outlay = capacity_kw(inputs.scenario) * per_kw + values["cost_total"]
    daily = np.diff(mean_turbine(inputs.scenario, inputs.site).kwh_at_midnight)
    prices = np.full(farm.days, economics.price_per_kwh)
    if economics.price_series is not None:
        daily, prices = daily_income(inputs.scenario, inputs.site), np.ones(farm.days)
    if factor := economics.price_factors.get("electricity"):
        prices *= daily_factors(inputs.scenario, factor, farm.simulated_days)[-farm.days :]
    income = _over_life(inputs, start_year, daily, daily_discounts(inputs.scenario) * prices)
    income *= ledger.price_level.get("lost_production", 1)
    # The outlay holds lost production, which is income forgone rather than money spent.
    spent = outlay - values["cost_lost_production"]
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "net_present_value": income - outlay,
            "levelised_cost_per_kwh": spent / (values["energy_discounted_mwh"] * 1e3),
        }


def _over_life(inputs: Inputs, start_year: Ints, daily: Floats, weights: Floats) -> Floats:
    return _by_start_year(inputs.scenario, inputs.site, daily, weights)[start_year]


@by_parts_read
def _discounted_kwh(scenario: Scenario, site: SiteTables) -> Floats:
    daily_kwh = np.diff(mean_turbine(scenario, site).kwh_at_midnight)
    return _by_start_year(scenario, site, daily_kwh, daily_discounts(scenario))


def _by_start_year(scenario: Scenario, site: SiteTables, daily: Floats, weights: Floats) -> Floats:
    """A farm's sum [year] of its mean turbine's `daily` [day of record] by `weights` [day]."""
    farm = scenario.farm
    starts = slice(0, 365 * (site.weather.years + farm.warm_up_years), 365)
    lives = sliding_window_view(daily, farm.days)[starts]
    total: Floats = farm.turbines * np.einsum("yd,d->y", lives, weights)
    return total
