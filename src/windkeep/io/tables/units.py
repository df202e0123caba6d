"""Units as headings spell them."""

import re
from collections.abc import Mapping
from typing import NamedTuple


class Unit(NamedTuple):
    factor: float  # to m/s, m, s or kW
    spelling: str  # a pattern for folded text


_PER = r"(?: ?/ ?| per |_per_|p)"
_INVERSE = r"[-^*_ ]*-1"
_METRE, _SECOND, _HOUR = r"m(?:et(?:er|re)s?)?", r"s(?:ec(?:ond)?s?)?", r"h(?:rs?|ours?)?"

SPEEDS = {
    "km/h": Unit(1 / 3.6, rf"k(?:ilo)?{_METRE}(?:{_PER}|[ ._])?{_HOUR}(?:{_INVERSE})?|kph|km/[tu]"),
    "knots": Unit(1852 / 3600, r"kn|kts?|knts?|knots?|knoten|knop(?:en)?|knob|n(?:oe|œ)uds|nudos"),
    "mph": Unit(0.44704, rf"mph|mp/h|mi(?:les?)?{_PER}{_HOUR}"),
    "ft/s": Unit(0.3048, rf"fps|(?:ft|feet)(?:{_PER}|[ _]){_SECOND}(?:{_INVERSE})?"),
    "cm/s": Unit(0.01, rf"cm(?:{_PER}|[ _])?{_SECOND}(?:{_INVERSE})?"),
    "dm/s": Unit(0.1, rf"dm(?:{_PER}|[ _])?{_SECOND}(?:{_INVERSE})?"),
    "m/s": Unit(1.0, rf"{_METRE}(?:{_PER}|[ ._*·])?{_SECOND}(?:{_INVERSE})?"),
}
LENGTHS = {
    "ft": Unit(0.3048, r"ft|feet|foot|fuss"),
    "cm": Unit(0.01, r"cm|centimet(?:er|re)s?"),
    "dm": Unit(0.1, r"dm"),
    "mm": Unit(0.001, r"mm|millimet(?:er|re)s?"),
    "m": Unit(1.0, _METRE),
}
PERIODS = {"s": Unit(1.0, _SECOND)}
POWERS = {
    "kW": Unit(1.0, r"k ?we?|kilowatts?"),
    "MW": Unit(1000.0, r"m ?we?|megawatts?"),
    "W": Unit(0.001, r"w|watts?"),
}


def take_units(text: str, units: Mapping[str, Unit]) -> tuple[list[str], str]:
    """Which of `units` the folded `text` names, and the text without them."""
    found = []
    for name, unit in units.items():
        text, count = re.subn(rf"(?<![a-z])(?:{unit.spelling})(?![a-z])", " ", text)
        found += [name] * bool(count)
    return found, text


def take_scale(text: str, units: Mapping[str, Unit]) -> tuple[float, str]:
    """The 0.1 of `0.1 m/s`, `tenths of m/s` or `m/s x 10`, and the folded `text` without it.

    Values are scaled to make them whole numbers, so `x 10` and `x 0.1` mean the same.
    """
    unit = "|".join(unit.spelling for unit in units.values())
    # Splitting a title at its commas leaves `0 1` of `0,1`.
    fraction = r"0[., ]0{0,2}1|1/10{1,3}|(?:1e|10\^|10\*\*)-0?[123]"
    times = rf"(?:[x×*]|times) ?(?:{fraction}|10{{1,3}})"
    before = rf"(?<![\w.,/])({fraction}|{times}|(?:tenth|hundredth)s?(?: of(?: an?)?)?)[ *]*"
    after = rf"(?<![a-z])(?:{unit})[)\]]? ?({times}|/ ?10{{1,3}})(?![\w.]| (?:m|min\w*|ft)\b)"
    found = re.search(rf"{before}(?:{unit})(?![a-z])", text) or re.search(after, text)
    if not found:
        return 1.0, text
    scale = found[1]
    if "-" in scale:
        places = int(scale[-1])
    else:
        places = scale.count("0") or 1 + scale.startswith("hundredth")
    return 1 / 10**places, f"{text[: found.start(1)]} {text[found.end(1) :]}"
