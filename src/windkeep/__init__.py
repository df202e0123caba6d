"""Simulate the maintenance of an offshore wind farm over millions of lifetimes.

The names below are the whole public interface. Each is imported when it is first used, so that
the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING

from windkeep.errors import InputError, WindkeepError, WindkeepWarning

if TYPE_CHECKING:
    from windkeep.api import run, trace
    from windkeep.exact import exact_age_replacement, exact_inspection
    from windkeep.records.api import (
        analyse_records,
        bearing_drift,
        export_events,
        fatigue_loads,
        long_term_average,
        sea_state_parameters,
        write_estimates,
    )
    from windkeep.report.api import write_report
    from windkeep.statistics import compare, summarise
    from windkeep.store.reading import open_results, stored_config
    from windkeep.weather.api import describe_weather, fit_weather, read_weather

__all__ = [
    "InputError",
    "WindkeepError",
    "WindkeepWarning",
    "analyse_records",
    "bearing_drift",
    "compare",
    "describe_weather",
    "exact_age_replacement",
    "exact_inspection",
    "export_events",
    "fatigue_loads",
    "fit_weather",
    "long_term_average",
    "open_results",
    "read_weather",
    "run",
    "sea_state_parameters",
    "stored_config",
    "summarise",
    "trace",
    "write_estimates",
    "write_report",
]

_NAMES_BY_MODULE = {
    "api": ("run", "trace"),
    "exact": ("exact_age_replacement", "exact_inspection"),
    "records.api": (
        "analyse_records",
        "bearing_drift",
        "export_events",
        "fatigue_loads",
        "long_term_average",
        "sea_state_parameters",
        "write_estimates",
    ),
    "report.api": ("write_report",),
    "statistics": ("compare", "summarise"),
    "store.reading": ("open_results", "stored_config"),
    "weather.api": ("describe_weather", "fit_weather", "read_weather"),
}

if not TYPE_CHECKING:  # or type checkers would accept any misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(importlib.import_module(f"windkeep.{module}"), name)
        raise AttributeError(f"module 'windkeep' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
