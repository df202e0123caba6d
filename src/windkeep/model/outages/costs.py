"""What one job pays for its vessel and crew in weather windows, if it shares them with no other."""

import numpy as np

from windkeep.model.outages.outages import Amounts, Floats, added
from windkeep.model.running_costs import running_cost
from windkeep.model.tariffs import prices_for, waiting_rates
from windkeep.scenario import Scenario
from windkeep.scenario.vessels import Vessel

Amount = Floats | float


def vessel_cost(scenario: Scenario, vessel: Vessel, work: str, use: Amounts) -> Amounts:
    """By category, for its `use`: "days", "trips", and hours of "travel", "working" and "standby".
    A charter has paid for its days already."""
    prices = prices_for(vessel, work)
    day_rate = 0 if vessel.charter else prices.day_rate
    if vessel.count is None and not vessel.is_called:
        day_rate += vessel.yearly_cost / 365
    hours = use["travel"] + use["working"] + use["standby"]
    if vessel.kind == "helicopter" and vessel.trip_hours(scenario.farm.distance_to_port_km):
        # It flies home while the crew works, and is paid for flying alone.
        flying = 2 * use["travel"]
        waits: Amount = np.maximum(hours - flying, 0)
        use = use | dict(travel=flying, working=0, standby=waits, trips=2 * use["trips"])
        hours = flying
    time = use["days"] * day_rate + hours * prices.hourly_rate
    hire = time + use["trips"] * prices.fuel_per_trip + prices.mission_rate
    if vessel.charter and vessel.is_called and work == "corrective":
        # The charter counts its days, and all its hours as waiting.
        use = use | {"days": 0, "waiting": -(use["travel"] + use["working"] + use["standby"])}
    return added({"vessels": hire}, running_cost(scenario, vessel, use))


def idle_cost(
    scenario: Scenario, vessel: Vessel, days: Amount, hours: Amount, overnight_hours: float = 0
) -> Amounts:
    """For time on hire without work."""
    if vessel.charter:
        waits = -overnight_hours * vessel.is_called
        return running_cost(scenario, vessel, {"waiting": waits, "overnight": overnight_hours})
    by_hour, by_day = waiting_rates(vessel)
    hire = days * by_day + (hours + overnight_hours) * by_hour
    use = {"days": days, "waiting": hours, "overnight": overnight_hours}
    return added({"vessels": hire}, running_cost(scenario, vessel, use))


def labour_cost(scenario: Scenario, technicians: float, days: Amount, hours: Amount) -> Amount:
    crew = scenario.crew
    # With no head count to employ, technicians are had by the day.
    daily = crew.yearly_cost_per_technician / 365 if crew.technicians is None else 0
    return technicians * (hours * crew.wage_per_hour + days * daily) + days * crew.cost_per_day
