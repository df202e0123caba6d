"""Factors on failure rates for each year from commissioning. The last one holds."""

import math

import numpy as np
from numpy.typing import NDArray

from windkeep.scenario.components import Component
from windkeep.scenario.farm import Farm

ByYear = tuple[float, ...] | None


def in_years(factors: ByYear, years: int) -> NDArray[np.float64]:
    return np.take(np.array(factors or [1], float), np.arange(years), mode="clip")


def combined(*factors: ByYear) -> ByYear:
    """Their product, or None if none is stated."""
    if not (stated := [own for own in factors if own]):
        return None
    years = max(map(len, stated))
    return tuple(np.prod([in_years(own, years) for own in stated], axis=0).tolist())


def simulated_years(farm: Farm) -> int:
    return math.ceil(farm.simulated_days / 365)


def mean_factor(farm: Farm, component: Component) -> float:
    """Over the life, of the class that has the highest. It serves only to size things."""
    classes = [own.rate_by_year for own in component.counted_classes.values()] or [None]
    each = (combined(component.rate_by_year, own) for own in classes)
    return max(float(in_years(own, simulated_years(farm)).mean()) if own else 1 for own in each)
