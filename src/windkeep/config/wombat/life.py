"""A project's weather file, and the years that it simulates."""

import calendar
import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from windkeep.config.trees import Tree
from windkeep.config.wombat.folder import Folder
from windkeep.config.wombat.notes import Note
from windkeep.errors import InputError
from windkeep.io.tables import Table, read_table
from windkeep.io.tables.headings import key
from windkeep.io.tables.read import NoHeader
from windkeep.scenario.dates import day_of_year

_DATE_FORMAT = "month_first"


class Life(NamedTuple):
    """It begins on 1 January, and has no 29 February."""

    first_year: int
    last_year: int
    years: float

    @property
    def days(self) -> int:
        return round(365 * self.years)

    def day_of(self, date: datetime.date) -> int:
        """From 0, and negative before the life."""
        return 365 * (date.year - self.first_year) + day_of_year(month_and_day(date))


def month_and_day(date: datetime.date) -> str:
    return f"{date:%m-%d}".replace("02-29", "02-28")


def year_and_date(day: int) -> tuple[int, str]:
    """Of a day of the life. Years count from 1."""
    return day // 365 + 1, f"{datetime.date(2001, 1, 1) + datetime.timedelta(day % 365):%m-%d}"


def read_table_with(path: Path, required: tuple[str, ...], optional: tuple[str, ...]) -> Table:
    known = {key(name) for name in (*required, *optional)}
    try:
        table = read_table(path, lambda heading: key(heading) in known)
    except NoHeader:
        raise InputError(f"{path}: needs the columns {', '.join(required)}") from None
    for name in required:
        if heading_of(table, name) is None:
            raise InputError(f"{table.name}: has no column {name}")
    return table


def heading_of(table: Table, name: str) -> str | None:
    return name if name in table.columns else table.find(name)


def read_life(folder: Folder) -> tuple[Life, Tree]:
    """With the keys of `site`."""
    main = folder.main
    file = folder.file("weather", main.text("weather"), main.where("weather"))
    table = read_table_with(file, ("datetime", "windspeed"), ("waveheight",))
    time, wind, waves = (heading_of(table, x) for x in ("datetime", "windspeed", "waveheight"))
    table = table.without_remarks()
    clock = table.stamps(str(time), _DATE_FORMAT).clock
    if not len(clock := clock[~np.isnat(clock)]):
        raise InputError(f"{table.name}: holds no times")
    life = _life(folder, clock.min().astype("M8[h]").item(), clock.max().astype("M8[h]").item())

    place = folder.place(file)
    if waves is None:
        text = "there is no such column, so the sea is flat, as in WOMBAT"
        folder.notes.add(place, Note("changed", "waveheight", text, "no wait for waves"))
    for heading in filter(None, (wind, waves)):
        if not table.typed and (empty := int((table.text(heading) == "").sum())):
            text = f"{empty:,} empty cells are gaps here, where WOMBAT takes them for a calm"
            effect = "more waiting for weather" + ", and more energy" * (heading == wind)
            folder.notes.add(place, Note("differs", heading, text, effect))
    if others := [x for x in table.headings if x not in (time, wind, waves, "index", "hour")]:
        folder.notes.add(place, Note("ignored", ", ".join(others), "WOMBAT does not use it", ""))
    main.note(
        "differs",
        "weather",
        "each lifetime starts in a random year of the record and has no 29 February, where "
        "WOMBAT plays the record once from its start",
        "much the same means, and a wider spread by year",
    )
    columns = {"time": time, "wind_speed": wind, "wave_height": waves or "none"}
    site = {
        "weather": str(file.resolve()),
        "columns": columns | {"wave_period": "none"},
        "date_format": _DATE_FORMAT,
    }
    return life, site | {"first_year": life.first_year, "last_year": life.last_year}


def _life(folder: Folder, earliest: datetime.datetime, latest: datetime.datetime) -> Life:
    main = folder.main
    first, last = main.whole("start_year", earliest.year), main.whole("end_year", latest.year)
    covered = f"the weather runs from {earliest:%Y-%m-%d} to {latest:%Y-%m-%d}"
    if first > latest.year or last < earliest.year:
        raise main.refusal("start_year" if first > latest.year else "end_year", covered)
    if last < first:
        raise main.refusal("end_year", f"{last} is before start_year, {first}")
    if first < earliest.year or last > latest.year:
        beyond = "start_year" if first < earliest.year else "end_year"
        main.note("ignored", beyond, f"{covered}, and WOMBAT too simulates no more than that")
    first, last = max(first, earliest.year), min(last, latest.year)
    start = max(earliest.date(), datetime.date(first, 1, 1))
    end = min(latest.date(), datetime.date(last, 12, 31))
    whole = Life(first, last, last - first + 1)
    days = whole.day_of(end) - whole.day_of(start) + 1
    if days == whole.days:
        return whole
    if whole.day_of(start):
        text = f"the life lasts {days:,} days, but from 1 January and not from {start.day} "
        effect = "fixed dates to fall later in the life, and its last months in another season"
        main.note("changed", "weather", text + calendar.month_name[start.month], effect)
    return Life(first, last, round(days / 365, 4))
