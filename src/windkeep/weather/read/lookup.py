"""Finding a file's variables, by the name that the user gives or by what they hold."""

import re

from windkeep.io.tables.headings import fold, key, words
from windkeep.weather.read.conventions import Meaning, meaning
from windkeep.weather.read.weather_file import FileVariable, WeatherFile

_ERA5_LONG_NAMES = re.compile("significantheightofcombinedwindwavesandswell|[uv]componentofwind")


def named(source: WeatherFile, name: str) -> list[FileVariable]:
    """The closest matches: as written, then in any case, then without units or a level."""
    tests = (
        lambda heading: heading == name,
        lambda heading: words(heading) == words(name),
        lambda heading: key(heading) == key(name) and "(" not in name,
        lambda heading: heading.startswith(f"{name} at "),
    )
    matched = ([variable for variable in source.variables if test(variable.name)] for test in tests)
    return next(filter(None, matched), [])


def meant(source: WeatherFile, quantity: str) -> list[FileVariable]:
    """Those that only a legend explains count if no other does: KNMI's FF comes before its FH."""
    found = [v for v in source.variables if meaning_of(source, v).quantity == quantity]
    return [v for v in found if meaning(v.name, v.description).quantity] or found


def meaning_of(source: WeatherFile, variable: FileVariable) -> Meaning:
    """By its CF standard name, then its name and description, then its legend."""
    found = meaning(variable.name, variable.description)
    if found.period_kind == "mean" and _is_era5_mean_period(source.holding(variable), variable):
        found = found._replace(period_kind="energy")
    if variable.legend:
        listed = meaning(variable.legend)
        partial = listed.quantity == "part of the sea" and not re.search(
            "total|combined", fold(variable.legend)
        )
        vague = found.period_kind in (None, "mean") and found.quantity == listed.quantity
        if partial or not found.quantity or (vague and listed.period_kind):
            return listed
    if "_" in variable.standard_name and found.quantity:
        if not re.search("wind|wave", variable.standard_name):
            return Meaning(None)
        standard = meaning(variable.standard_name)
        exact = standard.period_kind not in (None, "mean") or "first" in variable.standard_name
        if standard.quantity not in (None, found.quantity) or exact:
            return standard
    return found


def _is_era5_mean_period(file: WeatherFile, variable: FileVariable) -> bool:
    """ERA5's `mean_wave_period` is the energy period. Elsewhere those words mean Tm01."""
    if key(variable.name) != "meanwaveperiod" or re.search(
        r"t ?m? ?0?1|first", " ".join(words(f"{variable.name} {variable.description}"))
    ):
        return False
    others = (key(other.name) for other in file.variables)
    return (
        fold(variable.name).startswith("mean_wave_period")
        or any(map(_ERA5_LONG_NAMES.search, others))
        or re.search(r"\b(era ?5|ecmwf)\b", fold(f"{file.preamble} {file.facts}")) is not None
    )
