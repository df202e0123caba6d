"""The reader's words for variables, keys and labels. Names that users chose stay as typed."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from windkeep.present.html.kit import FRACTION, listed

_TITLES = {
    "cost_total": "Total cost",
    "cost_lost_production": "Cost of lost production",
    "availability_time": "Time-based availability",
    "availability_energy": "Energy-based availability",
    "downtime_hours": "Turbine downtime",
    "energy_mwh": "Energy produced",
}
# A name and a unit for the keys that are most often varied. Any other is shown as it is typed.
_KEYS = {
    "case": ("case", ""),
    "crew.technicians": ("technicians", ""),
    "economics.interest_rate": ("interest rate", ""),
    "economics.price_per_kwh": ("electricity price", "per kWh"),
    "farm.turbines": ("turbines", ""),
    "farm.years": ("farm life", "years"),
    "forecast": ("forecast", ""),
    "forecast.scale": ("forecast error scale", ""),
    "strategy": ("strategy", ""),
    "strategy.age_years": ("replacement age", "years"),
    "strategy.alarm_threshold": ("alarm threshold", ""),
    "strategy.interval_years": ("inspection interval", "years"),
    "strategy.repair_threshold": ("repair threshold", ""),
}
_VESSEL_KEYS = {
    "count": ("count", ""),
    "max_wave_m": ("wave limit", "m"),
    "max_wind_ms": ("wind limit", "m/s"),
}
_UNITS = {"h": "hours", "d": "days", "1": ""}
OUR_LABELS = ("category", "cause", "state")  # dimensions whose labels are windkeep's own words
_FRACTIONS = re.compile("availability|utilisation|share|fraction")


def title_of(values: xr.DataArray) -> str:
    name = str(values.name)
    return _TITLES.get(name) or str(values.attrs.get("long_name", name))


def units_of(values: xr.DataArray, name: str | None = None) -> str:
    units = str(values.attrs.get("units", ""))
    if units == "1" and _FRACTIONS.search(name or str(values.name)):
        return FRACTION
    return _UNITS.get(units, units)


def labels_of(values: xr.DataArray, dim: str) -> list[str]:
    labels = [value_text(label) for label in values[dim].values.tolist()]
    return [capital(label.replace("_", " ")) for label in labels] if dim in OUR_LABELS else labels


def key_name(key: str) -> tuple[str, str]:
    """A key's name at the head of a column or an axis, and its unit."""
    known = _known(key)
    return (key, "") if known is None else (capital(known[0]), known[1])


def key_title(key: str) -> str:
    name, unit = key_name(key)
    return f"{name} ({unit})" if unit else name


def key_phrase(key: str) -> str:
    return (_known(key) or (key,))[0]


def setting(point: Mapping[Any, Any]) -> str:
    """Such as "the monitoring strategy and repair threshold 0.3"."""
    return listed([_one_setting(str(key), value) for key, value in point.items()])


def value_text(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float | np.floating) else str(value)


def with_unit(value: object, unit: str) -> str:
    text = value_text(value)
    if not unit or text == "null":
        return text
    return f"{text} {unit.removesuffix('s') if text == '1' and unit.isalpha() else unit}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _one_setting(key: str, value: object) -> str:
    text, known = value_text(value), _known(key)
    if known and text == "null" and key.startswith(("vessels.", "crew.")):
        return f"{'no' if known[0].endswith('limit') else 'unlimited'} {known[0]}"
    if known is None or text == "null":
        return f"{key} = {text}"
    if key == "strategy":
        return f"the {text.replace('_', ' ')} strategy"
    if key in ("case", "forecast"):
        return f"the {text} {key}"
    name, unit = known
    if key in ("crew.technicians", "farm.turbines"):
        name, unit = "", name
    return f"{name} {with_unit(value, unit)}".strip()


def _known(key: str) -> tuple[str, str] | None:
    match key.split("."):
        case ["vessels", vessel, last] if last in _VESSEL_KEYS:
            name, unit = _VESSEL_KEYS[last]
            return f"{vessel} {name}", unit
        case [name] if re.fullmatch("[a-z]+(_[a-z]+)+", name):  # a study's name for some keys
            return name.replace("_", " "), ""
    return _KEYS.get(key)
