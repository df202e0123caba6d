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


def month_of(day: int) -> int:
    """From 0 for January, for a day that counts from any 01-01."""
    return (datetime.date(2001, 1, 1) + datetime.timedelta(day % 365)).month - 1


MONTH_OF_DAY = tuple(map(month_of, range(365)))


def months_after(date: str, months: int) -> int:
    """The day, from 01-01 of the date's own year. A month that is too short gives its last."""
    years, month = divmod(int(date[:2]) - 1 + months, 12)
    return (
        365 * years + MONTH_OF_DAY.index(month) + min(int(date[3:]), MONTH_OF_DAY.count(month)) - 1
    )


def _checked(date: str) -> str:
    day_of_year(date)
    return date


Date = Annotated[str, AfterValidator(_checked)]
