"""Recognising, starting and emptying a store, without ever touching anything else."""

import json
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import xarray as xr
import zarr

from windkeep.errors import InputError, WindkeepError
from windkeep.io.store import arrays
from windkeep.io.store.damage import EVERY_CHUNK_KEY, DamagedFile, members, parsed
from windkeep.io.store.location import FORMAT_KEY, FORMAT_VERSION, Location
from windkeep.io.store.lock import LOCK_FOLDER
from windkeep.io.store.schema import DEVICES

# A group whose attributes hold a copy of the root's, from which a lost root is made again.
ROOT_COPY = "root_copy"


def root_metadata(location: Location) -> dict[str, Any] | None:
    """The zarr.json of the windkeep store at `location`, or None if there is none."""
    metadata = _metadata(location) or {}
    attrs = metadata.get("attributes")
    if not isinstance(attrs, dict) or FORMAT_KEY not in attrs:
        return None
    if attrs[FORMAT_KEY] > FORMAT_VERSION:
        raise InputError(
            f"{location.name} has store format {attrs[FORMAT_KEY]}, which needs a newer windkeep"
        )
    return metadata


def why_no_store(location: Location) -> WindkeepError:
    """The error for a place that has no `root_metadata`."""
    files, root = location.files()
    if not files.exists(root):
        return InputError(f"{location.name} does not exist")
    if _lost_attrs(location):
        return DamagedFile.at(location, "zarr.json", missing=not files.exists(f"{root}/zarr.json"))
    return InputError(f"{location.name} {_foreign(location)}")


def refuse_foreign(location: Location) -> None:
    """Stop unless `location` is a windkeep store, an empty folder or nothing yet."""
    if root_metadata(location) is not None or _lost_attrs(location):
        return
    files, root = location.files()
    others = [n for n in location.entries() if n != LOCK_FOLDER and not _is_partial(n)]
    if others or files.isfile(root):
        raise InputError(
            f"output: {location.name} exists and {_foreign(location)}, so it is never "
            "overwritten; choose another output"
        )


def restore_metadata(location: Location) -> None:
    """Write each zarr.json that is missing or cut short again, from its copy."""
    files, root = location.files()
    copies = members(root_metadata(location) or {})
    if attrs := _lost_attrs(location):
        copies[""] = {"attributes": attrs, "zarr_format": 3, "node_type": "group"}
    paths = {f"{root}/{name}".rstrip("/"): copy for name, copy in copies.items()}
    for folder, copy in paths.items():
        if parsed(_fetch(files, f"{folder}/zarr.json")) is None:
            own = {key: value for key, value in copy.items() if key != "consolidated_metadata"}
            if location.is_local:
                Path(folder).mkdir(parents=True, exist_ok=True)
            files.pipe_file(f"{folder}/zarr.json", json.dumps(own, indent=2).encode())


def publish(location: Location) -> None:
    """Show readers the metadata written so far, in one atomic write."""
    root = location.group()
    root.require_group(ROOT_COPY).attrs.put(dict(root=json.dumps(dict(root.attrs))))
    with warnings.catch_warnings():
        # Zarr remarks on the lock's folder, and that consolidation is an extension.
        warnings.filterwarnings("ignore", "Object at|Consolidated metadata")
        zarr.consolidate_metadata(location.store(), zarr_format=3)


def note_device(location: Location, device: str) -> None:
    """Add to the devices that have computed the results, in a store that has listed them all."""
    # With its consolidated metadata, which readers need while the run goes on.
    root = zarr.open_group(location.store(), mode="r+", zarr_format=3)
    if DEVICES not in root.attrs:
        return
    known = set(filter(None, str(root.attrs[DEVICES]).split("; ")))
    if device not in known:
        root.attrs[DEVICES] = "; ".join(sorted({*known, device}))
        publish(location)


def start(location: Location) -> None:
    """Make an empty store, in place of any that is there."""
    # The mark goes first: whatever a kill leaves after it is ours to clear, and is never resumed.
    _mark(location, {"clearing": 1})
    _delete_members(location)
    _mark(location, {EVERY_CHUNK_KEY: 1, DEVICES: ""})


def needs_start(location: Location) -> bool:
    metadata = root_metadata(location)
    return metadata is None or "clearing" in metadata["attributes"]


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
    publish(location)


def _metadata(location: Location, folder: str = "") -> dict[str, Any] | None:
    files, root = location.files()
    return parsed(_fetch(files, "/".join(filter(None, [root, folder, "zarr.json"]))))


def _fetch(files: Any, path: str) -> bytes | None:
    try:
        return bytes(files.cat_file(path))
    except (FileNotFoundError, NotADirectoryError):
        return None


def _lost_attrs(location: Location) -> dict[str, Any] | None:
    """The copy of the root's attributes, if the root's own file is missing or cut short."""
    if _metadata(location) is not None:
        return None
    copy = (_metadata(location, ROOT_COPY) or {}).get("attributes", {}).get("root")
    return dict(json.loads(copy)) if copy else None


def _foreign(location: Location) -> str:
    # The first release kept no copy of the root, so its stores can only be guessed at.
    folders = ("provenance", "stages", "samples")
    if _metadata(location) is None and any(_metadata(location, name) for name in folders):
        return "is not a windkeep store, or its zarr.json is missing or cut short"
    return "is not a windkeep store"


def _mark(location: Location, attrs: dict[str, Any]) -> None:
    attributes = {FORMAT_KEY: FORMAT_VERSION, **attrs}
    if root_metadata(location) is None:
        zarr.create_group(location.store(), zarr_format=3, attributes=attributes)
    else:
        location.group().attrs.put(attributes)


def _delete_members(location: Location) -> None:
    """Delete arrays and groups. Other files, such as a report, are the user's."""
    files, path = location.files()
    root = location.group()
    for name in sorted(location.entries(), key=lambda name: name != ROOT_COPY):
        if files.isfile(f"{path}/{name}/zarr.json"):
            del root[name]


def _is_partial(name: str) -> bool:
    # Zarr writes NAME.<32 hexadecimal digits>.partial, and then renames it.
    parts = name.split(".")
    return len(parts) >= 3 and parts[-1] == "partial" and len(parts[-2]) == 32
