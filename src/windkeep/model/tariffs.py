"""What vessels and crews charge, and how prices change over a life.

The kernels' inputs, the exact answers and the long-term average all take their prices from here.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.model.modes import Task, vessel_set
from windkeep.scenario import Scenario
from windkeep.scenario.farm import PriceFactor
from windkeep.scenario.reuse import by_parts_read
from windkeep.scenario.vessels import Prices, Vessel
from windkeep.weather.record import MONTH_OF_DAY

Floats = NDArray[np.float64]


class HourlyTariff(NamedTuple):
    """A vessel and its crew under waiting times, where every hour of a job is paid alike."""

    hourly_rate: float
    mission_rate: float
    travel_hours: float  # there and back, with the transfers
    wage_per_hour: float  # of one technician
    crew_per_hour: float  # of a crew of any size


def hourly_tariff(scenario: Scenario, name: str) -> HourlyTariff:
    vessel, crew = scenario.vessels[name], scenario.crew
    return HourlyTariff(
        hourly_rate=vessel.day_rate / 24,
        mission_rate=vessel.mission_rate,
        travel_hours=2 * vessel.trip_hours(scenario.farm.distance_to_port_km),
        wage_per_hour=crew.wage_per_hour,
        crew_per_hour=crew.cost_per_day / 24,
    )


def ranked_vessels(scenario: Scenario) -> list[str]:
    """Under waiting times, the cheapest first."""
    prices = {name: (v.day_rate, v.mission_rate) for name, v in scenario.vessels.items()}
    return sorted(prices, key=prices.__getitem__)


def rank_of(scenario: Scenario, task: Task) -> int:
    """That of the cheapest vessel that may do the task, from 1; or 0 if it needs none."""
    if task.remote:
        return 0
    return 1 + min(map(ranked_vessels(scenario).index, vessel_set(scenario, task)))


def vessels_by_day_rate(scenario: Scenario) -> list[str]:
    """For jobs of whole days: the order in which vessels win a planner's ties."""
    return sorted(scenario.vessels, key=lambda name: scenario.vessels[name].day_rate)


def prices_for(vessel: Vessel, work: str) -> Prices:
    """Its own, but for those that `work`, "corrective" or a kind of planned work, has set."""
    special = next((prices for kind, prices in vessel.prices_for.items() if kind == work), None)
    return vessel.model_copy(update={str(k): x for k, x in special.items()}) if special else vessel


def waiting_rates(prices: Prices) -> tuple[float, float]:
    """By the hour and by the day."""
    hourly, daily = prices.waiting_hourly_rate, prices.waiting_day_rate
    return (
        prices.hourly_rate if hourly is None else hourly,
        prices.day_rate if daily is None else daily,
    )


def price_factors(scenario: Scenario) -> dict[str, PriceFactor]:
    """By the category of cost that each multiplies."""
    factors = scenario.economics.price_factors
    return {"lost_production" if name == "electricity" else name: factors[name] for name in factors}


def daily_factors(scenario: Scenario, factor: PriceFactor, days: int) -> Floats:
    """For each day from commissioning. Years count from the warm-up's end, and the last holds."""
    year, day = np.divmod(np.arange(days), 365)
    monthly = np.array(factor.by_month or [1.0] * 12)[MONTH_OF_DAY[day]]
    yearly = np.array(factor.by_year or [1.0]).take(year - scenario.farm.warm_up_years, mode="clip")
    factors: Floats = monthly * yearly
    return factors


@by_parts_read
def daily_discounts(scenario: Scenario) -> Floats:
    """The present value of 1 that is spent at noon of each day after the warm-up [day]."""
    days = np.arange(scenario.farm.days)
    discounts: Floats = (1 + scenario.economics.interest_rate) ** (-(days + 0.5) / 365)
    return discounts
