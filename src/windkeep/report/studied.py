"""What the reports on all kinds of study share."""

import xarray as xr

from windkeep.report.estimates import Estimate
from windkeep.report.kit.numbers import FRACTION, POINTS
from windkeep.report.wording import capital, units_of
from windkeep.studies.findings import in_words


def measure(found: xr.Dataset, variable: str, name: str = "", difference: bool = False) -> Estimate:
    """A variable in the units of the study's objective, named after it unless `name` is given."""
    units = units_of(found[variable], found.attrs["objective"])
    units = POINTS if difference and units == FRACTION else units
    return Estimate.stored(found, variable, name or capital(in_words(found)), units)
