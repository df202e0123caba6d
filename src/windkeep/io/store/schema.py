"""The variables and labels of a store: the union of those of its points."""

import math
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, NDArray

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

    @property
    def values_per_lifetime(self) -> int:
        return sum(math.prod(self.shape(name)) for name in self.label_dims)

    def label_coords(self) -> dict[str, xr.Variable]:
        return {
            dim: xr.Variable(dim, np.array(labels), self.attrs[dim])
            for dim, labels in self.labels.items()
        }

    def narrowed(self, names: Collection[str], labels: Mapping[str, list[Any]]) -> Self:
        """With only these variables and labels."""
        label_dims = {name: dims for name, dims in self.label_dims.items() if name in names}
        return replace(self, label_dims=label_dims, labels=dict(labels))

    def place(
        self,
        layout: xr.Dataset,
        values: Mapping[str, ArrayLike],
        blocks: Mapping[str, NDArray[np.float32]],
    ) -> None:
        """Copy a point's `values` [label..., lifetime] into `blocks` [lifetime, label...]."""
        given, variables = _labels_of(layout), layout.variables
        other = {dim for dim, labels in given.items() if labels != self.labels.get(dim)}
        for name, dims in self.label_dims.items():
            if name not in variables:
                continue
            own = np.asarray(values[name])
            own = own.transpose(-1, *range(own.ndim - 1))
            if other.isdisjoint(dims):
                blocks[name][...] = own
                continue
            for axis, dim in enumerate(dims, start=1):
                own = self._without_new_labels(own, axis, dim, given[dim])
            positions = (
                [self.labels[dim].index(x) for x in given[dim] if x in self.labels[dim]]
                for dim in dims
            )
            where: tuple[Any, ...] = (slice(None), *np.ix_(*positions))
            blocks[name][where] = own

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


_last_labels: list[tuple[xr.Dataset, dict[str, list[Any]]]] = []


def _labels_of(layout: xr.Dataset) -> dict[str, list[Any]]:
    """Kept, since the points of a sweep mostly share one layout."""
    for known, labels in _last_labels:
        if known is layout:
            return labels
    labels = {str(dim): layout.variables[dim].values.tolist() for dim in layout.coords}
    _last_labels[:] = [(layout, labels)]
    return labels
