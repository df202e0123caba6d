"""All that a report knows of one scenario: what is stored, what follows, and what is replayed."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import xarray as xr

from windkeep import model
from windkeep.analysis.derived import completed, subtotals
from windkeep.analysis.exceedance import levels_of, require_warranty
from windkeep.analysis.statistics import QUANTILES, describe
from windkeep.errors import WindkeepError, WindkeepWarning
from windkeep.io.store.schema import FINISHED_BY, LIFETIME
from windkeep.model.layout import VARIABLES
from windkeep.present.estimates import Estimate
from windkeep.present.findings.scenario import is_discounted
from windkeep.present.html.kit import Note
from windkeep.present.html.replay import Replay
from windkeep.present.numbers import counted
from windkeep.present.stored import StoredRun
from windkeep.weather.resampling import spread_cautions

T = TypeVar("T")

# A histogram stops at the outer quantiles, so that a few extreme lifetimes do not squash the rest.
_QUANTILES = {**QUANTILES, "least": 0, "lower": 0.001, "upper": 0.999, "most": 1}


@dataclass(frozen=True)
class ReportOptions:
    replay: bool = True
    warranted_availability: float | None = None


class Outcomes:
    def __init__(self, run: StoredRun, options: ReportOptions) -> None:
        self.config, self.warranty = run.config, options.warranted_availability
        self.years: float = self.config["farm"]["years"]
        self.omissions: list[Note] = []
        again = Replay(run)
        self.scenario = again.scenario
        # A sweep's store has the variables of all its points.
        foreign = VARIABLES.keys() - model.layout(self.scenario).keys()
        self.result = completed(run.result.drop_vars(foreign, errors="ignore"), self.config)
        self.lifetimes = int(self.result[FINISHED_BY].count())

        self.weather = self.events = None
        replayed: xr.Dataset | None = None
        if self.scenario.needs_weather and not self.scenario.waiting:
            self.weather = self._attempt("chart of access", lambda: again.weather)
        if options.replay:
            what = "figures beyond those in the store"
            replayed = self._attempt(what, lambda: again.breakdowns(self.result))
            self.events = self._attempt("timeline", again.events)
        self._replayed = xr.Dataset() if replayed is None else replayed

        self.levels = levels_of(self.result, self.years, self.warranty)
        if self._replayed:
            self.levels = self.levels.combine_first(
                levels_of(self._replayed, self.years, self.warranty)
            )
        require_warranty(self.levels, self.warranty)
        known = {**self._replayed, **subtotals(self._replayed, self.config)}
        known |= {**self.result, **subtotals(self.result, self.config)}
        names = [name for name in dict.fromkeys([*VARIABLES, *map(str, known)]) if name in known]
        self.variables = {n: self._worded(known[n]) for n in names if LIFETIME in known[n].dims}
        self.statistics = self._totals()

    def mean(self, name: str) -> Estimate:
        if name in self.statistics:
            return Estimate.of(self.statistics[name])
        return Estimate.mean_of(self.variables[name])

    def weather_cautions(self) -> list[Note]:
        """That the levels leave out the weather's risk, if they do."""
        if self.weather is None:
            return []
        texts = spread_cautions(self.scenario.site, self.weather, self.years)
        return [Note.caution(text.partition("; set ")[0]) for text in texts]

    def remarks(self, *dims: str) -> list[Note]:
        """That what lies along any of `dims` was simulated again, if it was."""
        if not any(dim in self._replayed.dims and dim not in self.result.dims for dim in dims):
            return []
        opening, count = "The store does not hold these figures, so", self._replayed.sizes[LIFETIME]
        if count == self.result.sizes[LIFETIME]:
            return [Note(f"{opening} its lifetimes were simulated again.")]
        text = (
            f"{opening} the first {counted(count, 'lifetime')} were simulated again. They may "
            "therefore differ a little from those of them all."
        )
        return [Note(text)]

    def _attempt(self, what: str, make: Callable[[], T]) -> T | None:
        try:
            return make()
        except WindkeepError as error:
            warnings.warn(f"the report has no {what}: {error}", WindkeepWarning, stacklevel=2)
            self.omissions.append(Note(f"This report has no {what}: {error}."))
            return None

    def _worded(self, values: xr.DataArray) -> xr.DataArray:
        title = str(values.attrs.get("long_name", ""))
        if is_discounted(self.config) or not title.startswith("Discounted "):
            return values
        return values.assign_attrs(long_name=title.replace("Discounted", "Total"))

    def _totals(self) -> xr.Dataset:
        """The statistics of each variable that has one number a lifetime."""
        with np.errstate(invalid="ignore"):  # levelised cost is infinite where nothing is produced
            found = {n: describe(x, _QUANTILES) for n, x in self.variables.items() if x.ndim == 1}
        present = {n: own for n, own in found.items() if own.sel(statistic="count")}
        return xr.Dataset({n: own.reset_coords(drop=True) for n, own in present.items()})
