"""From what `site.weather` names to open sources. Formats are known by content, not by suffix."""

import glob
import os
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from windkeep.errors import InputError, did_you_mean
from windkeep.io.tables.text import is_clutter, read_files
from windkeep.scenario.site import Site
from windkeep.weather.read.weather_file import WeatherFile

MAX_FILES = 2_000

_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".asc", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_SUFFIXES |= {".parquet", ".pq", ".nc", ".nc4", ".cdf", ".zarr", ".gz", ".bz2", ".xz", ".zip"}
_SUFFIXES |= {".grib", ".grb", ".grib1", ".grib2", ".grb2"}
_ZARR_MARKS = ("zarr.json", ".zgroup", ".zmetadata")
_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_GRIB_MARK = b"GRIB"
_FOREIGN = {
    b"%PDF": "is a PDF; ask for the data as CSV, Excel or NetCDF",
    b"<!do": "is a web page, so the download probably failed",
    b"<!DO": "is a web page, so the download probably failed",
    b"<htm": "is a web page, so the download probably failed",
}


def find_files(weather: str | tuple[str, ...]) -> list[Path]:
    """The files that names, folders and patterns stand for, each once."""
    found: dict[Path, Path] = {}
    for name in [weather] if isinstance(weather, str) else weather:
        try:
            paths = _expand(os.path.expanduser(name))  # noqa: PTH111 (never raises, unlike Path's)
        except OSError as error:
            raise InputError(f"site.weather: {name}: {error.strerror}") from None
        if len(found) + len(paths) > MAX_FILES:
            raise InputError(f"site.weather: more than the limit of {MAX_FILES:,} files; join them")
        found |= {path.resolve(): path for path in paths}
    return list(found.values())


def _expand(name: str) -> list[Path]:
    path = Path(name)
    if path.is_dir() and not _is_zarr(path):
        inside = [p for p in path.iterdir() if p.suffix.lower() in _SUFFIXES]
        paths = [p for p in inside if not is_clutter(p.name)]
        if not paths:
            raise InputError(f"site.weather: the folder {name} holds no weather files")
        return sorted(paths)
    if path.exists():
        return [path]
    if paths := [Path(match) for match in glob.glob(name)]:  # noqa: PTH207 (may be absolute)
        return sorted(paths)
    beside = [p.name for p in path.parent.iterdir()] if path.parent.is_dir() else []
    raise InputError(f"site.weather: no such file: {name}{did_you_mean(path.name, beside[:1000])}")


def _is_zarr(path: Path) -> bool:
    return any((path / mark).exists() for mark in _ZARR_MARKS)


def fingerprint(paths: list[Path]) -> tuple[object, ...]:
    """Changes when any of the files does."""
    files = [f for path in paths for f in (path.rglob("*") if path.is_dir() else [path])]
    stats = [(str(file.resolve()), file.stat()) for file in files if file.exists()]
    return tuple((name, stat.st_mtime_ns, stat.st_size) for name, stat in stats)


def open_sources(paths: list[Path], site: Site, open_files: ExitStack) -> list[WeatherFile]:
    sources = []
    for path in paths:
        if path.is_dir() or _begins(path).startswith((*_NETCDF_MARKS, _GRIB_MARK)):
            sources += _open(str(path), path, site, open_files)
            continue
        files = read_files(path)
        if not files or any(name.endswith(_ZARR_MARKS) for name in files):
            raise InputError(f"{path}: the archive holds no tables or NetCDF files; unpack it")
        for name, data in sorted(files.items()):
            sources += _open(name, data, site, open_files)
    return _side_by_side(sources)


def _begins(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4) if path.is_file() else b""
    except OSError:
        return b""  # reading it will say why


def _open(name: str, file: Path | bytes, site: Site, open_files: ExitStack) -> list[WeatherFile]:
    # Each reader imports a large library, which the other's files should not wait for.
    if (_begins(file) if isinstance(file, Path) else file).startswith(_GRIB_MARK):
        from windkeep.weather.read.grib import open_grib

        return open_grib(name, file, site, open_files)
    if isinstance(file, Path) or file.startswith(_NETCDF_MARKS):
        from windkeep.weather.read.gridded import open_gridded

        return open_gridded(name, file, site, open_files)
    if file[:4] in _FOREIGN:
        raise InputError(f"{name}: {_FOREIGN[file[:4]]}")
    from windkeep.weather.read.tabular import open_tabular

    return open_tabular(name, file, site)


def _side_by_side(sources: list[WeatherFile]) -> list[WeatherFile]:
    """Join files that hold different variables at the same times, such as u and v."""
    joined: list[WeatherFile] = []
    by_times: dict[int, list[int]] = {}
    for source in sources:
        names = {variable.name for variable in source.variables}
        same_times = by_times.setdefault(hash(source.times.tobytes()), [])
        for index in same_times:
            other = joined[index]
            if not names & {variable.name for variable in other.variables}:
                joined[index] = replace(
                    other,
                    name=f"{other.name} and {source.name}",
                    variables=other.variables + source.variables,
                    lines=None,
                    preamble=f"{other.preamble}\n{source.preamble}",
                    parts=[*(other.parts or [other]), source],
                )
                break
        else:
            same_times.append(len(joined))
            joined.append(source)
    return joined
