"""The items of plant that can fail or are serviced, in the order in which the kernel has them."""

import math
from typing import NamedTuple

from windkeep.scenario import Scenario
from windkeep.scenario.layout import PlantItem, plant_items, ratings_kw


class Item(NamedTuple):
    faults: tuple[int, ...]  # those of `balance_of_plant` that it can have, by number
    turbines: tuple[int, ...]  # whose power passes through it
    rating_kw: float
    type: str | None = None  # in the layout
    km: float | None = None
    links_to_grid: int = 0


def items_of(scenario: Scenario) -> list[Item]:
    """Those that a fault counts in its `items` come first, and then those of the layout."""
    faults, items = list(scenario.balance_of_plant.values()), []
    planned = (*scenario.calendar_work.values(), *scenario.campaigns.values())
    types = {kind for own in (*faults, *planned) for kind in own.on or ()}
    ratings = ratings_kw(scenario)
    for number, fault in enumerate(faults):
        for item in range(0 if fault.on else fault.items):
            turbines = tuple(dict.fromkeys(fault.stopped_by(item, scenario.farm.turbines)))
            items.append(Item((number,), turbines, math.fsum(ratings[x] for x in turbines)))
    laid_out = plant_items(scenario) if types else []
    for own in (item for item in laid_out if item.type in types):
        numbers = tuple(n for n, fault in enumerate(faults) if own.type in (fault.on or ()))
        links = _links_to_grid(laid_out, own)
        items.append(Item(numbers, own.turbines, own.rating_kw, own.type, own.km, links))
    return items


def _links_to_grid(items: list[PlantItem], item: PlantItem) -> int:
    links = 1
    while item.towards_shore is not None:
        item, links = items[item.towards_shore], links + 1
    return links
