"""Simulate the maintenance of an offshore wind farm over millions of lifetimes.

The names below are the whole public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

from windkeep.errors import InputError, WindkeepError, WindkeepWarning

if TYPE_CHECKING:
    from windkeep.api import run, trace
    from windkeep.statistics import compare, summarise
    from windkeep.store.reading import open_results, stored_config
    from windkeep.weather.api import describe_weather, fit_weather, read_weather

__all__ = [
    "InputError",
    "WindkeepError",
    "WindkeepWarning",
    "compare",
    "describe_weather",
    "fit_weather",
    "open_results",
    "read_weather",
    "run",
    "stored_config",
    "summarise",
    "trace",
]

_MODULES = {
    "compare": "statistics",
    "open_results": "store.reading",
    "run": "api",
    "stored_config": "store.reading",
    "summarise": "statistics",
    "trace": "api",
    "read_weather": "weather.api",
    "fit_weather": "weather.api",
    "describe_weather": "weather.api",
}

if not TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'windkeep' has no attribute {name!r}")
        return getattr(importlib.import_module(f"windkeep.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
