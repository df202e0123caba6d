"""When a service falls due."""

import calendar
import datetime

from windkeep.config.trees import Tree
from windkeep.config.wombat.entries import Entry
from windkeep.config.wombat.life import Life, year_and_date

_UNITS = ("days", "months", "years")


def rounds(service: Entry, life: Life, usual_start: datetime.date | None) -> Tree:
    """The keys of calendar work. The first round is the first date after the life has begun."""
    basis = service.word("frequency_basis", *_UNITS, *(f"date-{unit}" for unit in _UNITS))
    unit, every = basis.removeprefix("date-"), service.whole("frequency", low=1)
    new_year = datetime.date(life.first_year, 1, 1)
    start = service.date("start_date", with_year=True) or usual_start or new_year

    def day_of_round(origin: datetime.date, number: int) -> int:
        if unit == "days":
            return life.day_of(origin) + number * every
        year, month = divmod(origin.month - 1 + number * every * (12 if unit == "years" else 1), 12)
        day = min(origin.day, calendar.monthrange(2001, month + 1)[1])
        return life.day_of(datetime.date(origin.year, month + 1, day)) + 365 * year

    number = 0
    while day_of_round(start, number) <= 0:
        number += 1
    if basis == unit:  # it counts running time, so looks back no further than one interval
        start, number = (start, number) if number < 2 else (new_year, 1)
        service.note_file(
            "differs",
            "frequency",
            "services keep to the calendar, where WOMBAT's slip by the time that an asset stands, "
            "and start afresh after a replacement",
            "a few more services, and so more cost and downtime",
        )
    year, date = year_and_date(day_of_round(start, number))
    return {"first_year": year, "first_date": date, f"every_{unit}": every}
