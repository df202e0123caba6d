"""Writing a store's report from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windkeep.analysis.exceedance import check_warranty
from windkeep.errors import InputError
from windkeep.io.store.location import Location
from windkeep.present.html.kit.output import (
    check_target,
    check_workbook_target,
    write_page,
    write_tables,
    write_workbook,
)
from windkeep.present.html.pages.choosing import page_for
from windkeep.present.html.sections.outcomes import ReportOptions


def write_report(
    store: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    point: Mapping[str, Any] | None = None,
    csv: str | os.PathLike[str] | None = None,
    replay: bool = True,
    overwrite: bool = False,
    xlsx: str | os.PathLike[str] | None = None,
    warranted_availability: float | None = None,
) -> Path:
    """Write one self-contained HTML file about a store, and return its path.

    Args:
        store: The path or URL of a scenario's, a sweep's or a study's store, finished or not.
        output: The file. By default it is named after the store and lies beside it, or in the
            working folder if the store is remote.
        point: Labels of some or all of a sweep's keys, to report on that part alone.
        csv: A folder in which to save each table as well.
        replay: Whether to simulate a few lifetimes again, for the timeline and for breakdowns by
            component, year and month that the store lacks.
        overwrite: Whether to replace files other than an earlier report.
        xlsx: An Excel workbook in which to save the tables as well.
        warranted_availability: A fraction. The report gives the chance that a year falls below it.

    Raises:
        InputError: The store, the point or a path cannot be used.
        WindkeepError: The store cannot be read, or a file cannot be written.
    """
    location = Location.of(store)
    target = _beside(location) if output is None else _local(output)
    folder = None if csv is None else _local(csv)
    book = None if xlsx is None else _local(xlsx)
    check_warranty(warranted_availability)
    check_target(target, overwrite)
    if book is not None:
        check_workbook_target(book, overwrite)
        if book.resolve() == target.resolve():
            raise InputError(f"{book}: the report and its workbook need a file each")
    with location.reporting("read"):
        page = page_for(location.name, point or {}, ReportOptions(replay, warranted_availability))
    if folder is not None:
        write_tables(page, folder, overwrite)
    if book is not None:
        write_workbook(page, book, overwrite)
    return write_page(page, target, overwrite)


def _beside(location: Location) -> Path:
    path = Path(location.address)
    name = f"{path.name.removesuffix('.zarr')}.html"
    return path.parent / name if location.is_local else Path(name)


def _local(path: str | os.PathLike[str]) -> Path:
    if "://" in os.fspath(path):
        raise InputError(f"{os.fspath(path)}: a report is written to a local path, not to a URL")
    return Path(path).expanduser()
