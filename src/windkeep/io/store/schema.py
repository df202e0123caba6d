"""The variables and labels of a store: the union of those of its points."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windkeep.errors import WindkeepWarning

LIFETIME = "lifetime"
# Written after every other variable, so that wherever it is not NaN the whole entry is there.
FINISHED_BY = "cost_total"
# The number of consecutive lifetimes that are correlated, as a coordinate of each point.
GROUP_LIFETIMES = "group_lifetimes"


@dataclass
class Schema:
    label_dims: dict[str, tuple[str, ...]] = field(default_factory=dict)  # by variable
    labels: dict[str, list[Any]] = field(default_factory=dict)  # by dimension
    attrs: dict[str, dict[str, Any]] = field(default_factory=dict)  # by variable or dimension

    def include(self, layout: xr.Dataset) -> None:
        for key, variable in layout.variables.items():
            name = str(key)
            if name == LIFETIME:
                continue
            self._include_attrs(name, variable.attrs)
            if name in layout.coords:
                known = self.labels.setdefault(name, [])
                known += [label for label in variable.values.tolist() if label not in known]
            else:
                self.label_dims[name] = tuple(str(d) for d in variable.dims if d != LIFETIME)

    def shape(self, name: str) -> tuple[int, ...]:
        """A variable's lengths after `lifetime`."""
        return tuple(len(self.labels[dim]) for dim in self.label_dims[name])

    def place(self, result: xr.Dataset, blocks: dict[str, NDArray[np.float32]], point: int) -> None:
        """Copy one point's result into `blocks` [point, lifetime, label...], by label."""
        positions = {
            dim: [labels.index(label) for label in result.variables[dim].values.tolist()]
            for dim, labels in self.labels.items()
            if dim in result.variables
        }
        for name, dims in self.label_dims.items():
            if name in result.variables:
                values = result.variables[name].transpose(LIFETIME, *dims).values
                where = np.ix_(*(positions[dim] for dim in dims))
                blocks[name][point][(slice(None), *where)] = values

    def _include_attrs(self, name: str, attrs: dict[str, Any]) -> None:
        known = self.attrs.setdefault(name, dict(attrs))
        units = attrs.get("units")
        if units and units not in known["units"].split(" or "):
            known["units"] += f" or {units}"
            if name == FINISHED_BY:
                text = f"the points' costs are in {known['units']}, and are compared unconverted"
                warnings.warn(text, WindkeepWarning, stacklevel=2)
