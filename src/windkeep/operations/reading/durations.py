"""Lengths of time, in the many ways that logs write them."""

import re

import numpy as np
import pandas as pd

from windkeep.io.tables import words
from windkeep.operations.arrays import Floats

HOURS_IN = {
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "std", "stunden"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuten"), 1 / 60),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sekunden"), 1 / 3600),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 1 / 3_600_000),
    **dict.fromkeys(("d", "day", "days", "tage"), 24.0),
    **dict.fromkeys(("week", "weeks"), 168.0),
}
SPELT = r":|\d ?[dDhHmMsS]"  # rather than a plain number

# Days are written `2 days 03:00:00` by pandas, `2d 03:00` by people and `2.03:00:00` by .NET.
_CLOCK = (
    r"^(?:(\d+)(?: ?d(?:ays?)?,? |[.:](?=\d\d:\d\d:)))?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$"
)
# As in `1d 2h 30m`, `45 minutes` and ISO 8601's `P1DT2H30M`, whose `P1M` is a month.
_IN_WORDS = r"(?i)^(?:p(?=t|[\d.,]+d))?{}t?{}{}{}$".format(
    *(
        rf"(?:(\d+(?:\.\d+)?) ?{unit},? ?)?"
        for unit in ("d(?:ays?)?", "h(?:ours?|rs?)?", "m(?:in(?:ute)?s?)?", "s(?:ec(?:ond)?s?)?")
    )
)
_HOURS_IN_PARTS = [24, 1, 1 / 60, 1 / 3600]


def hours_in(heading: str) -> float | None:
    """The hours in the unit of time that a heading names."""
    return next((HOURS_IN[word] for word in reversed(words(heading)) if word in HOURS_IN), None)


def spelt_hours(texts: "pd.Series[str]", heading: str) -> Floats:
    """Of cells that carry their own units, and NaN where one cannot be read."""
    parts = texts.str.extract(_CLOCK).astype(float)
    hours = parts.fillna({0: 0, 3: 0}).to_numpy() @ _HOURS_IN_PARTS
    if form := re.search(r"(?i)(?<![:\w])(m\w*:s\w*|d\w*:h\w*:m\w*)(?![:\w])", heading):
        if form[0][0] in "mM":
            hours[parts[3].isna()] /= 60
        else:
            hours = parts[[1, 2, 3]].to_numpy() @ _HOURS_IN_PARTS[:3]
    if (others := np.isnan(hours)).any():
        decimal = texts[others].str.replace(r"(\d),(\d\d?)\b", r"\1.\2", regex=True)
        parts = decimal.str.extract(_IN_WORDS).astype(float)
        hours[others] = (parts * _HOURS_IN_PARTS).sum(axis=1, min_count=1)
    return np.asarray(hours)
