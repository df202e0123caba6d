"""What the reports on all kinds of study share."""

import xarray as xr

from windkeep.analysis.studies.findings import in_words
from windkeep.present.html.estimates import Estimate
from windkeep.present.html.kit.numbers import FRACTION, POINTS
from windkeep.present.html.wording import capital, units_of


def measure(found: xr.Dataset, variable: str, name: str = "", difference: bool = False) -> Estimate:
    """A variable in the units of the study's objective, named after it unless `name` is given."""
    units = units_of(found[variable], found.attrs["objective"])
    units = POINTS if difference and units == FRACTION else units
    return Estimate.stored(found, variable, name or capital(in_words(found)), units)
