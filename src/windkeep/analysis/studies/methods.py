"""From the `study` key to its method's findings."""

import json
from typing import NoReturn

import xarray as xr

from windkeep.analysis.studies import forecast_value, optimise, strategy_choice, tornado
from windkeep.analysis.studies.settings import (
    ForecastValue,
    Optimise,
    Settings,
    StrategyChoice,
    settings_of,
)
from windkeep.analysis.studies.stages import Stages
from windkeep.config import Config
from windkeep.execution.points import Points
from windkeep.execution.session import Session


def findings(config: Config, session: Session) -> xr.Dataset:
    """Simulate what the study needs, and reduce it."""
    settings, stages = settings_of(config), Stages(config, session)
    return _run(settings, stages).assign_attrs(
        method=settings.method,
        lifetimes=config.options.lifetimes,
        cautions=json.dumps(list(dict.fromkeys(stages.cautions))),
    )


def first_stage(config: Config) -> tuple[Points, int]:
    """The points that the study starts with, and their lifetimes. Those that search have more."""
    try:
        _run(settings_of(config), Stages(config, _Refusing()))
    except _Asked as asked:
        points, lifetimes = asked.args
        return points, lifetimes
    raise AssertionError("every method simulates")


class _Asked(Exception):
    pass


class _Refusing:
    def simulate(self, points: Points, lifetimes: int, *_: object, **__: object) -> NoReturn:
        raise _Asked(points, lifetimes)


def _run(settings: Settings, stages: Stages) -> xr.Dataset:
    if isinstance(settings, Optimise):
        return optimise.run(settings, stages)
    if isinstance(settings, ForecastValue):
        return forecast_value.run(settings, stages)
    if isinstance(settings, StrategyChoice):
        return strategy_choice.run(settings, stages)
    if settings.method == "tornado":
        return tornado.run(settings, stages)
    from windkeep.analysis.studies import morris, sobol  # late, since SALib is slow to import

    return {"morris": morris.run, "sobol": sobol.run}[settings.method](settings, stages)
