"""The reader's words for variables, their units and labels, and the names that users chose."""

import calendar
import re

import xarray as xr

from windkeep.analysis.derived import UNCLASSED
from windkeep.model.layout import VARIABLES
from windkeep.present.numbers import FRACTION
from windkeep.scenario.root import SHARED

_TITLES = {
    "cost_total": "Total cost",
    "cost_lost_production": "Cost of lost production",
    "downtime_hours": "Turbine downtime",
    "opex": "OPEX",
    "opex_per_kw_year": "OPEX per kW and year",
    "opex_per_mwh": "OPEX per MWh",
    "opex_by_year": "OPEX by year",
    "opex_by_mode": "OPEX by failure mode",
    "opex_by_category": "OPEX by category",
    "lost_production_by_year": "Lost production by year",
    "technician_utilisation": "Use of technicians",
    "vessel_utilisation": "Use by vessel",
    "person_hours": "Technicians' work by vessel",
    "cost_by_vessel": "Cost by vessel",
}
_UNITS = {"h": "hours", "d": "days", "t": "tonnes", "1": ""}
_FRACTIONS = re.compile("availability|utilisation|share|fraction")
OUR_LABELS = ("category", "cause", "state", "work")  # dimensions labelled in windkeep's own words
_LABELS = {
    ("category", "fixed"): "Fixed costs",
    ("cause", "logistics"): "Waiting for parts or hire",
    ("cause", "weather"): "Waiting for weather",
    ("cause", "resources"): "Waiting for vessel or crew",
    ("cause", "work"): "Work on the turbine",
    ("work", "turbines"): "Turbine repairs",
    ("work", "calendar_work"): "Scheduled service",
    ("severity", UNCLASSED): "No severity given",
    **{(dim, SHARED): "Whole farm" for dim in ("mode", "work", "subassembly", "severity")},
}
_ACRONYMS = frozenset(["ctv", "sov", "csov", "hlv", "fsv", "osv", "ahv", "rov", "scada", "opex"])


def title_of(values: xr.DataArray) -> str:
    name = str(values.name)
    return _TITLES.get(name) or str(values.attrs.get("long_name", name))


def variable_words(variable: str) -> str:
    """For a sentence, such as "total cost", or "cost of jack-up" for `cost_by_vessel.jack_up`."""
    name, _, label = variable.partition(".")
    stem, by, dim = name.rpartition("_by_")
    known = VARIABLES.get(name) or VARIABLES.get(f"{stem}_by_mode" if by else "")
    title = _TITLES.get(name) or (known.long_name if known else name.replace("_", " "))
    title = small(title.removeprefix("Discounted "))
    if not label:
        return title
    what = title.partition(" by ")[0]
    if dim in ("year", "turbine"):
        return f"{what} of {dim} {label}"
    return f"{what} of “{small(label_text(dim, int(label) if dim == 'month' else label))}”"


def units_of(values: xr.DataArray, name: str | None = None) -> str:
    units = str(values.attrs.get("units", ""))
    if units == "1" and _FRACTIONS.search((name or str(values.name)).partition(".")[0]):
        return FRACTION
    return _UNITS.get(units, units)


def labels_of(values: xr.DataArray, dim: str) -> list[str]:
    return [label_text(dim, label) for label in values[dim].values.tolist()]


def label_text(dim: str, label: object) -> str:
    if dim == "month" and isinstance(label, int):
        return calendar.month_abbr[label]
    if dim in ("mode", "part") and (both := re.fullmatch(r"(.+)\.([^\s\d.].*)", str(label))):
        return f"{name_title(both[1])}, {small(name_text(both[2]))}"  # COMPONENT.FAULT_CLASS
    return _LABELS.get((dim, str(label))) or name_title(str(label))


def name_text(name: str) -> str:
    """A name that is written as a key, such as `main_bearing.minor`, in words. Others stay."""
    if not re.fullmatch(r"[a-z][a-z0-9_.]*", name):
        return name
    parts = name.replace("jack_up", "jack-up").split(".")
    words = ([w.upper() if w in _ACRONYMS else w for w in part.split("_")] for part in parts)
    return ", ".join(map(" ".join, words))


def name_title(name: str) -> str:
    return capital(name_text(name)) if re.fullmatch(r"[a-z][a-z0-9_.]*", name) else name


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def small(text: str) -> str:
    """For the middle of a sentence. An acronym keeps its capitals."""
    return text if text[1:2].isupper() else text[:1].lower() + text[1:]
