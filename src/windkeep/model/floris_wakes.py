"""A layout's wake table from FLORIS, which is an optional extra."""

import csv
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import yaml
from numpy.typing import NDArray
from tqdm import tqdm

from windkeep.errors import InputError, WindkeepError, WindkeepWarning, did_you_mean
from windkeep.io.tables.wake_tables import WakeTable
from windkeep.scenario import Scenario
from windkeep.scenario.layout import hub_heights_m, positions_m, ratings_kw, turbine_rows

Floats = NDArray[np.float64]

_HIGHEST_MS = 40
_POINTS_AT_ONCE = 20_000  # turbines times winds, which bounds FLORIS's memory
_RATING_TOLERANCE = 0.1
# What FLORIS raises for a file that it cannot use.
_REFUSALS = (OSError, ValueError, TypeError, KeyError, AttributeError, yaml.YAMLError)


class WakeSettings(NamedTuple):
    turbine: Sequence[str]  # each NAME, or TYPE=NAME
    floris: str | None  # an input file; None is FLORIS's default, the Gauss-curl hybrid
    turbulence: float
    direction_step: float  # degrees
    speed_step: float  # m/s


def floris_table(scenario: Scenario, settings: WakeSettings) -> WakeTable:
    """Each turbine's power with all of them running, over its power alone."""
    _check(settings)
    model = _farm(scenario, settings)
    directions = np.linspace(0, 360, round(360 / settings.direction_step), endpoint=False)
    speeds_ms = np.arange(1, _HIGHEST_MS / settings.speed_step + 1) * settings.speed_step

    def power_kw(ways: Floats, speeds: Floats, waked: bool) -> Floats:
        """[turbine, direction, speed]"""
        way, speed = (x.ravel() for x in np.meshgrid(ways, speeds, indexing="ij"))
        turbulence = np.full(len(way), settings.turbulence)
        model.set(wind_directions=way, wind_speeds=speed, turbulence_intensities=turbulence)
        (model.run if waked else model.run_no_wake)()
        return np.reshape(model.get_turbine_powers().T / 1e3, (-1, len(ways), len(speeds)))

    free_kw = power_kw(directions[:1], speeds_ms, waked=False)
    _check_ratings(scenario, free_kw.max(axis=(1, 2)))
    running = np.flatnonzero(free_kw.any(axis=(0, 1)))
    used = slice(max(running[0] - 1, 0), running[-1] + 1)
    speeds_ms, free_kw = speeds_ms[used], free_kw[..., used]
    calls = min(len(directions) * free_kw.size // _POINTS_AT_ONCE + 1, len(directions))
    parts = tqdm(np.array_split(directions, calls), "FLORIS", leave=False, disable=None)
    waked_kw = np.concatenate([power_kw(ways, speeds_ms, waked=True) for ways in parts], axis=1)
    if not np.isfinite(waked_kw).all():
        raise InputError("FLORIS gave no power for some winds; are two turbines too close?")
    return WakeTable(directions, speeds_ms, _efficiency(waked_kw, free_kw), is_power=False)


def write_table(path: Path, scenario: Scenario, table: WakeTable) -> None:
    rows = scenario.farm.layout or ()
    names = [rows[at].id for at in turbine_rows(rows)]
    if any(name[0] in "=+-@" for name in names):  # which a spreadsheet would run as a formula
        names = [str(number) for number in range(len(names))]
    try:
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["wind_direction", "wind_speed", "turbine", "efficiency"])
            writer.writerows(
                (
                    f"{table.directions[way]:g}",
                    f"{table.speeds_ms[speed]:g}",
                    names[own],
                    f"{x:.4f}",
                )
                for (way, speed, own), x in np.ndenumerate(table.values.transpose(1, 2, 0))
            )
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _check(settings: WakeSettings) -> None:
    ranges = {"turbulence": (0.001, 0.5), "direction_step": (0.5, 90), "speed_step": (0.1, 5)}
    for name, (low, high) in ranges.items():
        if not low <= (value := getattr(settings, name)) <= high:
            raise InputError(
                f"--{name.replace('_', '-')}: should be {low} to {high}, got {value:g}"
            )
    if abs((steps := 360 / settings.direction_step) - round(steps)) > 1e-6:
        raise InputError(f"--direction-step: should divide 360, got {settings.direction_step:g}")


def _farm(scenario: Scenario, settings: WakeSettings) -> Any:
    """FLORIS's model of the layout."""
    if (rows := scenario.farm.layout) is None:
        raise InputError("farm.layout: is required; give its file, or a config that has one")
    if (places := positions_m(rows)) is None:
        raise InputError("farm.layout: needs x_m and y_m, or latitude and longitude, for wakes")
    ids: dict[tuple[float, float], str] = {}
    for at in turbine_rows(rows):
        if (other := ids.setdefault(places[at], rows[at].id)) != rows[at].id:
            raise InputError(f"farm.layout: {other} and {rows[at].id} stand in the same place")
    try:
        import floris
    except ImportError:
        raise WindkeepError("wakes need FLORIS: pip install 'windkeep[floris]'") from None
    try:
        model = floris.FlorisModel(settings.floris or "defaults")
    except _REFUSALS as error:
        raise InputError(f"--floris: FLORIS cannot read {settings.floris}: {error}") from None
    own = model.core.farm.turbine_type if settings.floris else []
    library = Path(floris.__file__).parent / "turbine_library"
    names = _turbine_names(scenario, settings.turbine, required=len(own) != 1)
    kinds = {name: _turbine(name, library) if name else own[0] for name in dict.fromkeys(names)}
    x_m, y_m = np.transpose(list(ids))
    try:
        model.set(
            layout_x=x_m,
            layout_y=y_m,
            turbine_type=[kinds[name] for name in names],
            reference_wind_height=scenario.farm.hub_height_m,
        )
        # The table's speed is at the farm's hub, whatever height FLORIS's turbine states.
        scale = np.ravel(model.core.farm.hub_heights)[0] / hub_heights_m(scenario)[0]
        model.set(reference_wind_height=scale * scenario.farm.hub_height_m)
    except _REFUSALS as error:
        raise InputError(f"--turbine: FLORIS cannot use it: {error}") from None
    return model


def _turbine_names(scenario: Scenario, words: Sequence[str], required: bool) -> list[str | None]:
    """By turbine. None is the input file's own."""
    rows, chosen = scenario.farm.layout or (), dict[str | None, str]()
    for word in words:
        kind, equals, name = word.partition("=")
        if not equals or Path(word).is_file():
            chosen[None] = word
        elif kind not in scenario.turbine_types:
            hint = did_you_mean(kind, list(scenario.turbine_types))
            raise InputError(f"--turbine: {kind} is not in turbine_types{hint}")
        else:
            chosen[kind] = name
    turbines = [rows[at] for at in turbine_rows(rows)]
    names = [chosen.get(row.type, chosen.get(None)) for row in turbines]
    if required and None in names:
        lacking = turbines[names.index(None)].id
        raise InputError(f"--turbine: is required for {lacking}, such as iea_15MW or a FLORIS file")
    return names


def _turbine(name: str, library: Path) -> Any:
    """One of the library by its name, or else a file's contents."""
    from floris.utilities import load_yaml

    known = sorted(file.stem for file in library.glob("*.yaml") if "multi_dim" not in file.stem)
    if name in known:
        return name
    if not Path(name).is_file():
        raise InputError(f"--turbine: {name} is no file, and FLORIS has only {', '.join(known)}")
    try:
        return load_yaml(name) | {"turbine_type": name}  # two files may give themselves one name
    except _REFUSALS as error:
        raise InputError(f"--turbine: {name} is no turbine file of FLORIS: {error}") from None


def _check_ratings(scenario: Scenario, floris_kw: Floats) -> None:
    own_kw = np.array(ratings_kw(scenario))
    if not floris_kw.all():
        raise InputError("--turbine: gives no power at any wind")
    if (differs := np.abs(floris_kw / own_kw - 1) > _RATING_TOLERANCE).any():
        first = differs.argmax()
        warnings.warn(
            f"FLORIS's turbine has {floris_kw[first] / 1e3:.3g} MW and the scenario's "
            f"{own_kw[first] / 1e3:.3g} MW. The table holds only efficiencies, so run it with a "
            "farm.power_curve like that of FLORIS's turbine",
            WindkeepWarning,
            stacklevel=2,
        )


def _efficiency(waked_kw: Floats, free_kw: Floats) -> Floats:
    """At a speed at which a turbine alone would stand still, that of the nearest other."""
    efficiency = np.empty_like(waked_kw)
    for own, waked, free in zip(efficiency, waked_kw, free_kw[:, 0], strict=True):
        runs = np.flatnonzero(free)
        nearest = runs[np.abs(np.arange(len(free))[:, None] - runs).argmin(axis=1)]
        own[:] = waked[:, nearest] / free[nearest]
    return efficiency
