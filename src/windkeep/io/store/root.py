"""Recognising, starting and emptying a store, without ever touching anything else."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import xarray as xr
import zarr

from windkeep.errors import InputError
from windkeep.io.store import arrays
from windkeep.io.store.location import FORMAT_KEY, FORMAT_VERSION, Location
from windkeep.io.store.lock import LOCK_FOLDER


def root_attrs(location: Location) -> dict[str, Any] | None:
    """The attributes of the windkeep store at `location`, or None if there is none."""
    files, root = location.files()
    try:
        attrs = dict(json.loads(files.cat_file(f"{root}/zarr.json"))["attributes"])
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return None
    if FORMAT_KEY not in attrs:
        return None
    if attrs[FORMAT_KEY] > FORMAT_VERSION:
        raise InputError(
            f"{location.name} has store format {attrs[FORMAT_KEY]}, which needs a newer windkeep"
        )
    return attrs


def refuse_foreign(location: Location) -> None:
    """Stop unless `location` is a windkeep store, an empty folder or nothing yet."""
    if root_attrs(location) is not None:
        return
    files, root = location.files()
    others = [n for n in location.entries() if n != LOCK_FOLDER and not _is_partial(n)]
    if others or files.isfile(root):
        raise InputError(
            f"output: {location.name} exists and is not a windkeep store, so it is never "
            "overwritten; choose another output"
        )


def start(location: Location) -> None:
    """Make an empty store, in place of any that is there."""
    # The mark goes first: whatever a kill leaves after it is ours to clear, and is never resumed.
    _mark(location, {"clearing": 1})
    _delete_members(location)
    _mark(location, {})


def needs_start(location: Location) -> bool:
    attrs = root_attrs(location)
    return attrs is None or "clearing" in attrs


def remove(location: Location) -> None:
    _mark(location, {"clearing": 1})
    _delete_members(location)
    files, root = location.files()
    files.rm_file(f"{root}/zarr.json")


def remove_partial_files(location: Location) -> None:
    """Delete what a killed process was in the middle of writing."""
    if location.is_local:
        for path in Path(location.address).rglob("*.partial"):
            if _is_partial(path.name):
                path.unlink(missing_ok=True)


def write_derived(location: Location, derived: xr.Dataset) -> None:
    """Put small variables and attributes in the root, in place of those derived earlier."""
    root = location.group()
    for name in json.loads(str(root.attrs.get("derived", "[]"))):
        with suppress(KeyError):
            del root[name]
    # Coordinates of samples in the root stay as they are.
    names = [str(name) for name in derived.variables if str(name) not in root]
    root.attrs.update(arrays.as_json(derived.attrs), derived=json.dumps(names))
    for name in names:
        coords = [str(c) for c in derived[name].coords if c not in derived.dims and c != name]
        arrays.put(root, name, derived.variables[name], coords)
    location.publish()


def _mark(location: Location, attrs: dict[str, Any]) -> None:
    attributes = {FORMAT_KEY: FORMAT_VERSION, **attrs}
    if root_attrs(location) is None:
        zarr.create_group(location.store(), zarr_format=3, attributes=attributes)
    else:
        location.group().attrs.put(attributes)


def _delete_members(location: Location) -> None:
    """Delete arrays and groups. Other files, such as a report, are the user's."""
    files, path = location.files()
    root = location.group()
    for name in location.entries():
        if files.isfile(f"{path}/{name}/zarr.json"):
            del root[name]


def _is_partial(name: str) -> bool:
    # Zarr writes NAME.<32 hexadecimal digits>.partial, and then renames it.
    parts = name.split(".")
    return len(parts) >= 3 and parts[-1] == "partial" and len(parts[-2]) == 32
