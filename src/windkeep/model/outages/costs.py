"""What one job pays for its vessel and crew in weather windows, if it shares them with no other."""

from windkeep.model.outages.outages import Floats
from windkeep.model.tariffs import prices_for, waiting_rates
from windkeep.scenario import Scenario
from windkeep.scenario.vessels import Vessel

Amount = Floats | float


def vessel_cost(vessel: Vessel, work: str, days: Amount, hours: Amount, trips: Amount) -> Amount:
    """For `days` and `hours` of travel and work. A charter has paid for its days already."""
    prices = prices_for(vessel, work)
    day_rate = 0 if vessel.charter else prices.day_rate
    if vessel.count is None and not vessel.is_called:
        day_rate += vessel.yearly_cost / 365
    time = days * day_rate + hours * prices.hourly_rate
    return time + trips * prices.fuel_per_trip + prices.mission_rate


def carrier_cost(
    scenario: Scenario, vessel: Vessel, work: str, days: Amount, hours: Amount
) -> Amount:
    """For taking a crew out on each of some `days`. A helicopter flies home in between."""
    if vessel.kind == "helicopter" and (
        trip := vessel.trip_hours(scenario.farm.distance_to_port_km)
    ):
        return vessel_cost(vessel, work, days, 4 * trip * days, 2 * days)
    return vessel_cost(vessel, work, days, hours, days)


def idle_cost(vessel: Vessel, days: Amount, hours: Amount) -> Amount:
    """For time on hire without work."""
    by_hour, by_day = waiting_rates(vessel)
    return 0.0 if vessel.charter else days * by_day + hours * by_hour


def labour_cost(scenario: Scenario, technicians: float, days: Amount, hours: Amount) -> Amount:
    crew = scenario.crew
    # With no head count to employ, technicians are had by the day.
    daily = crew.yearly_cost_per_technician / 365 if crew.technicians is None else 0
    return technicians * (hours * crew.wage_per_hour + days * daily) + days * crew.cost_per_day
