"""The lives of each system between its repairs, in operating time."""

import numpy as np
import pandas as pd

from windkeep.operations.arrays import Floats
from windkeep.operations.events.history import OperatingHistory
from windkeep.operations.events.reliability import WeibullFit, fit_weibull
from windkeep.operations.logs import codes
from windkeep.operations.times import YEAR_S


def weibull_and_ages(
    history: OperatingHistory, systems: pd.Index, tail: float
) -> tuple[pd.DataFrame, Floats]:
    """Each system's Weibull fit, and its present age in years [system, turbine].

    A corrective visit ends a life in failure. Condition-based work on the system, and the end of
    the period, censor it. A reset renews nothing. A turbine that was already running when the
    period began has first lives of unknown length, which are left out.
    """
    events, units = history.events, np.arange(len(history.units))
    renews = events["type"].isin([codes.VISIT, codes.CONDITION_BASED]) & events["counted"]
    renewals = events.loc[renews, ["system", "unit", "start", "type"]]
    clock = history.operating_of(renewals["unit"].to_numpy(), renewals["start"].to_numpy())
    renewals = renewals.assign(years=clock / YEAR_S).sort_values(["unit", "start"])
    at_end = history.operating_of(units, np.full(len(units), history.span)) / YEAR_S
    before = history.units["earlier_years"].to_numpy()

    fits = dict.fromkeys(systems, WeibullFit())
    ages = np.tile(at_end + before, (len(systems), 1))
    for system, own in renewals.groupby("system", observed=True):
        if system not in fits:
            continue
        unit, years = own["unit"].to_numpy(), own["years"].to_numpy()
        is_first = np.diff(unit, prepend=-1) != 0
        lives = np.where(is_first, years, np.diff(years, prepend=0))
        renewed, last = np.isin(units, unit), np.zeros(len(units))
        np.maximum.at(last, unit, years)
        known = np.concatenate([~is_first | (before[unit] == 0), renewed | (before == 0)])
        failed = np.concatenate([own["type"] == codes.VISIT, np.zeros(len(units), bool)])
        fits[system] = fit_weibull(np.append(lives, at_end - last)[known], failed[known], tail)
        ages[systems.get_loc(system), renewed] = (at_end - last)[renewed]
    table = pd.DataFrame(list(fits.values()), systems, list(WeibullFit._fields), float)
    return table.add_prefix("weibull_"), np.maximum(ages, 0)
