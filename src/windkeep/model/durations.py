"""How long a repair takes that is not given in phases."""

import numpy as np
from numpy.typing import NDArray

from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.remedy import Repair

Floats = NDArray[np.float64]

_LONGEST_JOB_DAYS = 10_000


def repair_hours(repair: Repair) -> Distribution:
    """Under waiting times, where work goes on round the clock."""
    hours = repair.mean_hours(24)
    return Distribution(distribution=repair.distribution, mean=hours, cov=repair.cov)


def repair_days(scenario: Scenario, repair: Repair) -> Distribution:
    """In weather windows, where a day is one shift."""
    shift_hours = scenario.crew.shift_end_hour - scenario.crew.shift_start_hour
    days = repair.mean_days or repair.mean_hours(shift_hours) / shift_hours
    return Distribution(distribution=repair.distribution, mean=days, cov=repair.cov)


def rounded_days(days: Floats) -> Floats:
    """A job takes the nearest whole number of days, and at least one."""
    return np.clip(np.floor(days + 0.5), 1, _LONGEST_JOB_DAYS)
