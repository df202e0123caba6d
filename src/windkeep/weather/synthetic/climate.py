"""The parameters of the synthetic generator, and the YAML file that holds them.

A score is a value's rank within its calendar month, expressed as a standard normal variable. The
wind's own score is its rank among hours of like waves, so it is independent of the wave score.
"""

import textwrap
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
import yaml
from pydantic import Field, model_validator

from windkeep.errors import InputError
from windkeep.io.tables.text import read_text
from windkeep.io.yaml_aliases import check_aliases
from windkeep.scenario.fields import KeyProblem, NonNegative, Number, Positive, Section, parse

DEFAULT_CLIMATE = Path(__file__).with_name("german_bight.yaml")
CLIMATE_SUFFIXES = (".yaml", ".yml")

FINE_SCORES = np.linspace(-4, 4, 33)
COARSE_SCORES = np.linspace(-3.5, 3.5, 15)
# Cycles an hour: from steady, through three bands an octave, to the fastest that hourly data shows.
BAND_EDGES = np.r_[0, 2.0 ** np.arange(-14, -9), 2.0 ** (np.arange(-27, -2) / 3)]

Grid = tuple[tuple[Number, ...], ...]
Amounts = tuple[tuple[NonNegative, ...], ...]
Slope = Annotated[Number, Field(ge=-1, le=1)]

_MEANINGS = {
    "wave_height_m": "Hs by month (rows) at scores of -4, -3.75, ... 4.",
    "wind_speed_ms": "Wind speed at wind_height_m, likewise.",
    "wind_score": "By wave score (rows) and the wind's own score, each -3.5, -3, ... 3.5.",
    "period_ratio": "Tz / sqrt(Hs), likewise; null if the record had no period.",
    "daily_cycle": "The mean wave score, and the wind's own, at each hour of the day.",
    "slow_season": "For each of those scores, the annual cosine and sine in the logarithm of its "
    "variance over three weeks or more.",
    "spectrum": "By band of frequency (rows), slowest first: the variance of the wave score, that "
    "of the wind's own score, and the real and imaginary parts of their coherency.",
    "pace": "Weather changes exp(pace x wave score) times as fast as usual.",
}


class Climate(Section):
    windkeep_climate: Literal[1] = 1
    fitted_to: str
    wind_height_m: Positive | None = Field(default=None, ge=1)
    wave_height_m: Amounts
    wind_speed_ms: Amounts
    wind_score: Grid
    period_ratio: Amounts | None = None
    daily_cycle: Grid
    slow_season: tuple[tuple[Slope, Slope], tuple[Slope, Slope]]
    spectrum: Grid
    pace: Slope

    @model_validator(mode="after")
    def _check(self) -> Self:
        monthly, joint = (12, len(FINE_SCORES)), (len(COARSE_SCORES),) * 2
        shapes = {
            **dict.fromkeys(["wave_height_m", "wind_speed_ms"], monthly),
            **dict.fromkeys(["wind_score", "period_ratio"], joint),
            "daily_cycle": (2, 24),
            "spectrum": (len(BAND_EDGES) - 1, 4),
        }
        for name, (rows, columns) in shapes.items():
            table = getattr(self, name)
            if table is not None and list(map(len, table)) != [columns] * rows:
                raise KeyProblem(name, f"should have {rows} rows of {columns} numbers")
        spectrum = np.array(self.spectrum)
        if (spectrum[:, :2] < 0).any() or not spectrum[:, :2].any(axis=0).all():
            raise KeyProblem("spectrum", "variances cannot be negative, or all zero")
        return self


def read_climate(path: Path) -> Climate:
    text = read_text(path)
    check_aliases(text, str(path))
    try:
        data = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        raise InputError(f"{path}: is not YAML: {' '.join(str(error).split())}") from None
    if not isinstance(data, dict) or "windkeep_climate" not in data:
        raise InputError(f"{path}: is not a climate written by `windkeep weather FILE --fit`")
    try:
        return parse(Climate, data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def climate_text(climate: Climate) -> str:
    parts = ["# A climate fitted by `windkeep weather --fit`. Run on it with site.weather=FILE.\n"]
    for name, value in climate.model_dump(mode="json").items():
        parts += [f"# {line}\n" for line in textwrap.wrap(_MEANINGS.get(name, ""), 98)]
        flow = None if isinstance(value, list) else False  # each row of numbers in brackets
        parts.append(yaml.safe_dump({name: value}, default_flow_style=flow, width=92))
    return "".join(parts)
