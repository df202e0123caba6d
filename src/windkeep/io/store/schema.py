"""The variables and labels of a store: the union of those of its points."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windkeep.errors import WindkeepError, WindkeepWarning

LIFETIME = "lifetime"
# Written after every other variable, so that wherever it is not NaN the whole entry is there.
FINISHED_BY = "cost_total"
# The number of consecutive lifetimes that are correlated, as a coordinate of each point.
GROUP_LIFETIMES = "group_lifetimes"
# An attribute of the root: each kind of device that has computed some of the results.
DEVICES = "devices"


@dataclass
class ResultSchema:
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

    def label_coords(self) -> dict[str, xr.Variable]:
        return {
            dim: xr.Variable(dim, np.array(labels), self.attrs[dim])
            for dim, labels in self.labels.items()
        }

    def narrowed(self, names: Collection[str], labels: Mapping[str, list[Any]]) -> Self:
        """With only these variables and labels."""
        label_dims = {name: dims for name, dims in self.label_dims.items() if name in names}
        return replace(self, label_dims=label_dims, labels=dict(labels))

    def place(self, result: xr.Dataset, blocks: dict[str, NDArray[np.float32]], point: int) -> None:
        """Copy one point's result into `blocks` [point, lifetime, label...], by label."""
        given = {
            dim: result.variables[dim].values.tolist()
            for dim in self.labels
            if dim in result.variables
        }
        positions = {
            dim: [self.labels[dim].index(label) for label in labels if label in self.labels[dim]]
            for dim, labels in given.items()
        }
        for name, dims in self.label_dims.items():
            if name not in result.variables:
                continue
            values = result.variables[name].transpose(LIFETIME, *dims).values
            for axis, dim in enumerate(dims, start=1):
                if len(positions[dim]) < len(given[dim]):
                    values = self._without_new_labels(values, axis, dim, given[dim])
            where = np.ix_(*(positions[dim] for dim in dims))
            blocks[name][point][(slice(None), *where)] = values

    def _without_new_labels(
        self, values: NDArray[np.float32], axis: int, dim: str, labels: list[Any]
    ) -> NDArray[np.float32]:
        """A label that is newer than the store may be left out only if nothing falls under it."""
        known = [label in self.labels[dim] for label in labels]
        for position, label in enumerate(labels):
            if not known[position] and values.take(position, axis).any():
                raise WindkeepError(
                    f"the store has no {dim} {label}, so it cannot be extended; choose another "
                    "output, or replace it with overwrite=true"
                )
        return values.compress(known, axis)

    def _include_attrs(self, name: str, attrs: dict[str, Any]) -> None:
        known = self.attrs.setdefault(name, dict(attrs))
        units = attrs.get("units")
        if units and units not in known["units"].split(" or "):
            known["units"] += f" or {units}"
            if name == FINISHED_BY:
                text = f"the points' costs are in {known['units']}, and are compared unconverted"
                warnings.warn(text, WindkeepWarning, stacklevel=2)
