"""NetCDF and Zarr files as weather files: xarray decodes them, and `cf` reads their attributes."""

import io
from collections.abc import Hashable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.io.tables.cells import BadCell
from windkeep.io.tables.flags import QualityFlag
from windkeep.io.tables.headings import fold, key
from windkeep.io.tables.read import MAX_ROWS
from windkeep.io.tables.stated_zone import stated_zone, unknown_zone
from windkeep.io.tables.zones import Stamps, offset_minutes, to_utc
from windkeep.scenario.site import Site
from windkeep.weather.read import cf
from windkeep.weather.read.conventions import UNITS
from windkeep.weather.read.grid_point import PointReader, refusing
from windkeep.weather.read.lookup import meant
from windkeep.weather.read.position import stated_position
from windkeep.weather.read.timestamps import overruled_zone, zone_not_known
from windkeep.weather.read.weather_file import FileVariable, Position, WeatherFile

_OWN_ZONE = "time_zone"  # the attribute to which a zone is moved from the units


def open_gridded(
    name: str, file: Path | bytes, site: Site, open_files: ExitStack
) -> list[WeatherFile]:
    """Values are read on demand, so the file stays open until `open_files` closes.

    A buoy's sensors may each have an axis of time, and each of those gives a weather file.
    """
    with refusing(name):
        stored, kind = _open(file)
        dataset = _with_dates(open_files.enter_context(stored))
    axes = [d for d in dataset.dims if d in dataset.variables and _is_dated(dataset.variables[d])]
    shared = any(len(set(axes) & set(values.dims)) > 1 for values in dataset.variables.values())
    if len(axes) > 1 and not shared and site.columns.time is None:
        alone = (dataset.drop_dims([other for other in axes if other != axis]) for axis in axes)
        parts = [from_dataset(name, kind, part, site) for part in alone]
        if wanted := [part for part in parts if any(meant(part, quantity) for quantity in UNITS)]:
            return wanted
    return [from_dataset(name, kind, dataset, site)]


def from_dataset(name: str, kind: str, dataset: xr.Dataset, site: Site) -> WeatherFile:
    with refusing(name):
        axis = dataset[_time_axis(name, dataset, site)]
        facts = [(str(n), str(value)[:200]) for n, value in (dataset.attrs | axis.attrs).items()]
        north, east = cf.position(dataset, "north"), cf.position(dataset, "east")
        point = PointReader(name, site, axis, north, east, in_blocks=kind == "GRIB")
        clock = _clock(name, axis)
        stamps = Stamps(clock, np.full(len(clock), np.nan))
        own_zone = str(axis.attrs.get(_OWN_ZONE, ""))
        if not np.isnan(ahead := offset_minutes(fold(own_zone))):
            stamps.offset_minutes[:] = ahead
            zone, reading, unknown = "UTC", "with its offset from UTC", None
        else:
            stated = stated_zone(name, [], facts, "", stamps)
            zone = site.time_zone or stated or "UTC"
            reading = f"in {zone}"
            point.cautions.extend(overruled_zone(name, stamps, stated, site))
            unknown = None if site.time_zone or stated else unknown_zone([], facts, "")
            if unknown:
                reading = "of no known zone"
                point.cautions.append(zone_not_known(name, unknown))
        try:
            times = to_utc(stamps, zone, "set site.time_zone").to_numpy("M8[s]")
        except BadCell as bad:
            raise InputError(f"{name}: {clock[bad.row]} {bad}") from None
        position = stated_position(facts)
        if north is not None and east is not None:
            middle = Position(float(np.nanmedian(north)), float(np.nanmedian(east)))
            # A grid's point is chosen by the site's position, and is checked then.
            position = middle if site.longitude is None and np.isfinite(middle.east) else None
        return WeatherFile(
            name,
            kind,
            times,
            f"{axis.name!r}, {reading}",
            list(_variables(dataset, point)),
            facts=facts,
            position=position,
            hours_from_utc=float((clock - times)[0].astype(int) / 3600) if len(times) else None,
            notes=point.notes,
            cautions=point.cautions,
            in_local_time=bool(unknown),
        )


def _variables(dataset: xr.Dataset, point: PointReader) -> Iterator[FileVariable]:
    for variable in dataset.data_vars.values():
        if not set(point.time.dims) <= set(variable.dims) or variable.dtype.kind not in "fiu":
            continue
        standard = str(variable.attrs.get("standard_name", ""))
        described = f"{variable.attrs.get('long_name', '')}; {standard}".strip("; ")
        if cf.is_statistic(variable):
            described += "; a maximum, minimum or deviation"
        if cf.is_flag(variable):
            described += "; a flag"
        flags = cf.flag_variables(dataset, variable)
        for label, level, height_m in cf.levels(dataset, variable, point.time.dims):
            at_level = [flag.isel(level, missing_dims="ignore") for flag in flags]
            yield FileVariable(
                label,
                partial(point.read, label, variable.isel(level)),
                described,
                str(variable.attrs.get("units", "")),
                height_m,
                standard,
                valid_range=cf.valid_range(variable),
                flags=tuple(
                    QualityFlag(
                        str(f.name), partial(point.read_flag, label, f), *cf.flag_meanings(f)
                    )
                    for f in at_level
                ),
            )


def _open(file: Path | bytes) -> tuple[xr.Dataset, str]:
    # A period in seconds would otherwise become a timedelta.
    opened = partial(xr.open_dataset, decode_timedelta=False, decode_times=False)
    if isinstance(file, Path) and file.is_dir():
        return opened(file, engine="zarr"), "Zarr"
    with file.open("rb") if isinstance(file, Path) else io.BytesIO(file) as stream:
        classic = stream.read(4) in (b"CDF\x01", b"CDF\x02")
    # netCDF4 reads zeros past the end of a classic file that was cut short; SciPy refuses it.
    if classic:
        return opened(file, engine="scipy"), "NetCDF 3"
    return opened(file, engine="netcdf4"), "NetCDF 4"


def _with_dates(stored: xr.Dataset) -> xr.Dataset:
    """On the file's own clock, since xarray turns the sign of `UTC+2` round and ignores `CET`."""
    for values in stored.variables.values():
        origin, zone = cf.split_zone(str(values.attrs.get("units", "")))
        if zone:
            values.attrs |= {"units": origin, _OWN_ZONE: zone}
    dates = xr.coders.CFDatetimeCoder(time_unit="s")
    return xr.decode_cf(
        stored,
        mask_and_scale=False,
        decode_times=dates,
        decode_coords=False,
        decode_timedelta=False,
    )


def _time_axis(name: str, dataset: xr.Dataset, site: Site) -> Hashable:
    dated = [
        variable
        for variable, values in dataset.variables.items()
        if _is_dated(values)
        # A forecast's valid time depends on its start and its step, and GRIB may hold just one.
        and (values.ndim == 1 or (values.ndim <= 2 and key(str(variable)) == "validtime"))
    ]
    listed = ", ".join(map(str, dated)) or "none"
    if site.columns.time is not None:
        dated = [
            variable for variable in dated if key(str(variable)) == key(str(site.columns.time))
        ]
    for preferred in "validtime", "time":
        dated = [variable for variable in dated if key(str(variable)) == preferred] or dated
    dated = [v for v in dated if dataset[v].attrs.get("standard_name") == "time"] or dated
    if len(dated) != 1:
        raise InputError(
            f"{name}: needs one axis of dates, in units such as 'hours since 1900-01-01', and has "
            f"{listed}; set site.columns.time to choose"
        )
    if dataset[dated[0]].size > MAX_ROWS:
        raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} times")
    return dated[0]


def _is_dated(variable: xr.Variable) -> bool:
    return variable.dtype.kind == "M" or " since " in str(variable.encoding.get("units", ""))


def _clock(name: str, axis: xr.DataArray) -> NDArray[np.datetime64]:
    if axis.dtype.kind == "M":
        clock = (axis.to_numpy().ravel() + np.timedelta64(500, "ms")).astype("M8[s]")
    elif axis.encoding.get("calendar") == "360_day":
        raise InputError(f"{name}: has a 360-day calendar; convert it to one of 365 days")
    else:
        clock = np.array([date.isoformat() for date in axis.to_numpy().ravel()], "M8[s]")
    if np.isnat(clock).any():
        raise InputError(f"{name}: time number {np.isnat(clock).argmax() + 1} is missing")
    return np.asarray(clock)
