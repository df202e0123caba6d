"""Exceedance levels and the chance of missing a warranty, in words that go only one way."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from windkeep.analysis.exceedance import AVAILABILITIES, BOUNDS, LEVELS, PERIODS
from windkeep.present.estimates import Floats, digits_for
from windkeep.present.labels import capital, units_of, variable_words
from windkeep.present.numbers import FRACTION, Scale, amount, counted, listed

MEANING = (
    "P90 is met or bettered with a probability of 90%. Availability, energy and value exceed their "
    "P90, and costs stay below theirs."
)
_PERIODS = {"life": "whole life", "year": "single year"}
_BEYOND = 5  # lifetimes beyond a level, without which it is little more than the worst one


class LevelRow(NamedTuple):
    name: str
    period: str
    bound: str  # at least, or at most
    units: str
    values: Floats  # [level]

    @property
    def scale(self) -> Scale:
        gaps = np.abs(np.diff(self.values[np.isfinite(self.values)]))
        step = float(np.median(gaps)) if len(gaps) else 0
        return Scale.of(self.values, self.units, digits_for(self.units), step)


def level_rows(levels: xr.Dataset) -> Iterator[LevelRow]:
    for name, bound in BOUNDS.items():
        if (values := levels.get(f"{name}_{bound}")) is None:
            continue
        for period in PERIODS:
            if not np.isnan(own := values.sel(period=period).values).all():
                words, units = capital(variable_words(name)), units_of(values, name)
                yield LevelRow(words, _PERIODS[period], bound.replace("_", " "), units, own)


def has_single_years(levels: xr.Dataset) -> bool:
    return bool(levels["availability_time_at_least"].sel(period="year").notnull().any())


def warranty(levels: xr.Dataset, availability: float | None) -> list[str]:
    """A sentence for each kind of availability, if a warranty was given."""
    sentences = []
    for name in AVAILABILITIES:
        if availability is not None and (own := levels.get(f"{name}_below_warranty")) is not None:
            life, year = (float(own.sel(period=period)) for period in PERIODS)
            text = f"{_share(year, 'single year')}, and at least once in {_share(life, 'lifetime')}"
            text = {0.0: "no simulated year", 1.0: "every simulated year"}.get(year, text)
            sentences.append(
                f"{capital(variable_words(name))} falls below the warranted "
                f"{100 * availability:.6g}% in {text}."
            )
    return sentences


def rough_levels(lifetimes: int) -> list[str]:
    """A remark, if some levels rest on too few lifetimes."""
    rough = [name for name, p in LEVELS.items() if round(lifetimes * (1 - p), 6) < _BEYOND]
    if not rough:
        return []
    enough = round(_BEYOND / (1 - max(LEVELS.values())))
    return [
        f"With {counted(lifetimes, 'lifetime')}, {listed(rough)} of the whole life "
        f"{'is' if len(rough) == 1 else 'are'} rough. It takes {enough} to steady every level."
    ]


def _share(share: float, noun: str) -> str:
    return f"every {noun}" if share == 1 else f"{amount(share, FRACTION, 2)} of {noun}s"
