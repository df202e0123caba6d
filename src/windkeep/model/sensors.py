"""What sensors cost."""

from collections.abc import Iterator

from windkeep.model.modes import modes_of
from windkeep.scenario import Scenario


def sensor_bills(scenario: Scenario) -> Iterator[tuple[float, int, int]]:
    """One turbine's: each amount, its first day, and the day after its last.

    Each monitored mode has a sensor, which is fitted when the accounts open.
    """
    own = [mode.strategy for mode in modes_of(scenario) if "monitoring" in mode.strategy.policies]
    first_day, end_day = 365 * scenario.farm.warm_up_years, scenario.farm.simulated_days
    if fitting := sum(strategy.sensor_cost for strategy in own):
        yield fitting, first_day, first_day
    if yearly := sum(strategy.sensor_yearly_cost for strategy in own):
        for day in range(first_day, end_day, 365):
            days = min(end_day - day, 365)
            yield yearly * days / 365, day, day + days
