"""What one scenario is expected to cost, and what that rests on."""

import xarray as xr

from windkeep.analysis.derived import Settings
from windkeep.io.store.schema import FINISHED_BY
from windkeep.present.estimates import Estimate
from windkeep.present.keys import setting
from windkeep.present.labels import name_text
from windkeep.present.numbers import amount, counted


def finding(statistics: xr.Dataset, config: Settings) -> str:
    """From the statistics of the totals. An older store may have no OPEX among them."""
    cost, availability = (Estimate.of(statistics[n]) for n in (FINISHED_BY, "availability_time"))
    years = config["farm"]["years"]
    only, *others = config["components"]
    scope = "" if others else f" for the {name_text(only)} component"  # not the whole turbine
    if "opex" not in statistics:
        return (
            f"Maintenance and lost production{scope} are expected to cost {cost.text()} over "
            f"{counted(years, 'year')}, at an availability of {availability.text()}."
        )
    worth = " in present value" * is_discounted(config)
    return (
        f"OPEX{scope} is expected to be {Estimate.of(statistics['opex']).yearly(years).text()}, at "
        f"an availability of {availability.text()}. With lost production, the cost over "
        f"{counted(years, 'year')} is {cost.text()}{worth}."
    )


def emissions(result: xr.Dataset, years: float) -> str:
    """Of a result that has them."""
    fuel, co2 = (
        Estimate.mean_of(result[name].sum("vessel", min_count=1, keep_attrs=True)).yearly(years)
        for name in ("fuel_t", "co2_t")
    )
    grams = amount(float(result["co2_g_per_kwh"].mean()), "g")
    return (
        f"Vessels burn {fuel.text()} of fuel and emit {co2.text()} of CO₂, which is {grams} for "
        "each kWh that the farm produces."
    )


def farm_phrase(config: Settings) -> str:
    strategy = setting({"strategy": config["strategy"]["name"]})
    return f"{counted(config['farm']['turbines'], 'turbine')} under {strategy}"


def is_discounted(config: Settings) -> bool:
    return bool(config["economics"]["interest_rate"] != 0)


def cost_terms(config: Settings) -> str:
    """What the two kinds of cost include, and in which money."""
    text = "OPEX is all that is spent on upkeep, and total cost adds the value of lost production."
    if is_discounted(config):
        rate = 100 * config["economics"]["interest_rate"]
        text += f" Total cost is discounted at {rate:.4g}% a year, and OPEX is not."
    if config["economics"].get("illustrative"):
        text += " The prices are illustrative, and so is the answer."
    return text
