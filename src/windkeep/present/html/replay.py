"""What a store does not hold but can reproduce: breakdowns that were off, and one life's events.

Each is checked against the stored costs, so that a page never mixes the numbers of two models.
"""

from functools import cached_property

import numpy as np
import xarray as xr

from windkeep import model
from windkeep.errors import WindkeepError
from windkeep.execution.compilation import keep_compiled_kernels
from windkeep.execution.tasks import weather_of
from windkeep.execution.tracing import model_has_changed
from windkeep.io.store.location import Location
from windkeep.io.store.schema import FINISHED_BY, GROUP_LIFETIMES, LIFETIME
from windkeep.present.stored import StoredRun
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse
from windkeep.weather.record import Weather

MOST_LIFETIMES, FEWEST_LIFETIMES = 4096, 64
SECONDS = 2.0  # of simulation, apart from compiling
_TOLERANCE = 1e-3  # another device rounds otherwise, and a breakdown sums in another order


class Replay:
    """Its methods raise WindkeepError, with the reason, where the results cannot be reproduced."""

    def __init__(self, run: StoredRun) -> None:
        self._run = run
        self._cost = run.result[FINISHED_BY].isel({LIFETIME: slice(MOST_LIFETIMES)}).values

    def breakdowns(self, known: xr.Dataset) -> xr.Dataset:
        """The first lifetimes by year, month and mode, if `known` lacks any of their variables."""
        wanted = dict.fromkeys(["by_year", "by_mode", "by_month"], True)
        config = self._run.config
        scenario = parse(Scenario, config | {"breakdown": config["breakdown"] | wanted})
        if model.layout(scenario).keys() <= known.keys():
            return xr.Dataset()
        self._check_version()
        affordable = max(FEWEST_LIFETIMES, SECONDS / model.seconds_per_lifetime(scenario))
        count = min(len(self._cost), 2 ** int(np.log2(affordable)))
        again = model.simulate(scenario, self.weather, 0, count)
        self._check(again[FINISHED_BY].values, self._cost[:count])
        groups = {k: c for k, c in self._run.result.coords.items() if k == GROUP_LIFETIMES}
        return again.assign_coords(groups)

    def events(self) -> xr.Dataset:
        """Those of the lifetime whose cost is the median of the first few thousand."""
        self._check_version()
        finished = self._finished(self._cost)
        lifetime = int(finished[np.argsort(self._cost[finished])[len(finished) // 2]])
        events = model.trace(self.scenario, self.weather, lifetime)
        self._check(events["cost"].values.sum(keepdims=True), self._cost[[lifetime]])
        return events.assign_attrs(lifetime=lifetime)

    @cached_property
    def scenario(self) -> Scenario:
        return parse(Scenario, self._run.config)

    @cached_property
    def weather(self) -> Weather:
        location = Location.of(self._run.store)
        try:
            return weather_of(location, self.scenario, self._run.provenance[1])
        except (WindkeepError, OSError) as error:  # whose text names machines and paths
            problem = "the weather that the store was made with can no longer be read or generated"
            raise WindkeepError(problem) from error

    def _check_version(self) -> None:
        if model_has_changed(self._run.store, self._run.point, self._run.group):
            raise WindkeepError("the store was made by another version of the model")
        keep_compiled_kernels()

    def _finished(self, cost: np.ndarray) -> np.ndarray:
        if np.isnan(cost).all():
            raise WindkeepError("the first lifetimes are unfinished")
        return np.flatnonzero(~np.isnan(cost))

    def _check(self, again: np.ndarray, stored: np.ndarray) -> None:
        finished = self._finished(stored)
        if not np.isclose(again[finished].mean(), stored[finished].mean(), _TOLERANCE):
            raise WindkeepError("simulating again here does not give the stored costs")
