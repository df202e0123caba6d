"""Studies: many scenarios, chosen and reduced so as to answer one question.

A study is deterministic, so it resumes by being run again: every stage that it asks for is then
found in the store. Each method is a module with `run` and `details`.
"""

import importlib
import json
import textwrap
import warnings
from typing import TYPE_CHECKING

from windkeep.analysis.studies.settings import ForecastValue, settings_of
from windkeep.analysis.studies.space import Space
from windkeep.config import Config
from windkeep.errors import InputError, WindkeepWarning, did_you_mean

if TYPE_CHECKING:
    import xarray as xr

    from windkeep.execution.session import Session

__all__ = ["check", "describe", "run"]


def check(config: Config) -> None:
    """Refuse a bad study at once, before anything heavy is imported."""
    settings = settings_of(config)
    if not isinstance(settings, ForecastValue):
        Space.of(config, settings.parameters)
        return
    for name, group in (("strategies", "strategy"), ("planning", "forecast")):
        known = config.composer.options(group)
        for option in getattr(settings, name):
            if option not in known:
                hint = did_you_mean(option, known) or f"; choose from {', '.join(known)}"
                raise InputError(f"study.{name}: there is no {group} {option!r}{hint}")


def run(config: Config, session: "Session") -> None:
    """Simulate what the study needs, and write its findings in the store's root."""
    from windkeep.analysis.studies.stages import Stages

    settings, stages = settings_of(config), Stages(config, session)
    found = importlib.import_module(f"{__name__}.{settings.method}").run(settings, stages)
    session.write(
        found.assign_attrs(
            method=settings.method,
            lifetimes=config.options.lifetimes,
            cautions=json.dumps(stages.cautions),
        )
    )
    for caution in stages.cautions:
        warnings.warn(caution, WindkeepWarning, stacklevel=4)


def describe(result: "xr.Dataset") -> str:
    """The finding, and the table behind it, from the root of a study's store."""
    from windkeep.present.terminal.summary import weather_line

    if "method" not in result.attrs:
        return "INCOMPLETE: this study has no findings yet. The command that began it resumes it."
    details = importlib.import_module(f"{__name__}.{result.attrs['method']}").details(result)
    finding = textwrap.fill(result.attrs["finding"], 100, break_on_hyphens=False)
    return "\n".join([finding, "", *details, weather_line(result)])
