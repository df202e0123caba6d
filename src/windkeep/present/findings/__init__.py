"""The sentences that answer a run's question, for the terminal, the report and the store alike.

`scenario` words one scenario, and `levels` its exceedance levels. `sweep` and `optimum` name the
best of several `alternatives`. `sensitivity`, `forecast_value` and `strategy_choice` word the other
studies, with the `objective` that they share.
"""

import xarray as xr

from windkeep.errors import InputError
from windkeep.present.findings import forecast_value, optimum, sensitivity, strategy_choice

UNFINISHED_STUDY = "This study has no findings yet."
RESUME = "The command that made the store resumes it."

_FINDINGS = {
    "optimise": optimum.finding,
    "sobol": sensitivity.finding,
    "morris": sensitivity.finding,
    "tornado": sensitivity.finding,
    "forecast_value": forecast_value.finding,
    "strategy_choice": strategy_choice.finding,
}


def study_finding(found: xr.Dataset) -> str:
    """From the numbers in the root of a study's store."""
    if (method := found.attrs["method"]) not in _FINDINGS:
        raise InputError(f"a {method} study needs a newer windkeep")
    return _FINDINGS[method](found)


def incomplete(missing: int, total: int) -> str:
    return (
        f"{missing:,} of {total:,} lifetimes ({missing / total:.1%}) are missing, and the figures "
        f"rest on the others. {RESUME}"
    )
