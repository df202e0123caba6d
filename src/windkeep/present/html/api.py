"""Writing a store's report from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windkeep.errors import InputError
from windkeep.io.store.location import Location
from windkeep.present.html.kit.output import check_target, write_page, write_tables
from windkeep.present.html.pages import page_for


def write_report(
    store: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    point: Mapping[str, Any] | None = None,
    csv: str | os.PathLike[str] | None = None,
    replay: bool = True,
    overwrite: bool = False,
) -> Path:
    """Write one self-contained HTML file about a store, and return its path.

    Args:
        store: The path or URL of a scenario's, a sweep's or a study's store, finished or not.
        output: The file. By default it is named after the store and lies beside it, or in the
            working folder if the store is remote.
        point: Labels of some or all of a sweep's keys, to report on that part alone.
        csv: A folder in which to save each table as well.
        replay: Whether to simulate a few lifetimes again, for the timeline and for breakdowns by
            component and year that the store lacks.
        overwrite: Whether to replace files other than an earlier report.

    Raises:
        InputError: The store, the point or a path cannot be used.
        WindkeepError: The store cannot be read, or a file cannot be written.
    """
    location = Location.of(store)
    target = _beside(location) if output is None else _local(output)
    folder = None if csv is None else _local(csv)
    check_target(target, overwrite)
    with location.reporting("read"):
        page = page_for(location.name, point or {}, replay)
    if folder is not None:
        write_tables(page, folder, overwrite)
    return write_page(page, target, overwrite)


def _beside(location: Location) -> Path:
    path = Path(location.address)
    name = f"{path.name.removesuffix('.zarr')}.html"
    return path.parent / name if location.is_local else Path(name)


def _local(path: str | os.PathLike[str]) -> Path:
    if "://" in os.fspath(path):
        raise InputError(f"{os.fspath(path)}: a report is written to a local path, not to a URL")
    return Path(path).expanduser()
