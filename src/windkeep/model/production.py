"""What a turbine that never stops produces."""

import numpy as np
from numpy.typing import NDArray

from windkeep.scenario import Scenario
from windkeep.scenario.power_curve import PowerCurve

Floats = NDArray[np.float64]


def power_kw(curve: PowerCurve, wind_ms: Floats) -> Floats:
    return np.interp(wind_ms, curve.wind_ms, curve.power_kw, left=0, right=0)


def monthly_kw(scenario: Scenario) -> tuple[float, ...] | None:
    """A turbine's mean power in each month, if a capacity factor gives it."""
    if scenario.waiting is None or scenario.waiting.capacity_factor is None:
        return None
    months = (scenario.waiting.in_month(month) for month in range(1, 13))
    return tuple((month.capacity_factor or 0) * scenario.farm.rated_kw for month in months)
