"""Some of a store's lifetimes, together with where they came from."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import xarray as xr

from windkeep.io.store.reading import open_results, stored_point
from windkeep.io.store.schema import FINISHED_BY, LIFETIME

SMALL_BYTES = 2**26  # a scenario that is no larger is read once, and any other in pieces


@dataclass(frozen=True, eq=False)
class StoredRun:
    store: str
    group: str
    result: xr.Dataset  # lazy
    point: Mapping[str, Any] = field(default_factory=dict)  # the labels chosen so far

    @classmethod
    def open(cls, store: str, group: str = "") -> Self:
        return cls(store, group, open_results(store, group)).at({})

    @property
    def dims(self) -> list[str]:
        """Those of the points that are still to be chosen from."""
        if FINISHED_BY not in self.result:
            return []
        return [str(dim) for dim in self.result[FINISHED_BY].dims if dim != LIFETIME]

    def at(self, positions: Mapping[str, int]) -> Self:
        """Narrowed to these positions, and to the only one of any dimension that has no other."""
        chosen = {dim: 0 for dim in self.dims if self.result.sizes[dim] == 1} | dict(positions)
        labels = {dim: self.result[dim].values.tolist()[at] for dim, at in chosen.items()}
        result = self.result.isel(chosen)
        if len(chosen) == len(self.dims) and result.nbytes <= SMALL_BYTES:
            result = result.compute()
        return replace(self, result=result, point={**self.point, **labels})

    @cached_property
    def provenance(self) -> tuple[dict[str, Any], str]:
        """The configuration and the weather's checksum: the first point's, if there are several."""
        if "point_dims" not in self.result.attrs:
            attrs = self.result.attrs
            return json.loads(attrs["config"]), attrs["weather_checksum"]
        first = {dim: self.result[dim].values.tolist()[0] for dim in self.dims}
        return stored_point(self.store, {**first, **self.point}, self.group)

    @property
    def config(self) -> dict[str, Any]:
        return self.provenance[0]

    def config_at(self, positions: Mapping[str, int]) -> dict[str, Any]:
        """Of one point, without reading its lifetimes."""
        labels = {dim: self.result[dim].values.tolist()[at] for dim, at in positions.items()}
        return stored_point(self.store, {**self.point, **labels}, self.group)[0]

    def winner(self) -> Self:
        """Of an optimisation: the best candidate's lifetimes, from the check on a fresh seed."""
        checked = self.open(self.store, self.result.attrs["samples_group"])
        labels = checked.result["point"].values.tolist()
        return checked.at({"point": labels.index(int(self.result["best"]))})
