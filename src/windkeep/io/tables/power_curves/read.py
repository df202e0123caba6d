"""Which format a power curve is in, and which of a file's curves is meant."""

import os
import re
from pathlib import Path

from windkeep.io.tables.power_curves.points import Curve, checked
from windkeep.io.tables.power_curves.tabular import read_tabular
from windkeep.io.tables.power_curves.wasp import read_wtg
from windkeep.io.tables.power_curves.windio import read_windio
from windkeep.io.tables.rows import is_workbook
from windkeep.io.tables.text import FilePath, decode, read_bytes

_YAML = re.compile(
    r"(?m)^[ {]*\"?(performance|turbines|turbine_types|wind_farm|assembly)\"?: *($|[!{#&])"
)


def read_power_curve(path: FilePath) -> Curve:
    """Wind speeds in m/s, rising, and the power at each in kW. Power is zero outside them.

    `FILE:NAME` chooses among the curves of a file that has several.
    """
    file, choice = split_choice(str(path))
    data = read_bytes(file)
    if not is_workbook(data) and not data.startswith(b"PAR1"):
        text, _ = decode(data, file)
        if text.lstrip().startswith("<"):
            return checked(read_wtg(file, text, choice))
        if _YAML.search(text) or Path(file).suffix.lower() in (".yaml", ".yml", ".json"):
            return checked(read_windio(file, text, choice))
    return checked(read_tabular(file, data, choice))


def split_choice(text: str) -> tuple[str, str | None]:
    """A file's own name may hold a colon, and a turbine's a slash."""
    for end in [len(text), *(mark.start() for mark in re.finditer("[:#]", text))]:
        if os.path.isfile(os.path.expanduser(text[:end])):  # noqa: PTH111, PTH113 (never raise)
            return text[:end], text[end + 1 :] or None
    return text, None
