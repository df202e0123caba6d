"""Reading one point's series from a dataset, without loading its grid."""

import gc
import traceback
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.scenario.site import Site
from windkeep.weather.read.position import points_near
from windkeep.weather.read.weather_file import MAX_LEVELS

Index = dict[Hashable, int]

# cfgrib decodes the whole grid at each time asked for, so times are asked for in blocks.
_VALUES_AT_ONCE = 2**24


@contextmanager
def refusing(name: str) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of consolidated metadata, and of old dates
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # each engine has errors of its own for a damaged file
            traceback.clear_frames(error.__traceback__)
            gc.collect()  # SciPy's half-opened file would otherwise warn at some later time
            reason = str(error).partition("\n")[0][:160]
            raise InputError(f"{name}: cannot be read, and may be damaged: {reason}") from None


@dataclass(frozen=True)
class PointReader:
    name: str
    site: Site
    time: xr.DataArray  # over one dimension, or a forecast's start and step
    north: xr.DataArray | None
    east: xr.DataArray | None
    in_blocks: bool
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    _read_at: dict[str, Index] = field(default_factory=dict)

    def read(self, label: str, variable: xr.DataArray) -> NDArray[np.float64]:
        """At the nearest point that has values: waves have none on land, or off their own grid."""
        with refusing(self.name):
            for rank, (index, place) in enumerate(self._points(variable)):
                series, level = self._one_slice(label, self._load(variable, index))
                values = self._by_row(series)
                if np.isfinite(values).any():
                    self._read_at[label] = index | level
                    self._tell(label, rank, place)
                    break
        # In float32, 1.2 is a shade above 1.2, and would exceed a limit of 1.2.
        return np.array(values.astype(float).round(5) if values.dtype == "f4" else values, float)

    def read_flag(self, label: str, flag: xr.DataArray) -> NDArray[Any]:
        """At the point where the variable `label` was read."""
        with refusing(self.name):
            series = flag.isel(self._read_at[label], missing_dims="ignore")
            return self._by_row(series.max("expver") if "expver" in series.dims else series)

    def _tell(self, label: str, rank: int, place: str) -> None:
        into, text = self.notes, f"{self.name}: read at {place}"
        if rank:
            into = self.cautions
            text = f"{self.name}: {label} has no values at the nearest point, so it is taken at "
            text += place
        if place and text not in into:
            into.append(text)

    def _points(self, variable: xr.DataArray) -> list[tuple[Index, str]]:
        if self.north is None or self.east is None:
            return [({}, "")]
        # A buoy swings on its mooring, and may list its positions along dimensions of their own.
        spatial = set(variable.dims) - set(self.time.dims)
        north, east = xr.broadcast(
            *(
                grid.reset_coords(drop=True).astype(float).median(set(grid.dims) - spatial)
                if set(grid.dims) - spatial
                else grid
                for grid in (self.north, self.east)
            )
        )
        flat = (grid.to_numpy().astype(float).ravel() for grid in (north, east))
        if north.isnull().all() or east.isnull().all():
            return [({}, "")]
        return [
            (dict(zip(north.dims, map(int, np.unravel_index(i, north.shape)), strict=True)), place)
            for i, place in points_near(self.name, next(flat), next(flat), self.site)
        ]

    def _load(self, variable: xr.DataArray, index: Index) -> xr.DataArray:
        series = variable.isel(index).reset_coords(drop=True)
        if not self.in_blocks or not self.time.dims:
            return series
        along = self.time.dims[0]
        length = variable.sizes[along]
        step = max(1, _VALUES_AT_ONCE * length // variable.size)
        starts = range(0, length, step)
        # A copy, since a view would keep its whole block alive.
        blocks = [series.isel({along: slice(i, i + step)}).load().copy() for i in starts]
        return xr.concat(blocks, along)

    def _one_slice(self, label: str, series: xr.DataArray) -> tuple[xr.DataArray, Index]:
        """Along any further dimension, such as a mooring's depths, one place may have values."""
        if "expver" in series.dims:  # final and preliminary ERA5, each empty where the other is not
            series = series.mean("expver")
        index: Index = {}
        for dimension in [d for d in series.dims if d not in self.time.dims]:
            filled = np.arange(series.sizes[dimension])
            if 1 < len(filled) <= MAX_LEVELS:
                others = [d for d in series.dims if d != dimension]
                filled = np.flatnonzero(series.notnull().any(others))
            if len(filled) > 1:
                raise InputError(
                    f"{self.name}: {label} also varies along {dimension}; save one slice of it"
                )
            index[dimension] = int(filled[0]) if len(filled) else 0
        return series.isel(index), index

    def _by_row(self, series: xr.DataArray) -> NDArray[Any]:
        absent = {d: size for d, size in self.time.sizes.items() if d not in series.dims}
        return np.ravel(series.expand_dims(absent).transpose(*self.time.dims).to_numpy())
