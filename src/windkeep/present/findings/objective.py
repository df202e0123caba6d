"""What a study measures, in words and in its units."""

import re

import xarray as xr

from windkeep.analysis.studies.objective import more_is_better
from windkeep.present.estimates import Estimate
from windkeep.present.labels import capital, units_of, variable_words
from windkeep.present.numbers import FRACTION, POINTS


def in_words(found: xr.Dataset) -> str:
    """Such as "mean total cost". A level is called P90 only where a lender would call it so."""
    statistic, variable = found.attrs["objective"].split(maxsplit=1)
    kind, level = re.split(r"(?=\d|$)", statistic, maxsplit=1)
    words, is_gain = variable_words(variable), more_is_better(variable)
    if kind == "mean":
        return f"mean {words}"
    if kind == "cvar":
        return f"mean {words} in the worst {100 - float(level):g}% of lifetimes"
    if is_gain == (kind == "exceeded"):
        return f"P{level} {words}"
    return f"{words} that {level}% of lifetimes {'stay below' if is_gain else 'exceed'}"


def measure(found: xr.Dataset, variable: str, name: str = "", difference: bool = False) -> Estimate:
    """A variable in the units of the study's objective, named after it unless `name` is given."""
    units = units_of(found[variable], found.attrs["objective"].split(maxsplit=1)[1])
    units = POINTS if difference and units == FRACTION else units
    return Estimate.stored(found, variable, name or capital(in_words(found)), units)
