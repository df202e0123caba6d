"""How the names of columns are spelt in files."""

from collections.abc import Mapping
from typing import NamedTuple

from windkeep.io.tables.headings import key
from windkeep.operations.reading.durations import HOURS_IN


class Spellings(NamedTuple):
    """Headings between commas. Case, spacing, punctuation and units in brackets do not matter."""

    usual: str = ""  # these mean the column and nothing else, so two in one table are a doubt
    exported: str = ""  # looser or a vendor's own: the first that a table has, if it has no usual


Vocabulary = Mapping[str, Spellings]  # by our name for each column

TURBINE = Spellings(
    "turbine id, turbine no, turbine number, turbine name, turbine or system id, wtg, wtg id, wt, "
    "wind turbine, asset, asset id, unit",
    "wind turbine name, wind turbine id, turbine identifier, turbine num, turbine nr, turb id, "
    "wtg name, wtg no, wtg nr, wtg number, wt id, wt name, wt no, wec, wea, anlage, "
    "aerogenerador, eolienne, asset name, unit id, unit name, station nr, station id, "
    "station name, device, device id, device name, machine, machine id, plant no, "
    "functional location",
)
FARM = Spellings("", "farm, wind farm, farm name, wind farm name, windpark, park, site, site name")
TIME = Spellings(
    "timestamp, date time, date and time, date, time utc",
    "timestamp utc, date time utc, utc time, pc timestamp, time local, local time, "
    "timestamp local, zeitstempel, zeit, datum, fecha",
)
DATE_AND_TIME = (("date", "time"), ("datum", "zeit"), ("datum", "uhrzeit"))


def usual_keys(name: str, spellings: Spellings) -> list[str]:
    return _keys(name, f"{name.removesuffix('_hours')}, {spellings.usual}")


def exported_keys(name: str, spellings: Spellings) -> list[str]:
    return _keys(name, spellings.exported)


def _keys(name: str, headings: str) -> list[str]:
    units = ("", *HOURS_IN) if name.endswith("_hours") else ("",)
    stems = filter(None, map(key, headings.split(",")))
    return [stem + unit for stem in stems for unit in units]
