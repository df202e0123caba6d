"""Which point of a sweep costs least, and by how much."""

from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.analysis.derived import point_dims
from windkeep.analysis.statistics import compare, describe
from windkeep.io.store.schema import FINISHED_BY
from windkeep.model.cautions import backlog
from windkeep.present.estimates import Estimate
from windkeep.present.findings.alternatives import Alternatives, growing_backlog, range_ends
from windkeep.present.numbers import counted

BACKLOG_NOTE = "backlog grows"


class Ranking:
    """A sweep's points by mean total cost. Arrays run over the points, in the store's order."""

    def __init__(self, result: xr.Dataset) -> None:
        self._result, self.dims = result, point_dims(result)
        self.statistics = describe(result[FINISHED_BY])
        self.cost = Estimate.of(self.statistics).flat("Mean total cost")
        self.gap = Estimate.of(compare(result[FINISHED_BY])).flat("Above the best")
        self.order = np.argsort(self.cost.value, kind="stable")
        self.finished = self.order[~np.isnan(self.cost.value[self.order])]
        self.tied = [int(point) for point in self.finished[1:] if not self.gap.low[point] > 0]
        labels = [result[dim].values.tolist() for dim in self.dims]
        keys = pd.MultiIndex.from_product(labels, names=self.dims).to_frame(index=False)
        varied = [dim for dim in self.dims if result.sizes[dim] > 1] or self.dims
        self.points = Alternatives(keys[varied], int(self.order[0]), self.cost.units)

    @cached_property
    def backlog(self) -> dict[str, np.ndarray]:
        means = backlog(self._result).transpose(*self.dims)
        return {str(name): values.values.ravel() for name, values in means.items()}

    def position(self, point: int) -> dict[str, int]:
        at = np.unravel_index(point, [self._result.sizes[dim] for dim in self.dims])
        return dict(zip(self.dims, map(int, at), strict=True))

    def mean(self, variable: str) -> Estimate:
        with np.errstate(invalid="ignore"):  # levelised cost is infinite where nothing is produced
            return Estimate.mean_of(self._result[variable]).flat()

    @property
    def finding(self) -> str:
        best, grows = self.points.best, self.backlog["grows"]
        if not grows[best]:
            return self._cheapest()
        instead = "No scenario here keeps up with its work."
        if len(steady := self.finished[~grows[self.finished]]):
            instead = (
                f"The cheapest that keeps up has {self.points.setting(steady[0])}, and costs "
                f"{self.gap[steady[0]].text()} more."
            )
        midlife, at_end = (self.backlog[when][best] for when in ("midlife", "open"))
        return self._cheapest() + growing_backlog(midlife, at_end, instead)

    @property
    def verdict(self) -> str:
        """On the points other than the best."""
        if len(self.finished) == 1:
            return "No other scenario has results."
        if not self.tied:
            return "Every other scenario costs more than the best, beyond sampling error."
        return self.points.ties(self.tied)

    @property
    def at_an_end(self) -> str:
        """That the best lies at an end of a swept range, if it does."""
        points = self.points
        ends = [
            points.term(key).name
            for key in filter(points.is_numeric, points.varied)
            if points.keys[key].iloc[points.best] in points.keys[key].agg(["min", "max"]).values
        ]
        return f"The best has {points.setting(points.best)}.{range_ends(ends)}" * bool(ends)

    def _cheapest(self) -> str:
        best, lowest = self.points.setting(self.points.best), self.cost[self.points.best].text()
        if len(self.finished) == 1:
            return f"The only scenario with results, with {best}, costs {lowest}."
        if len(self.tied) == len(self.finished) - 1:
            return (
                f"No difference in cost between the {len(self.finished):,} scenarios stands out "
                f"from sampling noise; the lowest mean is {lowest}, with {best}."
            )
        start = f"Mean total cost is lowest with {best}, at {lowest}"
        if self.tied:
            others = counted(len(self.tied), "other scenario")
            return f"{start}, but {others} cannot be told apart from it."
        return f"{start}, which is {self.gap[self.finished[1]].text()} below the next best."
