"""Merging a group's chunks into larger ones, before it grows into too many files.

The new arrays are built beside the old. One write to the root then commits to them, and hides the
store from readers until all have been moved into place. A run that is killed before that write
has changed nothing, and the next run completes the work of one that is killed after it.
"""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from windkeep.io.store import arrays
from windkeep.io.store.chunks import boxes
from windkeep.io.store.damage import checked_array
from windkeep.io.store.location import Location
from windkeep.io.store.schema import FINISHED_BY

STAGING = "rechunked"
MOVING_KEY = "moving_chunks_of"  # in the root: the path of the group, while its arrays are moved


def rechunk(location: Location, path: str, names: Collection[str], chunks: Sequence[int]) -> None:
    """`chunks` are the new lengths along the points' dimensions and `lifetime`."""
    staging = location.group(path).create_group(STAGING, overwrite=True)
    old = {name: checked_array(location, f"{path}/{name}", sparse=True) for name in names}
    new = {
        name: arrays.create(
            staging,
            name,
            arrays.dims(array),
            array.shape,
            [*chunks, *array.shape[len(chunks) :]],
            array.dtype,
            dict(array.attrs),
        )
        for name, array in old.items()
    }
    for box in boxes(old[FINISHED_BY].shape, chunks):
        if not np.isnan(old[FINISHED_BY][box]).all():
            for name in names:
                new[name][box] = old[name][box]
    location.group().attrs[MOVING_KEY] = path
    finish_rechunking(location)


def finish_rechunking(location: Location) -> None:
    """Move any new arrays into place. Each step can be repeated."""
    root = location.group()
    if MOVING_KEY not in root.attrs:
        return
    path = str(root.attrs[MOVING_KEY])
    files, address = location.files()
    folder = f"{address}/{path}".rstrip("/")
    for name in set(location.entries(f"{path}/{STAGING}".lstrip("/"))) - {"zarr.json"}:
        source, place = f"{folder}/{STAGING}/{name}", f"{folder}/{name}"
        if files.exists(place):
            files.rm(place, recursive=True)
        if location.is_local:
            Path(source).rename(place)
        else:  # an object store cannot rename, so the source stays until all is done
            found = files.find(source)
            files.copy(found, [place + file.removeprefix(source) for file in found])
    del root.attrs[MOVING_KEY]
    discard_staging(location, path)


def discard_staging(location: Location, path: str) -> None:
    files, address = location.files()
    folder = "/".join(filter(None, [address, path, STAGING]))
    if files.exists(folder):
        files.rm(folder, recursive=True)
