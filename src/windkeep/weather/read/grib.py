"""GRIB files, through cfgrib, which is an extra."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

from windkeep.errors import InputError
from windkeep.scenario.site import Site
from windkeep.weather.read.conventions import UNITS
from windkeep.weather.read.grid_point import refusing
from windkeep.weather.read.gridded import from_dataset
from windkeep.weather.read.lookup import meant
from windkeep.weather.read.weather_file import WeatherFile


def open_grib(
    name: str, file: Path | bytes, site: Site, open_files: ExitStack
) -> list[WeatherFile]:
    """One for each grid and kind of level: ERA5 puts its wind and its waves on different grids."""
    try:
        import cfgrib
    except (ImportError, RuntimeError):  # the second if ecCodes itself is absent
        raise InputError(
            f"{name}: is GRIB, which needs an extra: pip install 'windkeep[grib]'; "
            "or download it as NetCDF instead"
        ) from None
    # cfgrib reads only from disk, and would leave its index beside the user's file.
    scratch = Path(open_files.enter_context(tempfile.TemporaryDirectory()))
    if isinstance(file, bytes):
        (scratch / "unpacked.grib").write_bytes(file)
        file = scratch / "unpacked.grib"
    index = str(scratch / "{short_hash}.idx")
    with refusing(name):
        # By default cfgrib logs a damaged message and goes on, so a cut file would seem whole.
        with file.open("rb") as stream:
            stream.seek(max(file.stat().st_size - 4096, 0))
            if not stream.read().rstrip(b"\0\r\n").endswith(b"7777"):
                raise ValueError("its last message is cut short")
        datasets = cfgrib.open_datasets(str(file), {"indexpath": index}, decode_timedelta=False)
    found = [from_dataset(name, "GRIB", open_files.enter_context(d), site) for d in datasets]
    if not found:
        raise InputError(f"{name}: cannot be read, and may be damaged: it holds no GRIB message")
    # Rain and radiation come on axes of their own, and are not what the file is here for.
    wanted = [part for part in found if any(meant(part, quantity) for quantity in UNITS)]
    timed = {part.times.tobytes() for part in wanted}
    return [part for part in found if part.times.tobytes() in timed] or found
