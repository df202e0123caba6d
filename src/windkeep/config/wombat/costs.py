"""Fixed costs and inflation."""

from collections.abc import Iterator
from typing import get_args

from windkeep.config.trees import Tree
from windkeep.config.wombat.assets import Plant
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.folder import Folder
from windkeep.scenario.farm import MAX_YEARS, Priced

PRICE_PER_KWH = 0.08  # as in the default case
_CHILDREN = {
    "operations": "operations_management_administration insurance annual_leases_fees labor "
    "operating_facilities environmental_health_safety_monitoring onshore_electrical_maintenance",
    "operations_management_administration": "project_management_administration marine_management "
    "weather_forecasting condition_monitoring",
    "insurance": "brokers_fee operations_all_risk business_interruption third_party_liability "
    "storm_coverage",
    "annual_leases_fees": "submerge_land_lease_costs transmission_charges_rights",
}


def economics(folder: Folder, plant: Plant, years: int) -> Tree:
    main = folder.main
    main.note(
        "changed",
        "economics",
        f"WOMBAT's files state no price of electricity and no currency, so windkeep takes "
        f"{PRICE_PER_KWH} USD a kWh, and discounts nothing",
        "cost_total to be higher by cost_lost_production; `opex` is what WOMBAT reports",
    )
    keys: Tree = {"currency": "USD", "price_per_kwh": PRICE_PER_KWH, "interest_rate": 0}
    if rate := main.number("inflation_rate", 0, low=-0.5, high=1):
        by_year = [round((1 + rate) ** year, 9) for year in range(min(years, MAX_YEARS))]
        costs = (name for name in get_args(Priced) if name != "electricity")
        keys["price_factors"] = {name: {"by_year": list(by_year)} for name in costs}
        main.note(
            "changed", "inflation_rate", f"becomes a factor on costs for each of {years} years"
        )
    if (fixed := folder.section("fixed_costs")) is None:
        return keys
    per_kw = fixed.word("units", "$/kw/yr", "$/yr") == "$/kw/yr"
    unit = "per_kw_year" if per_kw and plant.is_rated else "yearly_cost"
    factor = plant.capacity_kw if per_kw and not plant.is_rated else 1
    paid = _paid(fixed, "operations", None)
    return keys | {"fixed_costs": {name: {unit: cost * factor} for name, cost in paid}}


def _paid(fixed: Entry, name: str, replaced_by: str | None) -> Iterator[tuple[str, float]]:
    """A parent that is above 0 stands for all its children."""
    cost = fixed.number(name, 0)
    if cost and replaced_by:
        fixed.note("ignored", name, f"{replaced_by} takes its place, as in WOMBAT")
    elif cost:
        yield name, cost
    for child in _CHILDREN.get(name, "").split():
        yield from _paid(fixed, child, replaced_by or (name if cost else None))
