"""How often a vessel can work, and how long it waits."""

import numpy as np
from numpy.typing import NDArray

from windkeep.weather.describe.options import DescribeOptions
from windkeep.weather.windows import steps_until, steps_until_window, within_limits

Floats = NDArray[np.float64]


def workable_days(columns: dict[str, Floats], options: DescribeOptions) -> Floats:
    """From hourly series [day, hour]: 1 if no hour of the shift is past a limit, NaN if unknown."""
    shift = {name: values[:, slice(*options.shift)] for name, values in columns.items()}
    unknown = np.isnan(np.hstack(list(shift.values())).sum(axis=1))
    if not set(options.limits) <= set(shift):
        return np.full(len(unknown), np.nan)
    calm = within_limits(shift, [(name, 1, limit) for name, limit in options.limits.items()])
    return np.where(unknown, np.nan, calm.all(axis=1))


def waiting_days(workable: Floats, run_days: int) -> Floats:
    """From each day to the first of `run_days` workable ones in a row.

    It is NaN where a gap or the record's end comes first.
    """
    waits = steps_until_window(np.append(workable == 1, False), run_days)[:-1]
    until_unknown = steps_until(np.append(np.isnan(workable), True))[:-1]
    return np.where(waits < until_unknown, waits, np.nan)
