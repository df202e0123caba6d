"""Dates that recur every year."""

import datetime
import re
from typing import Annotated

from pydantic import AfterValidator


def day_of_year(date: str) -> int:
    """From 0 for 01-01. Simulated years have no 29 February."""
    if match := re.fullmatch(r"(\d\d)-(\d\d)", date):
        try:
            return datetime.date(2001, int(match[1]), int(match[2])).timetuple().tm_yday - 1
        except ValueError:
            pass
    raise ValueError(f"should be a month and day such as 04-15, got {date!r}")


def _checked(date: str) -> str:
    day_of_year(date)
    return date


Date = Annotated[str, AfterValidator(_checked)]
