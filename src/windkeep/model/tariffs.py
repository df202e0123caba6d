"""Who does a job under waiting times, and what a stop loses. This needs no JAX."""

from windkeep.model.modes import Task, vessel_set
from windkeep.scenario import Scenario


def ranked_vessels(scenario: Scenario) -> list[str]:
    """The cheapest first."""
    prices = {name: (v.day_rate, v.mission_rate) for name, v in scenario.vessels.items()}
    return sorted(prices, key=prices.__getitem__)


def rank_of(scenario: Scenario, task: Task) -> int:
    """That of the cheapest vessel that may do the task, from 1; or 0 if it needs none."""
    if task.remote:
        return 0
    return 1 + min(map(ranked_vessels(scenario).index, vessel_set(scenario, task)))


def monthly_kw(scenario: Scenario) -> tuple[float, ...] | None:
    """A turbine's mean power in each month, if a capacity factor gives it."""
    if scenario.waiting is None or scenario.waiting.capacity_factor is None:
        return None
    months = (scenario.waiting.in_month(month) for month in range(1, 13))
    return tuple((month.capacity_factor or 0) * scenario.farm.rated_kw for month in months)
