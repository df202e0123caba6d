"""What a vessel burns, and what its own people are paid. Both follow from its hours and days.

They are accounts only: no planner sees them, so they change no event.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from windkeep.model.layout import states_of
from windkeep.scenario import Scenario
from windkeep.scenario.vessels import Vessel

# The price of an hour in each state, of one of its "trips" and of one of its "days".
Rates = dict[str, float]


def fuel_and_co2(scenario: Scenario, hours_by_state: Any) -> dict[str, Any]:
    """Tonnes [vessel, lifetime] from hours [vessel, state, lifetime], idle ones last."""
    vessels = scenario.vessels.values()
    rates = [
        [_t_per_hour(own, state) for state in (*states_of(scenario), "idle")] for own in vessels
    ]
    fuel_t = np.einsum("vs,vsl->vl", rates, hours_by_state)
    return {"fuel_t": fuel_t, "co2_t": fuel_t * [[own.co2_t_per_t] for own in vessels]}


def use_rates(scenario: Scenario, vessel: Vessel) -> dict[str, Rates]:
    """By category of cost, beyond `daily_rates`, and without any that is zero."""
    price, idle = _price_per_t(scenario, vessel), _idle_t_per_hour(vessel)
    fuel = {state: price * (_t_per_hour(vessel, state) - idle) for state in states_of(scenario)}
    rates = {"vessels": fuel, "labour": _labour_rates(scenario, vessel)}
    return {name: {k: x for k, x in own.items() if x} for name, own in rates.items()}


def daily_rates(scenario: Scenario, vessel: Vessel) -> Iterator[tuple[str, float, bool]]:
    """What all its units cost for a day, used or not: the category, the amount, and whether that
    is only for the days of any charter on fixed dates."""
    idle = 24 * _idle_t_per_hour(vessel) * _price_per_t(scenario, vessel)
    yield "vessels", vessel.units * idle, False
    if _is_kept(vessel):
        yield "labour", vessel.units * vessel.labour.day_rate, True


def running_cost(scenario: Scenario, vessel: Vessel, use: Mapping[str, Any]) -> dict[str, Any]:
    """By category, for some `use` in the terms of `Rates`."""
    by_category = use_rates(scenario, vessel).items()
    return {name: sum(x * use.get(k, 0) for k, x in own.items()) for name, own in by_category}


def _labour_rates(scenario: Scenario, vessel: Vessel) -> Rates:
    pay, km = vessel.labour, scenario.farm.distance_to_port_km
    # Transfers count as travel, two to a trip.
    hours = {"working": 1.0, "trips": 2 * vessel.transfer_hours}
    if vessel.kind == "helicopter" and vessel.trip_hours(km):
        # It flies home while the crew works, which it counts as a second trip and as stand-by.
        hours = {"travel": 1, "standby": 1, "trips": vessel.transfer_hours - vessel.trip_hours(km)}
    rates = {name: pay.hourly_rate * x for name, x in hours.items()}
    if vessel.is_called and vessel.units > (vessel.count or 0):
        # A stay for planned work is paid by the hour, and has no count of days.
        on_hire = (state for state in states_of(scenario) if state != "mobilisation")
        return rates | {state: rates.get(state, 0) + pay.day_rate / 24 for state in on_hire}
    return rates | {"days": 0 if _is_kept(vessel) else pay.day_rate}


def _is_kept(vessel: Vessel) -> bool:
    """Whether it is on hire whatever fails."""
    return vessel.count is not None and not vessel.is_called


def _t_per_hour(vessel: Vessel, state: str) -> float:
    return next((rate for own, rate in vessel.fuel_t_per_hour.items() if own == state), 0.0)


def _idle_t_per_hour(vessel: Vessel) -> float:
    """A vessel without a count is never idle."""
    return 0.0 if vessel.count is None else _t_per_hour(vessel, "idle")


def _price_per_t(scenario: Scenario, vessel: Vessel) -> float:
    economics = scenario.economics
    return economics.fuel_price_per_t + vessel.co2_t_per_t * economics.carbon_price_per_t
