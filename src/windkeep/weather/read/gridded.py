"""NetCDF and Zarr files as sources: xarray decodes them, and one point is read."""

import gc
import io
import traceback
import warnings
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.cells import BadCell
from windkeep.io.tables.headings import key
from windkeep.io.tables.read import MAX_ROWS
from windkeep.io.tables.zones import Stamps, to_utc
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import stated_height_m
from windkeep.weather.read.position import LATITUDES, LONGITUDES, points_near
from windkeep.weather.read.source import Field, Source

_HEIGHTS = ("height", "heights", "heightaboveground", "altitude", "z", "hubheight", "sensorheight")

Point = tuple[dict[Hashable, int], str]


@contextmanager
def _refusing(name: str) -> Iterator[None]:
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


def open_gridded(name: str, file: Path | bytes, site: Site, open_files: ExitStack) -> Source:
    """Values are read on demand, so the file stays open until `open_files` closes."""
    with _refusing(name):
        dataset, kind = _open(file)
        open_files.enter_context(dataset)
        axis = _time_axis(name, dataset, site)
        times = _times(name, dataset[axis], site)
        north, east = _position(dataset, LATITUDES), _position(dataset, LONGITUDES)
        point = _PointReader(name, site, dataset[axis].dims[0], north, east)
        fields = []
        for variable in dataset.data_vars.values():
            if point.time not in variable.dims or variable.dtype.kind not in "fiu":
                continue
            attrs = variable.attrs
            described = f"{attrs.get('long_name', '')}; {attrs.get('standard_name', '')}"
            for label, level, height_m in _levels(variable):
                read = partial(point.read, label, level)
                unit = str(attrs.get("units", ""))
                fields.append(Field(label, read, described.strip("; "), unit, height_m))
        longitude = site.longitude if east is None or site.longitude else float(east.median())
    return Source(
        name,
        kind,
        times,
        f"{axis!r}, in {site.time_zone or 'UTC'}",
        fields,
        hours_from_utc=None if longitude is None else ((longitude + 180) % 360 - 180) / 15,
        notes=point.notes,
        cautions=point.cautions,
    )


def _open(file: Path | bytes) -> tuple[xr.Dataset, str]:
    # A period in seconds would otherwise become a timedelta.
    dates = xr.coders.CFDatetimeCoder(time_unit="s")
    opened = partial(xr.open_dataset, decode_timedelta=False, decode_times=dates)
    if isinstance(file, Path) and file.is_dir():
        return opened(file, engine="zarr"), "Zarr"
    with file.open("rb") if isinstance(file, Path) else io.BytesIO(file) as stream:
        classic = stream.read(4) in (b"CDF\x01", b"CDF\x02")
    # netCDF4 reads zeros past the end of a classic file that was cut short; SciPy refuses it.
    if classic:
        return opened(file, engine="scipy"), "NetCDF 3"
    return opened(file, engine="netcdf4"), "NetCDF 4"


def _time_axis(name: str, dataset: xr.Dataset, site: Site) -> Hashable:
    dated = [
        variable
        for variable, values in dataset.variables.items()
        if values.ndim == 1 and (values.dtype.kind == "M" or " since " in _encoded_unit(values))
    ]
    listed = ", ".join(map(str, dated)) or "none"
    if site.columns.time is not None:
        dated = [
            variable for variable in dated if key(str(variable)) == key(str(site.columns.time))
        ]
    for preferred in "validtime", "time":
        dated = [variable for variable in dated if key(str(variable)) == preferred] or dated
    if len(dated) != 1:
        raise InputError(
            f"{name}: needs one axis of dates, in units such as 'hours since 1900-01-01', and has "
            f"{listed}; set site.columns.time to choose"
        )
    if dataset[dated[0]].size > MAX_ROWS:
        raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} times")
    return dated[0]


def _encoded_unit(variable: xr.Variable) -> str:
    return str(variable.encoding.get("units", ""))


def _times(name: str, axis: xr.DataArray, site: Site) -> NDArray[np.datetime64]:
    if axis.dtype.kind == "M":
        clock = (axis.to_numpy() + np.timedelta64(500, "ms")).astype("M8[s]")
    elif axis.encoding.get("calendar") == "360_day":
        raise InputError(f"{name}: has a 360-day calendar; convert it to one of 365 days")
    else:
        clock = np.array([date.isoformat() for date in axis.to_numpy()], "M8[s]")
    if np.isnat(clock).any():
        raise InputError(f"{name}: time number {np.isnat(clock).argmax() + 1} is missing")
    try:
        stamps = Stamps(clock, np.full(len(clock), np.nan))
        return to_utc(stamps, site.time_zone, "set site.time_zone").to_numpy("M8[s]")
    except BadCell as bad:
        raise InputError(f"{name}: {clock[bad.row]} {bad}") from None


def _position(dataset: xr.Dataset, names: tuple[str, ...]) -> xr.DataArray | None:
    for variable, values in dataset.variables.items():
        if str(variable).lower() in names or values.attrs.get("standard_name") == names[0]:
            return dataset[variable]
    return None


def _levels(variable: xr.DataArray) -> Iterator[tuple[str, xr.DataArray, float | None]]:
    """A variable at each of its heights."""
    for name, heights in variable.coords.items():
        if key(str(name)).rstrip("0123456789") not in _HEIGHTS or heights.ndim > 1:
            continue
        if heights.ndim == 1 and heights.size <= 200:
            for index, height in enumerate(heights.to_numpy().astype(float)):
                level = variable.isel({heights.dims[0]: index})
                yield f"{variable.name} at {height:g} m", level, float(height)
            return
    scalars = [c for n, c in variable.coords.items() if key(str(n)) in _HEIGHTS and not c.ndim]
    stated = [f"{value}".rstrip("m ") for n, value in variable.attrs.items() if key(n) in _HEIGHTS]
    height_m = stated_height_m(f"{stated[0]} m") if stated else None
    yield str(variable.name), variable, height_m or (float(scalars[0]) if scalars else None)


@dataclass(frozen=True)
class _PointReader:
    name: str
    site: Site
    time: Hashable
    north: xr.DataArray | None
    east: xr.DataArray | None
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)

    def read(self, label: str, variable: xr.DataArray) -> NDArray[np.float64]:
        """At the nearest point that has values: waves have none on land, or off their own grid."""
        with _refusing(self.name):
            for rank, (index, place) in enumerate(self._points()):
                values = self._series(label, variable.isel(index, missing_dims="ignore"))
                if np.isfinite(values).any():
                    if rank:
                        self.cautions.append(
                            f"{self.name}: {label} has no values at the nearest point, so it is "
                            f"taken at {place}"
                        )
                    elif place and (note := f"{self.name}: read at {place}") not in self.notes:
                        self.notes.append(note)
                    break
        return values

    def _points(self) -> list[Point]:
        if self.north is None or self.east is None:
            return [({}, "")]
        north, east = (
            grid.median([self.time])
            if self.time in grid.dims
            else grid  # a buoy swings on its mooring
            for grid in xr.broadcast(self.north, self.east)
        )
        flat = (grid.to_numpy().astype(float).ravel() for grid in (north, east))
        return [
            (dict(zip(north.dims, map(int, np.unravel_index(i, north.shape)), strict=True)), place)
            for i, place in points_near(self.name, next(flat), next(flat), self.site)
        ]

    def _series(self, label: str, series: xr.DataArray) -> NDArray[np.float64]:
        if "expver" in series.dims:  # final and preliminary ERA5, each empty where the other is not
            series = series.mean("expver")
        series = series.squeeze([d for d, n in series.sizes.items() if n == 1 and d != self.time])
        if other := [str(dimension) for dimension in series.dims if dimension != self.time]:
            raise InputError(
                f"{self.name}: {label} also varies along {', '.join(other)}; save one slice of it"
            )
        values = series.to_numpy()
        # In float32, 1.2 is a shade above 1.2, and would exceed a limit of 1.2.
        return np.asarray(values.astype(float).round(5) if values.dtype == "f4" else values, float)
