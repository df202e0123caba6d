"""windIO's YAML: a plant's turbine, or a wind farm or energy system that includes one."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.tables.power_curves.points import SEA_LEVEL_DENSITY, CurvePoints, between, choose
from windkeep.io.tables.text import read_text
from windkeep.io.yaml_aliases import check_aliases

_RATING = ("rated_power", "rated_wind_speed", "cutin_wind_speed", "cutout_wind_speed")
_CUBIC_POINTS = 65


@dataclass(frozen=True)
class _Include:
    """Followed only if it leads to the turbine: others name large files of wind data."""

    path: Path


def read_windio(file: str, text: str, choice: str | None) -> CurvePoints:
    document = _section(_load(Path(file).expanduser(), text))
    farm = _section(document.get("wind_farm")) or document
    types = _section(farm.get("turbine_types")) or {"": farm.get("turbines", farm)}
    turbines = {str(_section(t).get("name", label)): _section(t) for label, t in types.items()}
    turbine = turbines[choose(file, list(turbines), choice)]
    performance = _section(turbine.get("performance"))

    def number(name: str, within: dict[str, Any] = performance) -> float | None:
        return None if within.get(name) is None else float(_numbers(file, name, [within[name]])[0])

    if "power_curve" in performance:
        wind, watts = _curve(file, performance, "power")
    elif "Cp_curve" in performance:
        wind, cp = _curve(file, performance, "Cp")
        if (diameter := number("rotor_diameter", turbine)) is None:
            raise InputError(f"{file}: a Cp_curve gives no power without the rotor_diameter")
        watts = SEA_LEVEL_DENSITY / 2 * np.pi * (diameter / 2) ** 2 * cp * wind**3
        watts = np.minimum(
            watts * (number("generator_efficiency") or 1), number("rated_power") or np.inf
        )
        if not (number("generator_efficiency") or number("rated_power")):
            _warn(
                f"{file}: has only a Cp_curve, which peaks at {watts.max(initial=0) / 1e3:,.0f} kW "
                "with no losses; add generator_efficiency or rated_power if that is too high"
            )
    elif all(performance.get(name) is not None for name in _RATING):
        wind, watts = _cubic(file, *_numbers(file, "its rating", [performance[n] for n in _RATING]))
    else:
        raise InputError(
            f"{file}: has no windIO turbine's performance: a power_curve, a Cp_curve, or all of "
            f"{', '.join(_RATING)}"
        )
    points = CurvePoints(
        file, "the power, read in W,", wind, watts / 1000, lambda row: f"{file}, point {row + 1}"
    )
    return between(points, number("cutin_wind_speed") or 0, number("cutout_wind_speed"))


def _load(path: Path, text: str) -> object:
    class Loader(yaml.SafeLoader):
        pass

    check_aliases(text, str(path))
    Loader.add_constructor("!include", lambda _, node: _Include(path.parent / str(node.value)))
    try:
        return yaml.load(text, Loader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(f"{path}: is not YAML: {' '.join(str(error).split())}") from None


def _section(value: object) -> dict[str, Any]:
    if isinstance(value, _Include):
        value = _load(value.path, read_text(value.path))
    return value if isinstance(value, dict) else {}


def _numbers(file: str, name: str, values: object) -> NDArray[np.float64]:
    """YAML 1.1 takes `1e6` for text."""
    try:
        if isinstance(values, list):
            return np.array([float(value) for value in values])
    except (TypeError, ValueError):
        pass
    raise InputError(f"{file}: {name} should hold only numbers")


def _curve(
    file: str, performance: dict[str, Any], of: str
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    curve, names = _section(performance[f"{of}_curve"]), (f"{of}_wind_speeds", f"{of}_values")
    wind, values = (_numbers(file, f"{of}_curve.{name}", curve.get(name)) for name in names)
    if len(wind) != len(values):
        raise InputError(f"{file}: has {len(wind)} {names[0]} but {len(values)} {names[1]}")
    return wind, values


def _cubic(
    file: str, watts: float, rated: float, cut_in: float, cut_out: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The curve of IEA Wind Task 37's case studies, for which windIO has this form."""
    if not 0 <= cut_in < rated < cut_out:
        raise InputError(f"{file}: the cut-in, rated and cut-out wind speeds should rise")
    _warn(
        f"{file}: has a rating but no curve, so power is taken to rise as the cube of the wind "
        "above cut-in; a real turbine gives more below its rated speed"
    )
    share = np.linspace(0, 1, _CUBIC_POINTS)
    return np.r_[cut_in + share * (rated - cut_in), cut_out], watts * np.r_[share**3, 1]


def _warn(message: str) -> None:
    warnings.warn(message, WindkeepWarning, stacklevel=4)
