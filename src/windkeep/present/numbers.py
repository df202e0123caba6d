"""Numbers as a reader says them: "12.3 million EUR", "96.4%"."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

FRACTION = "fraction"  # the unit of numbers that are shown as percentages
POINTS = "fraction difference"  # and of differences between them
MISSING = "–"
_MOST_DECIMALS = 8


class Scale(NamedTuple):
    """How to show some numbers alike: divided by `factor`, in `unit`."""

    factor: float
    unit: str
    decimals: int

    @classmethod
    def of(cls, values: ArrayLike, units: str = "", digits: int = 3, step: float = 0) -> Self:
        """The largest value gets `digits` digits, or more if two `step` apart would look alike."""
        given = np.asarray(values, float).ravel()
        finite = given[np.isfinite(given)]
        largest = float(np.abs(finite).max(initial=0))
        units = "" if units == "1" else units
        if units in (FRACTION, POINTS):
            factor, unit = 0.01, "%" if units == FRACTION else "percentage points"
        elif units.startswith("MWh") and largest >= 1e4:
            factor, unit = 1e3, units.replace("MWh", "GWh")
        elif largest >= (1e9 if given.size == 1 else 1e11):  # or a column's small entries vanish
            factor, unit = 1e9, f"billion {units}".strip()
        elif largest >= 1e6:
            factor, unit = 1e6, f"million {units}".strip()
        else:
            factor, unit = 1, units
        if factor == 1 and not step > 0 and np.all(finite == np.round(finite)):
            return cls(factor, unit, 0)
        rounded = float(f"{largest / factor:.{digits}g}")  # or 9.999 would show as 10.00
        decimals = digits - 1 - _exponent(rounded) if largest else 0
        if given.size > 2 and largest:  # the typical entry keeps two digits, within reason
            typical = float(np.median(np.abs(finite[finite != 0]))) / factor
            decimals = max(decimals, min(1 - _exponent(typical), max(decimals, 0) + 1))
        if 0 < step < math.inf:
            decimals = max(decimals, min(-_exponent(step / factor), decimals + 3))
        return cls(factor, unit, min(max(decimals, 0), _MOST_DECIMALS))

    def figure(self, value: float) -> str:
        """`value` without the unit."""
        if math.isnan(value):
            return MISSING
        text = f"{value / self.factor:z,.{self.decimals}f}"
        return text.replace("-", "−").replace("inf", "∞")

    def text(self, value: float) -> str:
        return MISSING if math.isnan(value) else self.with_unit(self.figure(value))

    def between(self, low: float, high: float) -> str:
        """An interval without the unit."""
        if math.isnan(low) or math.isnan(high):
            return MISSING
        return f"{self.figure(low)} to {self.figure(high)}"

    def with_unit(self, figures: str) -> str:
        return f"{figures}%" if self.unit == "%" else f"{figures} {self.unit}".strip()


def amount(value: float, units: str = "", digits: int = 3) -> str:
    """One number with its unit, for a sentence."""
    if units and math.isfinite(value) and 10**digits < abs(value) < 1e6:
        value = round(value, digits - 1 - _exponent(abs(value)))
    short_of_all = 1 - value if units == FRACTION and value > 0.99 else 0  # 99.97% is not 100%
    return Scale.of(value, units, digits, short_of_all).text(value)


def span(low: float, high: float, units: str = "") -> str:
    """Such as "11.2 to 13.0 million EUR", with enough digits to tell the ends apart."""
    if math.isnan(low) or math.isnan(high):
        return MISSING
    if low > 1000 and high < 1e6 and high - low > 0.05 * high:
        low, high = (round(end, 2 - _exponent(high)) for end in (low, high))
    scale = Scale.of([low, high], units, step=(high - low) / 2)
    return scale.with_unit(scale.between(low, high))


def counted(count: float, noun: str) -> str:
    return f"{count:,.10g} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    """Such as "a, b and c", or "a, b and 7 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _exponent(value: float) -> int:
    return math.floor(math.log10(value))
