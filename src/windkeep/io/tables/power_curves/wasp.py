"""WAsP's wind turbine generator files (.wtg): XML, with a table for each air density and mode."""

import re
from xml.etree import ElementTree

import numpy as np

from windkeep.errors import InputError
from windkeep.io.tables.power_curves.points import (
    SEA_LEVEL_DENSITY,
    CurvePoints,
    between,
    choose_density,
)


def read_wtg(file: str, text: str, choice: str | None) -> CurvePoints:
    """The table named by its density, such as `1.15`, or else the one nearest the sea's air."""
    try:
        # The text is decoded already, whatever its declaration says.
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{file}: is not whole XML, so it may be cut short: {error}") from None
    tables: dict[str, ElementTree.Element] = {}
    densities: dict[str, float] = {}
    for table in root.iterfind(".//{*}PerformanceTable"):
        density = _number(file, table, "AirDensity", SEA_LEVEL_DENSITY)
        modes = sum(other == density for other in densities.values())
        name = f"{density:g}" + f"/{modes + 1}" * bool(modes)
        tables[name], densities[name] = table, density
    if not tables:
        raise InputError(f"{file}: is XML, but has no PerformanceTable, as a WAsP .wtg file has")
    return _points(file, tables[choose_density(file, densities, choice)])


def _points(file: str, table: ElementTree.Element) -> CurvePoints:
    rows = table.findall(".//{*}DataPoint")
    wind, watts = (
        np.array([_number(file, row, name) for row in rows])
        for name in ("WindSpeed", "PowerOutput")
    )
    points = CurvePoints(
        file, "PowerOutput", wind, watts / 1000, lambda row: f"{file}, point {row + 1}"
    )
    strategy = table.find("{*}StartStopStrategy")
    if strategy is None:
        return points
    cut_in, cut_out = (
        _number(file, strategy, name, 0) for name in ("LowSpeedCutIn", "HighSpeedCutOut")
    )
    return between(points, cut_in, cut_out or None)


def _number(
    file: str, element: ElementTree.Element, name: str, default: float | None = None
) -> float:
    text = {key.lower(): value for key, value in element.attrib.items()}.get(name.lower(), "")
    if not text and default is not None:
        return default
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(
            f"{file}: a {element.tag} has {name}={text!r}, which is no number"
        ) from None
