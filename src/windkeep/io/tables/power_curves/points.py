"""A power curve's points as a file gives them, and the checks that they pass in any format."""

import re
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError, WindkeepWarning, did_you_mean
from windkeep.io.tables.headings import words

Curve = tuple[list[float], list[float]]  # wind in m/s, and power in kW

MAX_POINTS = 10_000
SEA_LEVEL_DENSITY = 1.225  # kg/m³
# A turbine's rating in MW, or in W, falls outside these.
LOWEST_RATING_KW, HIGHEST_RATING_KW = 50, 50_000


class CurvePoints(NamedTuple):
    file: str
    power_name: str  # as the file has it
    wind_ms: NDArray[np.float64]
    power_kw: NDArray[np.float64]
    where: Callable[[int], str]  # each point's place in the file


def choose(file: str, names: list[str], choice: str | None) -> str:
    """Which of a file's curves is meant."""
    if choice is None and len(names) == 1:
        return names[0]
    listed = ", ".join(names[:12]) + f" and {len(names) - 12} more" * (len(names) > 12)
    if choice is None:
        raise InputError(
            f"{file}: holds {len(names)} power curves: {listed}; name one, as in "
            f"farm.power_curve={file}:{names[0]}"
        )
    alike = [n for n in names if n == choice] or [n for n in names if words(n) == words(choice)]
    if len(alike) > 1:
        raise InputError(f"{file}: has {len(alike)} curves named {choice!r}; keep only one")
    if not alike:
        hint = did_you_mean(choice, names) or (
            f", only {listed}" if listed else "; it has just one"
        )
        raise InputError(f"{file}: has no curve named {choice!r}{hint}")
    return alike[0]


def choose_density(file: str, densities: dict[str, float], choice: str | None) -> str:
    """The curve named by its air's density, such as `1.15`, or else the one nearest the sea's."""
    if choice is None:
        choice = min(densities, key=lambda name: abs(densities[name] - SEA_LEVEL_DENSITY))
        _warn_of_choice(file, choice, densities)
    choice = re.sub(r"^(\d\.\d*?[1-9]|\d)\.?0+$", r"\1", choice)
    return choose(file, list(densities), choice)


def _warn_of_choice(file: str, name: str, densities: dict[str, float]) -> None:
    texts = []
    if abs(densities[name] - SEA_LEVEL_DENSITY) > 0.03:
        texts.append(f"the curve is for air of {name} kg/m³, and air at sea has about 1.225")
    if f"{name}/2" in densities:
        texts.append(f"took the first of its modes at {name} kg/m³; {file}:{name}/2 is the second")
    for text in texts:
        warnings.warn(f"{file}: {text}", WindkeepWarning, stacklevel=5)


def between(points: CurvePoints, cut_in: float, cut_out: float | None) -> CurvePoints:
    """From a stated cut-in to a stated cut-out, up to which the last power holds."""
    wind, power = map(np.array, checked(points))
    low, high = max(cut_in, wind[0]), cut_out or wind[-1]
    if not low < high:
        raise InputError(f"{points.file}: the cut-in and cut-out speeds leave nothing of the curve")
    speeds = np.r_[low, wind[(wind > low) & (wind < high)], high]
    return points._replace(wind_ms=speeds, power_kw=np.interp(speeds, wind, power))


def checked(points: CurvePoints) -> Curve:
    file, name, wind, power, where = points
    if not 2 <= len(wind) <= MAX_POINTS:
        raise InputError(f"{file}: a power curve has 2 to {MAX_POINTS:,} points, not {len(wind):,}")
    for what, unusable in ("the wind speed", ~(wind >= 0)), (name, ~np.isfinite(power)):
        if unusable.any():
            raise InputError(f"{where(int(unusable.argmax()))}: {what} is missing or impossible")
    if wind.max() > 100:
        raise InputError(f"{where(int(wind.argmax()))}: {wind.max():g} m/s is impossible")
    if not LOWEST_RATING_KW <= power.max() <= HIGHEST_RATING_KW:
        raise InputError(
            f"{file}: {name} peaks at {power.max():g} kW, which is no farm's turbine; "
            "in a table, give the power, with (W), (kW) or (MW) in its heading"
        )
    if power.min() < 0:
        place = where(int(power.argmin()))
        if power.min() < -0.05 * power.max():
            raise InputError(f"{place}: power cannot be {power.min():g} kW")
        warnings.warn(f"{place}: negative power is taken as zero", WindkeepWarning, stacklevel=3)
    return _rising(where, wind.tolist(), np.maximum(power, 0).tolist())


def _rising(where: Callable[[int], str], wind: list[float], power: list[float]) -> Curve:
    running = [speed for speed, kw in zip(wind, power, strict=True) if kw > 0]
    cut_in, cut_out = min(running), max(running)
    points: dict[float, float] = {}
    for row, (speed, kw) in enumerate(zip(wind, power, strict=True)):
        if points.setdefault(speed, kw) == kw:
            continue
        if speed not in (cut_in, cut_out) or min(kw, points[speed]) > 0:
            raise InputError(f"{where(row)}: a second, different power at {speed:g} m/s")
        points[speed] = max(kw, points[speed])
    # A zero at the cut-in or cut-out speed itself draws a step, so the curve ends there.
    zeros = {speed for speed, kw in zip(wind, power, strict=True) if kw == 0}
    low, high = cut_in if cut_in in zeros else 0, cut_out if cut_out in zeros else np.inf
    speeds = sorted(speed for speed in points if low <= speed <= high)
    return speeds, [points[speed] for speed in speeds]
