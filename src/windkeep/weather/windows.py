"""Weather windows: which hours are within limits, and how long the wait for a window is.

The simulator, the long-term average and a site's statistics all count them by these rules.
"""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]

# A column, a sign and a limit. It holds where sign·value ≤ sign·limit, so limits are inclusive.
Bound = tuple[str, int, float]


def within_limits(columns: Mapping[str, Floats], bounds: Iterable[Bound]) -> Flags:
    """Whether all `bounds` hold, in the shape of the columns. A missing value breaks its bound."""
    within = np.ones(np.shape(next(iter(columns.values()))), bool)
    for column, sign, limit in bounds:
        within &= sign * columns[column] <= sign * limit
    return within


def steps_until(happens: Flags) -> Floats:
    """The steps from each one [..., step] to the next at which it `happens`.

    The last step is followed by the first, as in a simulated life. If it never happens, the wait
    is infinite.
    """
    now = np.arange(happens.shape[-1])
    first = np.where(happens.any(axis=-1), happens.argmax(axis=-1), np.inf)[..., None]
    when = np.where(happens, now, first + len(now))
    waits: Floats = np.minimum.accumulate(when[..., ::-1], axis=-1)[..., ::-1] - now
    return waits


def steps_until_window(workable: Flags, length: int) -> Floats:
    """The steps from each one [..., step] to the first of `length` workable ones in a row."""
    return steps_until(steps_until(~workable) >= length)
