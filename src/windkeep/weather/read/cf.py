"""What a dataset's attributes say under the CF conventions: its axes, valid ranges and flags.

Attributes count first. A variable's name counts only where it has none that say otherwise.
"""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from windkeep.io.tables.flags import FLAG_WORDS, subject_of
from windkeep.io.tables.headings import fold, key, words
from windkeep.io.tables.units import LENGTHS, take_units
from windkeep.weather.read.conventions import stated_height_m
from windkeep.weather.read.flags import is_about
from windkeep.weather.read.weather_file import MAX_LEVELS

Level = tuple[str, dict[Hashable, int], float | None]  # a label, where it is, and its height in m

_NAMES = {"north": ("latitude", "lat", "nav_lat"), "east": ("longitude", "lon", "long", "nav_lon")}
_HEIGHTS = ("height", "heights", "heightaboveground", "altitude", "z", "hubheight", "sensorheight")
_STANDARD_HEIGHT = re.compile(
    r"altitude|height(_above_(mean_sea_level|geo\w+|ground\w*|sea_s\w+))?"
)
_ORIGIN = re.compile(r"(?i)(\w+ since \d+-\d+-\d+(?:[ T]+\d+(?::\d+){0,2}(?:\.\d*)?)?) *(.*?) *")


def position(dataset: xr.Dataset, towards: str) -> xr.DataArray | None:
    """The latitudes (`north`) or longitudes (`east`)."""
    names, unit = _NAMES[towards], re.compile(rf"degrees?_?{towards[0]}({towards[1:]})?")
    ranked = []
    for name, values in dataset.variables.items():
        standard = values.attrs.get("standard_name")
        signs = (
            standard == names[0],
            unit.fullmatch(str(values.attrs.get("units", "")).lower()) is not None,
            str(name).lower() in names,
        )
        if any(signs) and standard != f"grid_{names[0]}" and values.dtype.kind in "fiu":
            ranked.append((signs[0] or signs[2], signs, -values.ndim, str(name)))
    return dataset[max(ranked, key=lambda entry: entry[:3])[3]] if ranked else None


def split_zone(units: str) -> tuple[str, str]:
    """`hours since 2021-01-01 00:00 UTC+2` as its origin and its zone, which may be blank."""
    found = _ORIGIN.fullmatch(units)
    return (found[1], found[2]) if found else (units, "")


def levels(dataset: xr.Dataset, variable: xr.DataArray, time: tuple[Hashable, ...]) -> list[Level]:
    """A variable at each level of its vertical axis, or else at its one height."""
    heights = dict(_verticals(dataset, variable, time))
    for height in heights.values():
        if height.ndim == 1 and height.size <= MAX_LEVELS:
            found: list[Level] = []
            for index, value in enumerate(height.to_numpy().tolist()):
                at = f"{value:g} m" if value >= 1 else f"level {index + 1}"
                place = {height.dims[0]: index}
                found.append((f"{variable.name} at {at}", place, value if value >= 1 else None))
            return found
    scalars = {float(height) for height in heights.values() if not height.ndim and height >= 1}
    only = scalars.pop() if len(scalars) == 1 else None
    return [(str(variable.name), {}, _height_in_attributes(variable) or only)]


def _verticals(
    dataset: xr.Dataset, variable: xr.DataArray, time: tuple[Hashable, ...]
) -> Iterator[tuple[Hashable, xr.DataArray]]:
    """The heights above the sea in m, of each vertical coordinate that may be this variable's."""
    own = _listed(variable, "coordinates")
    claimed = {
        name for other in dataset.data_vars.values() for name in _listed(other, "coordinates")
    }
    for name, values in dataset.variables.items():
        if name == variable.name or not set(values.dims) <= set(variable.dims):
            continue
        if name in claimed and name not in own and name not in variable.dims:
            continue
        if factor := _metres_up(str(name), values, name in dataset.coords):
            heights = dataset[name].reset_coords(drop=True).astype(float)
            # A mooring gives its sensors' depths at every time.
            over_time = [dimension for dimension in time if dimension in heights.dims]
            yield name, (factor * (heights.median(over_time) if over_time else heights)).round(4)


def _metres_up(name: str, values: xr.Variable, is_coordinate: bool) -> float | None:
    """What turns this variable into a height in metres, if it is a vertical coordinate."""
    standard = str(values.attrs.get("standard_name", "")).replace("unknown", "")
    positive = str(values.attrs.get("positive", "")).lower()
    if standard:
        vertical = standard == "depth" or _STANDARD_HEIGHT.fullmatch(standard) is not None
    else:
        by_name = is_coordinate and key(name).rstrip("0123456789") in _HEIGHTS
        vertical = by_name or positive in ("up", "down") or values.attrs.get("axis") == "Z"
    unit = fold(str(values.attrs.get("units", "")))
    if not vertical or values.dtype.kind not in "fiu":
        return None
    if not unit and not standard and key(name).rstrip("0123456789") not in _HEIGHTS:
        return None  # a model's levels, by number
    factors = [LENGTHS[found].factor for found in take_units(unit or "m", LENGTHS)[0]]
    factors += [1000.0] * (unit == "km")
    down = positive == "down" or (standard == "depth" and positive != "up")
    return (-factors[0] if down else factors[0]) if factors else None


def _height_in_attributes(variable: xr.DataArray) -> float | None:
    for name, value in variable.attrs.items():
        text = str(value).strip()
        if key(name) == "sensordepth" and text.startswith("-"):  # as OceanSITES has it
            return stated_height_m(f"{text[1:]} m")
        if key(name) in (*_HEIGHTS, "measurementheight", "anemometerheight") and text[:1] != "-":
            unit = variable.attrs.get(f"{name}_units", variable.attrs.get(f"{name}_unit", "m"))
            return stated_height_m(f"{text} {unit}", bare=False)
    remarks = " ".join(str(variable.attrs.get(name, "")) for name in ("comment", "description"))
    heights = set(
        re.findall(r"(?i)\b(?:at|height of) ([\d.]+ ?(?:m|met\w+|ft|feet))\b(?!/)", remarks)
    )
    # `Measured at 4 m, and adjusted to 10 m` is no wind at 4 m.
    if len(heights) == 1 and not re.search(r"(?i)\bto [\d.]+ ?[mf]", remarks):
        return stated_height_m(heights.pop(), bare=False)
    return None


def _listed(variable: xr.DataArray | xr.Variable, attribute: str) -> list[str]:
    listed = variable.attrs.get(attribute) or variable.encoding.get(attribute) or ""
    return str(listed).replace(",", " ").split()


def is_statistic(variable: xr.DataArray) -> bool:
    """A gust may have the standard name of the wind speed, and differ only in its cell method."""
    methods = str(variable.attrs.get("cell_methods", ""))
    return re.search("maximum|minimum|standard_deviation|variance", methods) is not None


def valid_range(variable: xr.DataArray) -> tuple[float, float] | None:
    """In unpacked values. The attributes are in packed ones, unless their type shows otherwise."""
    attrs, encoding = variable.attrs, variable.encoding
    both = np.ravel(_unquoted(attrs.get("valid_range", [])))
    given = both if len(both) == 2 else [_unquoted(attrs.get(f"valid_{e}")) for e in ("min", "max")]
    scale, offset = float(encoding.get("scale_factor", 1)), float(encoding.get("add_offset", 0))
    packed_whole = np.dtype(encoding.get("dtype", float)).kind in "iu"
    ends = []
    for end, unlimited in zip(given, (-np.inf, np.inf), strict=True):
        stated = np.asarray(end)
        if stated.dtype.kind not in "fiu" or stated.size != 1:
            ends.append(unlimited * np.sign(scale))
        elif packed_whole and stated.dtype.kind == "f":
            ends.append(float(stated.item()))
        else:
            ends.append(float(stated.item()) * scale + offset)
    low, high = sorted(ends)
    if np.isinf(ends).all() or low == high:
        return None
    # Values are rounded as they are read, and one at the limit is valid.
    return low - 1e-6 * abs(low), high + 1e-6 * abs(high)


def _unquoted(attribute: Any) -> Any:
    """Numbers that were saved as text."""
    if not isinstance(attribute, str):
        return attribute
    found = re.findall(r"-?\d+\.?\d*(?:[eE][+-]?\d+)?", attribute)
    return [int(text) if text.lstrip("-").isdigit() else float(text) for text in found]


def flag_variables(dataset: xr.Dataset, variable: xr.DataArray) -> list[xr.DataArray]:
    """Those of its `ancillary_variables` that are quality flags, or else those whose names fit."""
    listed = [name for name in _listed(variable, "ancillary_variables") if name in dataset]
    return [
        flag
        for flag in (dataset[name] for name in listed or _flags_by_name(dataset, variable))
        if set(flag.dims) <= set(variable.dims) and is_flag(flag)
    ]


def _flags_by_name(dataset: xr.Dataset, variable: xr.DataArray) -> Iterator[str]:
    """Such as `hs_qc`, `wave_flag`, or a `quality_flag` that no variable claims."""
    own = str(variable.name)
    claimed = {
        n for other in dataset.variables.values() for n in _listed(other, "ancillary_variables")
    }
    for name in map(str, dataset.data_vars):
        if name == own or (subject := subject_of(name)) is None:
            continue
        after_it = key(subject) == key(own) or re.match(
            rf"(?i){re.escape(own)}_(qc|flag|qual)", name
        )
        if after_it or (name not in claimed and (not subject or is_about(subject, own))):
            yield name


def is_flag(variable: xr.DataArray) -> bool:
    """Copernicus Marine also lists each value's data mode, which says nothing of its quality."""
    attrs = variable.attrs
    named = " ".join(words(f"{variable.name} {attrs.get('standard_name', '')}"))
    if "flag_meanings" in attrs:
        return not re.search("real.?time|delayed", str(attrs["flag_meanings"]))
    return FLAG_WORDS.search(named) is not None


def flag_meanings(flag: xr.DataArray) -> tuple[dict[str, str], dict[int, str]]:
    """What each value means, or each bit."""
    meanings = _listed(flag, "flag_meanings")
    values, masks = (_numbers(flag.attrs.get(name, [])) for name in ("flag_values", "flag_masks"))
    if masks and not values:
        return {}, dict(zip(masks, meanings, strict=False))
    return dict(zip(map(str, values), meanings, strict=False)), {}


def _numbers(attribute: Any) -> list[int]:
    listed = re.findall(r"-?\d+", attribute) if isinstance(attribute, str) else np.ravel(attribute)
    return [int(number) for number in listed]
