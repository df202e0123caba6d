"""From the `study` key to its method's findings."""

import json

import xarray as xr

from windkeep.analysis.studies import forecast_value, optimise, tornado
from windkeep.analysis.studies.settings import ForecastValue, Optimise, Sensitivity, settings_of
from windkeep.analysis.studies.stages import Stages
from windkeep.config import Config
from windkeep.execution.session import Session


def findings(config: Config, session: Session) -> xr.Dataset:
    """Simulate what the study needs, and reduce it."""
    settings, stages = settings_of(config), Stages(config, session)
    return _run(settings, stages).assign_attrs(
        method=settings.method,
        lifetimes=config.options.lifetimes,
        cautions=json.dumps(list(dict.fromkeys(stages.cautions))),
    )


def _run(settings: Optimise | Sensitivity | ForecastValue, stages: Stages) -> xr.Dataset:
    if isinstance(settings, Optimise):
        return optimise.run(settings, stages)
    if isinstance(settings, ForecastValue):
        return forecast_value.run(settings, stages)
    if settings.method == "tornado":
        return tornado.run(settings, stages)
    from windkeep.analysis.studies import morris, sobol  # late, since SALib is slow to import

    return {"morris": morris.run, "sobol": sobol.run}[settings.method](settings, stages)
