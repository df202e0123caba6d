"""Files of a store that a power cut or a broken-off copy has removed or cut short.

Zarr reads a missing chunk as zeros or NaN, without a word. Reading through `CheckedStore` names
the file instead, and a run that meets the same error writes the file again.
"""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

import zarr
from numcodecs import Zstd
from zarr.abc.store import ByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import WrapperStore

from windkeep.errors import WindkeepError
from windkeep.io.store.location import Location
from windkeep.io.store.schema import FINISHED_BY, GROUP_LIFETIMES, LIFETIME

# In the root of a store that keeps even chunks of zeros or NaN, as the first release did not.
EVERY_CHUNK_KEY = "every_chunk_written"
_CHUNK_KEY = re.compile(r"(?P<array>.+)/c(?P<index>(/\d+)*)")
_ZSTANDARD_MAGIC = b"\x28\xb5\x2f\xfd"

Metadata = Mapping[str, Any]  # the contents of a zarr.json


class DamagedFile(WindkeepError):
    @classmethod
    def at(cls, location: Location, key: str, missing: bool) -> Self:
        # A run decodes few chunks, so only deleting one is sure to have it made again.
        first = "" if missing else "delete it and "
        return cls(
            f"a file of the store is damaged: {location.name}/{key} is "
            f"{'missing' if missing else 'cut short or corrupt'}; copy it again, or {first}repeat "
            "the command that made the store, which mends it"
        )


class CheckedStore(WrapperStore[Store]):
    """A store to read, in which a chunk that cannot be decoded or should be there is an error.

    `root` says which chunks may be absent. Without it, only those of the `sparse` arrays may.
    """

    def __init__(
        self, location: Location, root: Metadata | None = None, sparse: Iterable[str] = ()
    ) -> None:
        super().__init__(location.store(read_only=True))
        self._location = location
        self._optional = set(sparse)
        self._results: dict[str, tuple[str, int]] = {}  # each one's FINISHED_BY, and its axes
        root = root or {}
        nodes = members(root)
        for path, node in nodes.items():
            folder, slash, name = path.rpartition("/")
            finished = f"{folder}{slash}{FINISHED_BY}"
            if LIFETIME in (node.get("dimension_names") or ()) and name != LIFETIME:
                self._results[path] = finished, node["dimension_names"].index(LIFETIME) + 1
            elif EVERY_CHUNK_KEY not in root["attributes"] and _may_be_blank(path, node):
                self._optional.add(path)

    def with_read_only(self, read_only: bool = False) -> Self:
        return self

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        data = await self._store.get(key, prototype, byte_range)
        chunk = _CHUNK_KEY.fullmatch(key)
        if chunk is None or byte_range is not None:
            return data
        if data is None:
            if await self._may_be_absent(chunk["array"], chunk["index"]):
                return None
            data = await self._store.get(key, prototype)  # a worker may just have finished it
        if data is None or not _decodes(data.to_bytes()):
            raise DamagedFile.at(self._location, key, missing=data is None)
        return data

    async def _may_be_absent(self, array: str, index: str) -> bool:
        if array not in self._results:
            return array in self._optional
        finished, axes = self._results[array]
        key = "/".join([finished, "c", *index.split("/")[1 : 1 + axes]])
        return array == finished or not await self._store.exists(key)


def checked_root(location: Location) -> zarr.Group:
    """The root, for reading arrays that are written whole."""
    return zarr.open_group(CheckedStore(location), mode="r", zarr_format=3)


def checked_array(location: Location, path: str, sparse: bool = False) -> "zarr.Array[Any]":
    """An array as it is now, and not as it was last published. If `sparse`, it may lack chunks."""
    path = path.lstrip("/")
    store = CheckedStore(location, sparse=[path] * sparse)
    return zarr.open_array(store, path=path, mode="r", zarr_format=3)


def is_whole(chunk: Path) -> bool:
    """Whether a chunk's file ends where its headers say, which takes a few bytes to tell.

    A chunk is one Zstandard frame (RFC 8878): a header, blocks that each state their size, and a
    checksum. A power cut can leave a file of the right length with zeros at its end.
    """
    with chunk.open("rb", buffering=0) as file:
        head = file.read(5)
        if len(head) < 5 or head[:4] != _ZSTANDARD_MAGIC:
            return False
        flags, one_segment = head[4], head[4] >> 5 & 1
        at = 6 - one_segment + (0, 1, 2, 4)[flags & 3] + (one_segment, 2, 4, 8)[flags >> 6]
        is_last = False
        while not is_last:
            file.seek(at)
            if not (block := int.from_bytes(file.read(3), "little")):
                return False
            is_last, repeats_one_byte = bool(block & 1), block >> 1 & 3 == 1
            at += 3 + (1 if repeats_one_byte else block >> 3)
        file.seek(at)
        checksum = file.read(5)
    return len(checksum) == 4 and any(checksum)


def _decodes(chunk: bytes) -> bool:
    try:
        return bool(chunk) and Zstd().decode(chunk) is not None
    except RuntimeError:
        return False


def members(root: Metadata) -> dict[str, Metadata]:
    """The root's consolidated copy of every other zarr.json, by the path of its folder."""
    return dict((root.get("consolidated_metadata") or {}).get("metadata", {}))


def parsed(text: object) -> dict[str, Any] | None:
    """The contents of a zarr.json, or None if it is cut short or could not be fetched."""
    try:
        content = json.loads(text) if isinstance(text, bytes) else None
    except ValueError:
        return None
    return content if isinstance(content, dict) else None


def _may_be_blank(path: str, node: Metadata) -> bool:
    """Whether an array might hold only its fill value, for which the first release kept no file."""
    name = path.rpartition("/")[2]
    if node["node_type"] != "array" or name == GROUP_LIFETIMES:
        return False
    if path.startswith("weather/") or "provenance" in path.split("/")[:-1]:
        return False
    if node.get("dimension_names") == [name]:  # labels, which are neither repeated, empty nor NaN
        return bool(node["shape"] == [1] and node["fill_value"] == 0)
    return True
