"""The one reader of users' text and tables.

Names resolve on first use, so that decoding a config file does not wait for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from windkeep.tables.headings import words
from windkeep.tables.text import read_text

if TYPE_CHECKING:
    from windkeep.tables.components import read_component_table
    from windkeep.tables.power_curve import read_power_curve
    from windkeep.tables.read import read_table, read_tables
    from windkeep.tables.table import Table

__all__ = [
    "Table",
    "read_component_table",
    "read_power_curve",
    "read_table",
    "read_tables",
    "read_text",
    "words",
]

_MODULES = {
    "Table": "table",
    "read_component_table": "components",
    "read_power_curve": "power_curve",
    "read_table": "read",
    "read_tables": "read",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(name)
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
